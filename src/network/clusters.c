#include "network/clusters.h"

static void cut_into_runs(const dcs_graph *graph, dcs_clusters *clusters)
{
    const size_t run = 2 * graph->reach + 1;
    for (size_t start = 0; start < graph->n; start += run) {
        const size_t size = start + run <= graph->n ? run : graph->n - start;
        for (size_t k = start; k < start + size; k++) {
            clusters->of[k] = (uint32_t)clusters->count;
        }
        clusters->heads[clusters->count++] = (uint32_t)(start + size / 2);
    }
}

/* gain[k] is how many nodes k would take as a head, and 0 once it has a cluster. */
static void join(const dcs_graph *graph, size_t k, size_t *gain, dcs_clusters *clusters)
{
    clusters->of[k] = (uint32_t)clusters->count;
    gain[k] = 0;
    for (size_t at = graph->first[k]; at < graph->end[k]; at++) {
        gain[graph->members[at]] -= gain[graph->members[at]] > 0;
    }
}

static void dominate(const dcs_graph *graph, size_t *gain, dcs_clusters *clusters)
{
    for (size_t k = 0; k < graph->n; k++) {
        gain[k] = dcs_graph_degree(graph, k) + 1;
    }
    for (;;) {
        size_t head = 0;
        for (size_t k = 1, most = gain[0]; k < graph->n; k++) {
            if (gain[k] > most) {
                most = gain[k];
                head = k;
            }
        }
        if (gain[head] == 0) {
            return;
        }
        for (size_t at = graph->first[head]; at < graph->end[head]; at++) {
            if (gain[graph->members[at]] > 0) {
                join(graph, graph->members[at], gain, clusters);
            }
        }
        clusters->heads[clusters->count++] = (uint32_t)head;
    }
}

dcs_code dcs_clusters_form(dcs_pool *pool, const dcs_graph *graph, dcs_clusters *clusters,
                           dcs_error *error)
{
    *clusters = (dcs_clusters){.heads = DCS_TAKE(pool, uint32_t, graph->n),
                               .of = DCS_TAKE(pool, uint32_t, graph->n)};
    size_t *gain = DCS_TAKE(pool, size_t, graph->n);
    DCS_TRY(dcs_pool_check(pool, error));
    if (graph->topology == DCS_TOPOLOGY_LINE) {
        cut_into_runs(graph, clusters);
    } else {
        dominate(graph, gain, clusters);
    }
    return DCS_OK;
}
