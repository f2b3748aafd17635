#include "simulate/budget.h"

#include <inttypes.h>
#include <math.h>

#include "network/spectrum.h"
#include "simulate/delivery.h"
#include "simulate/tally.h"
#include "solver/internal.h"

/* Neighbours of a node. For a file nothing is known yet, so all nodes count. */
static double degree_at(const dcs_parameters *parameters, double radius)
{
    const double n = (double)parameters->nodes;
    if (dcs_topology_is_chain(parameters->topology)) {
        return fmin(n, 2 * radius);
    }
    return parameters->topology == DCS_TOPOLOGY_FILE ? n : fmin(n, M_PI * radius * radius);
}

static double tally_bytes(const dcs_parameters *parameters, const dcs_grid *grid)
{
    double snr = pow(10, parameters->snr_db / 10);
    if (isnan(snr)) {
        snr = parameters->field
                  ? 1e6
                  : parameters->energy / ((double)parameters->nodes * parameters->noise_variance);
    }
    const size_t cell =
        sizeof(dcs_moments) +
        sizeof(uint32_t) * (1 + dcs_tally_bins(parameters->nodes, snr).count) +
        grid->decoder_count * (sizeof(dcs_decoding_sums) + sizeof(dcs_decoding_counts));
    return (double)grid->cells * (double)cell;
}

/* Adds what depends on R: graphs, spectra and consensus rounds. */
static void add_networks(const dcs_parameters *parameters, dcs_budget *budget)
{
    const double n = (double)parameters->nodes, width = (double)dcs_delivery_width(parameters);
    const bool chain = dcs_topology_is_chain(parameters->topology);
    const bool even_power = parameters->basis == DCS_SIGNAL_DFT && !parameters->field;
    const bool by_edges =
        !chain || parameters->link_loss > 0 || parameters->engine == DCS_ENGINE_PACKETS;
    double dense = parameters->basis == DCS_SIGNAL_GRAPH ? 24 * n * n : 0;
    budget->setup_seconds = dense * n * 1e-11;
    for (size_t r = 0; r < parameters->R.count; r++) {
        const double radius = parameters->R.values[r], degree = degree_at(parameters, radius);
        const double bytes =
            dcs_spectrum_bytes(parameters->topology, parameters->nodes, radius, even_power);
        dense = fmax(dense, bytes);
        budget->setup_seconds += bytes * n * 1.5e-11;
        budget->model_bytes += n * (48 + (chain ? 0 : 4 * degree));
        budget->report_bytes += n * 40;
        budget->trial_seconds += parameters->I.values[parameters->I.count - 1] * n *
                                 (by_edges ? degree * (width + 20) : 2 * width) * 5e-10;
    }
    budget->report_bytes += dense;
}

dcs_code dcs_budget_of(const dcs_parameters *parameters, const dcs_site *site, dcs_budget *budget,
                       dcs_error *error)
{
    const bool graph_basis = parameters->basis == DCS_SIGNAL_GRAPH;
    if (parameters->nodes > DCS_DENSE_LIMIT &&
        (graph_basis || !dcs_topology_is_chain(parameters->topology))) {
        return DCS_REFUSE(error,
                          "N: %" PRIu64 " nodes are too many; the limit is %d off the line and the "
                          "ring, and with the graph basis",
                          parameters->nodes, DCS_DENSE_LIMIT);
    }
    const dcs_grid grid = dcs_grid_of(parameters);
    const double n = (double)parameters->nodes, m = (double)parameters->measurements;
    const double cells = (double)grid.cells, decoders = (double)grid.decoder_count;
    const double doubles_a_trial = cells * m + m * n * (1 + grid.needs_gains) +
                                   4 * n * (double)dcs_delivery_width(parameters) + 16 * n;
    const double factorings = 1 + (grid.needs_gains ? cells : 0);
    *budget = (dcs_budget){
        .model_bytes = 8 * (2 * cells + n * (double)site->snapshots + (graph_basis ? n * n : 0)),
        .trial_bytes = 8 * doubles_a_trial + tally_bytes(parameters, &grid) +
                       dcs_bpdn_bytes(parameters->measurements, parameters->nodes,
                                      dcs_solver_basis(parameters)),
        /* The variables, and their copy in the image of the file. */
        .report_bytes = 2 * 8 * cells * (3 * (double)grid.criterion_count + 7 * decoders),
        .trial_seconds = m * n * (cells * decoders * 1e-9 + factorings * (2e-8 + m * 3e-10)),
    };
    add_networks(parameters, budget);
    return DCS_OK;
}
