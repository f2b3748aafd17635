/* What a result of format 1 lacks, and can be worked out from what it holds. */
#include "result/boundary.h"

/* Every node but a head sends once, and in a round every node broadcasts. */
static void derive_efforts(dcs_result *result)
{
    const dcs_grid *grid = &result->grid;
    const dcs_dataset *data = &result->data;
    const double nodes = (double)result->parameters.nodes;
    const double *clusters = dcs_values(data, "clusters");
    double *broadcasts = dcs_values(data, "consensus_transmissions");
    for (size_t r = 0; r < grid->R.count; r++) {
        dcs_values(data, "clustering_packets")[r] = clusters[r];
        dcs_values(data, "clustering_transmissions")[r] = nodes - clusters[r];
        for (size_t i = 0; i < grid->I.count; i++) {
            *broadcasts++ = nodes * grid->I.values[i];
        }
    }
    memcpy(dcs_values(data, "consensus_packets"), grid->L.values, grid->L.count * sizeof(double));
}

void dcs_result_upgrade(dcs_result *result)
{
    if (result->done.count > 0) {
        const double solves = dcs_get_number(&result->data, "solves");
        dcs_sum_add(&result->tally.solves[DCS_SOLVES_UNRECORDED], solves > 0 ? solves : 0);
    }
    if (result->grid.size[DCS_CLUSTERING] > 0 && result->grid.size[DCS_CONSENSUS] > 0) {
        derive_efforts(result);
    }
    dcs_refine_closed_forms(result);
    dcs_result_summarise(result);
}
