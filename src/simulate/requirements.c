#include "simulate/requirements.h"

#include <inttypes.h>
#include <math.h>

#include "network/spectrum.h"
#include "simulate/pilot.h"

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
    const bool may_have_pilot = grid->calibrates || grid->has_view[DCS_VIEW_STACK];
    const double pilot_sums = may_have_pilot ? (double)dcs_pilot_sum_count(grid) : 0;
    return (double)grid->cells * (double)cell + pilot_sums * sizeof(dcs_sum);
}

/* Measured on a 2 GHz core: the time of an eigendecomposition, for each node and each byte that it
 * takes, for the graph basis and for a spectrum. */
static const double BASIS_SECONDS = 1e-11, SPECTRUM_SECONDS = 1.5e-11;

/* The graph basis, and for each R a graph and its spectrum. */
static void add_networks(const dcs_parameters *parameters, const dcs_system *system,
                         dcs_requirements *required)
{
    const double n = (double)system->n;
    const bool chain = dcs_topology_is_chain(system->topology);
    const bool even_power = parameters->basis == DCS_SIGNAL_DFT && !parameters->field;
    double dense = parameters->basis == DCS_SIGNAL_GRAPH ? 24 * n * n : 0;
    required->setup_seconds += dense * n * BASIS_SECONDS;
    for (size_t r = 0; r < system->R.count; r++) {
        const double radius = system->R.values[r];
        const double bytes =
            dcs_scheme_is_chosen(parameters->schemes, DCS_CONSENSUS)
                ? dcs_spectrum_bytes(system->topology, system->n, radius, even_power)
                : 0;
        dense = fmax(dense, bytes);
        required->setup_seconds += bytes * n * SPECTRUM_SECONDS;
        required->model_bytes += n * (56 + (chain ? 0 : 4 * dcs_system_degree(system, radius)));
        required->report_bytes += n * 40;
    }
    required->report_bytes += dense;
}

static void add_schemes(const dcs_grid *grid, const dcs_system *system, dcs_requirements *required)
{
    required->trial_bytes +=
        dcs_realisation_bytes(system) +
        sizeof(double) * (double)grid->cells * (double)(system->m + 2) +
        (system->bits > 0 ? sizeof(double) * (double)system->n * (double)(system->m + 1) : 0);
    for (dcs_scheme scheme = 0; scheme < DCS_SCHEME_COUNT; scheme++) {
        if (grid->size[scheme] > 0) {
            const dcs_scheme_needs needs = dcs_scheme_at(scheme)->needs(system);
            required->model_bytes += needs.model_bytes;
            required->trial_bytes += needs.trial_bytes;
            required->trial_seconds += needs.trial_seconds;
        }
    }
}

/* The sink's own part: the matrices that it forms. */
static void add_views(const dcs_grid *grid, const dcs_system *system, dcs_basis basis,
                      dcs_requirements *required)
{
    if (grid->has_view[DCS_VIEW_GAINED_SUM]) {
        required->trial_bytes += sizeof(double) * (double)system->m * (double)system->n;
    }
    if (grid->has_view[DCS_VIEW_STACK]) {
        const dcs_stack_size size = dcs_stack_size_of(grid, system);
        required->model_bytes += sizeof(dcs_further_noise) * (double)grid->cells;
        required->trial_bytes += dcs_stacker_bytes(system, size, basis);
        required->trial_seconds += dcs_stacker_seconds(system, size) * (double)grid->cells;
    }
}

static dcs_code add_decoders(const dcs_parameters *parameters, const dcs_grid *grid,
                             const dcs_system *system, const dcs_source *source,
                             dcs_requirements *required, dcs_error *error)
{
    dcs_decoder_setup setup = dcs_decoder_setup_of(parameters, source, system->m);
    add_views(grid, system, setup.basis, required);
    for (size_t d = 0; d < grid->decoder_count; d++) {
        const dcs_decoder *decoder = grid->decoders[d];
        setup.most_rows =
            decoder->view == DCS_VIEW_STACK ? dcs_stack_size_of(grid, system).rows : system->m;
        if (decoder->check) {
            DCS_TRY(decoder->check(&setup, error));
        }
        const dcs_decoder_needs needs = decoder->needs(&setup);
        if (dcs_state_owner(grid, d) == d) {
            required->trial_bytes += needs.bytes;
            required->trial_seconds += needs.trial_seconds;
        }
        required->trial_seconds += (double)grid->cells * needs.cell_seconds;
    }
    return DCS_OK;
}

dcs_code dcs_requirements_of(const dcs_parameters *parameters, const dcs_site *site,
                             dcs_requirements *required, dcs_error *error)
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
    const dcs_system system = dcs_system_of(parameters);
    const dcs_source source = dcs_source_of(parameters, site);
    const double n = (double)parameters->nodes;
    const double cells = (double)grid.cells, decoders = (double)grid.decoder_count;
    *required = (dcs_requirements){
        .model_bytes = 8 * (2 * cells + n * (double)site->snapshots + (graph_basis ? n * n : 0)),
        .tally_bytes = tally_bytes(parameters, &grid),
        .variable_bytes = 8 * cells * (3 * (double)grid.criterion_count + 10 * decoders),
    };
    required->trial_bytes = required->tally_bytes;
    required->report_bytes = 2 * required->variable_bytes; /* they are copied to the file's image */
    add_networks(parameters, &system, required);
    add_schemes(&grid, &system, required);
    return add_decoders(parameters, &grid, &system, &source, required, error);
}
