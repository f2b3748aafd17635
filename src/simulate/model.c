#include "simulate/model.h"

#include <math.h>
#include <string.h>

#include "network/spectrum.h"
#include "sensing/harmonics.h"
#include "text/number.h"
#include "theory/paper.h"
#include "transform/basis.h"

dcs_system dcs_system_of(const dcs_parameters *parameters)
{
    const dcs_grid grid = dcs_grid_of(parameters);
    return (dcs_system){.n = parameters->nodes,
                        .m = parameters->measurements,
                        .R = parameters->R,
                        .p = parameters->p,
                        .L = parameters->L,
                        .I = parameters->I,
                        .topology = parameters->topology,
                        .position_error = parameters->position_error,
                        .link_loss = parameters->link_loss,
                        .link_model = parameters->link_model,
                        .averaging = parameters->averaging,
                        .bits = (unsigned)parameters->bits,
                        .literal = parameters->engine == DCS_ENGINE_PACKETS,
                        .summed_gains = grid.has_view[DCS_VIEW_GAINED_SUM],
                        .packet_gains = grid.has_view[DCS_VIEW_STACK]};
}

dcs_source dcs_source_of(const dcs_parameters *parameters, const dcs_site *site)
{
    return (dcs_source){.n = parameters->nodes,
                        .basis = parameters->basis,
                        .sparsity = parameters->sparsity,
                        .bandwidth = parameters->bandwidth,
                        .energy = parameters->energy,
                        .snapshots = site->snapshots,
                        .field = site->field};
}

dcs_stack_size dcs_stack_size_of(const dcs_grid *grid, const dcs_system *system)
{
    dcs_stack_size size = {0};
    for (dcs_scheme scheme = 0; scheme < DCS_SCHEME_COUNT; scheme++) {
        const dcs_scheme_type *type = dcs_scheme_at(scheme);
        const size_t packets = grid->size[scheme] > 0 ? type->needs(system).most_packets : 0;
        const size_t rows = packets * (type->kind == DCS_PACKETS_RAW ? 1 : system->m);
        size.rows = rows > size.rows ? rows : size.rows;
        if (type->kind == DCS_PACKETS_MIXED && packets > size.mixed_packets) {
            size.mixed_packets = packets;
        }
    }
    size.rows = size.rows < system->n ? size.rows : system->n;
    size.noisy = system->bits > 0 || (system->link_loss > 0 && size.mixed_packets > 0);
    return size;
}

static double mean_energy(const dcs_site *site, size_t n)
{
    double sum = 0;
    for (size_t i = 0; i < site->snapshots * n; i++) {
        sum += site->field[i] * site->field[i];
    }
    return sum / (double)site->snapshots;
}

static dcs_code set_levels(dcs_model *model, dcs_error *error)
{
    const dcs_parameters *parameters = &model->parameters;
    const size_t n = parameters->nodes;
    const double energy = parameters->field ? mean_energy(&model->site, n) : parameters->energy;
    model->source = dcs_source_of(parameters, &model->site);
    model->source.energy = energy;
    model->noise_variance = isnan(parameters->snr_db)
                                ? parameters->noise_variance
                                : energy / ((double)n * pow(10, parameters->snr_db / 10));
    model->snr = energy / ((double)n * model->noise_variance);
    if (parameters->field && !(model->snr > 0.99e-10 && model->snr < 1.01e25)) {
        return DCS_REFUSE(error,
                          "noise_variance: it gives the field an SNR of %.0f dB, outside -100 to "
                          "250 dB; set snr_db in its place",
                          10 * log10(model->snr));
    }
    model->reference = dcs_reference_epsilon(n, parameters->measurements, model->noise_variance,
                                             parameters->lambda);
    return DCS_OK;
}

/* The least number of five digits that reaches `radius`, so that the advice works as printed. */
static double round_up(const dcs_layout *layout, double radius)
{
    const int exponent = (int)floor(log10(radius)) - 4;
    dcs_decimal decimal = {(int64_t)(radius / pow(10, exponent)), exponent};
    while (dcs_layout_range(layout, dcs_decimal_value(decimal)) < radius) {
        decimal.digits++;
    }
    return dcs_decimal_value(decimal);
}

static dcs_code place_nodes(dcs_pool *pool, dcs_model *model, dcs_error *error)
{
    const dcs_parameters *parameters = &model->parameters;
    if (parameters->topology == DCS_TOPOLOGY_FILE) {
        model->layout = (dcs_layout){DCS_TOPOLOGY_FILE, parameters->nodes, model->site.x,
                                     model->site.y, model->site.z};
    } else {
        DCS_TRY(dcs_layout_generate(pool, parameters->topology, parameters->nodes, parameters->seed,
                                    &model->layout, error));
    }
    if (!(dcs_axes_of_schemes(parameters->schemes) & DCS_AXIS_R)) {
        return DCS_OK;
    }
    double needed;
    DCS_TRY(dcs_layout_connecting_radius(&model->layout, &needed, error));
    const double least = parameters->R.values[0];
    if (dcs_layout_range(&model->layout, least) < needed) {
        return DCS_REFUSE(error,
                          "R: the network is not connected at R = %s; the least R that connects it "
                          "is %s",
                          dcs_format_real(least).text,
                          dcs_format_real(round_up(&model->layout, needed)).text);
    }
    return DCS_OK;
}

static dcs_code prepare_schemes(dcs_pool *pool, dcs_model *model, dcs_error *error)
{
    dcs_system *system = &model->system;
    *system = dcs_system_of(&model->parameters);
    system->source = &model->source;
    system->noise_variance = model->noise_variance;
    system->snr = model->snr;
    system->layout = &model->layout;
    system->networks = model->networks;
    system->formulas = model->formulas;
    for (dcs_scheme scheme = 0; scheme < DCS_SCHEME_COUNT; scheme++) {
        if (model->grid.size[scheme] > 0 && dcs_scheme_at(scheme)->prepare) {
            DCS_TRY(dcs_scheme_at(scheme)->prepare(pool, system, error));
        }
    }
    model->stack_size = dcs_stack_size_of(&model->grid, system);
    return DCS_OK;
}

dcs_code dcs_model_create(dcs_pool *pool, const dcs_parameters *parameters, const dcs_site *site,
                          dcs_model *model, dcs_error *error)
{
    *model = (dcs_model){.parameters = *parameters, .site = *site, .grid = dcs_grid_of(parameters)};
    DCS_TRY(set_levels(model, error));
    DCS_TRY(place_nodes(pool, model, error));
    const dcs_grid *grid = &model->grid;
    if (parameters->basis == DCS_SIGNAL_GRAPH) {
        model->harmonics = DCS_TAKE(pool, double, parameters->nodes * parameters->nodes);
        model->source.harmonics = model->harmonics;
    }
    model->networks = DCS_TAKE(pool, dcs_network, grid->R.count);
    model->formulas = dcs_pool_take(pool, grid->R.count, sizeof *model->formulas);
    model->further_noise =
        DCS_TAKE(pool, dcs_further_noise, grid->has_view[DCS_VIEW_STACK] ? grid->cells : 0);
    model->paper = DCS_TAKE(pool, double, grid->cells);
    model->calibrated = DCS_TAKE(pool, double, grid->cells);
    DCS_TRY(dcs_pool_check(pool, error));
    for (size_t r = 0; r < grid->R.count; r++) {
        DCS_TRY(dcs_network_create(pool, &model->layout, grid->R.values[r], parameters->weights,
                                   &model->networks[r], error));
        model->networks[r].mixing.averaging = parameters->averaging;
    }
    return prepare_schemes(pool, model, error);
}

/* `power` is 1 + SNR at each node. */
static dcs_code derive_formulas(dcs_pool *pool, dcs_model *model, size_t r, const double *power,
                                dcs_error *error)
{
    dcs_network *network = &model->networks[r];
    const size_t n = network->graph.n;
    dcs_mode *modes = DCS_TAKE(pool, dcs_mode, n - 1), *bounds = DCS_TAKE(pool, dcs_mode, 2);
    DCS_TRY(dcs_pool_check(pool, error));
    DCS_TRY(dcs_spectrum(&network->mixing, power, modes, error));

    bounds[DCS_FORM_SPECTRAL] = (dcs_mode){modes[0].modulus, 1 + model->snr};
    bounds[DCS_FORM_PAPER] = bounds[DCS_FORM_SPECTRAL];
    if (network->graph.topology == DCS_TOPOLOGY_LINE) {
        bounds[DCS_FORM_PAPER].modulus = dcs_line_rate(n, network->graph.reach);
    }
    for (size_t form = 0; form < DCS_FORM_COUNT; form++) {
        const bool exact = form == DCS_FORM_EXACT;
        model->formulas[r][form] = (dcs_formula){.exact = exact,
                                                 .chebyshev = exact && network->mixing.averaging ==
                                                                           DCS_AVERAGING_CHEBYSHEV,
                                                 .nodes = n,
                                                 .clusters = network->clusters.count,
                                                 .snr = model->snr,
                                                 .mode_count = exact ? n - 1 : 1,
                                                 .modes = exact ? modes : bounds + form};
    }
    return DCS_OK;
}

static void fill_factors(const dcs_model *model, dcs_form form, double *factors)
{
    for (dcs_scheme scheme = 0; scheme < DCS_SCHEME_COUNT; scheme++) {
        if (model->grid.size[scheme] > 0) {
            dcs_scheme_at(scheme)->zetas(&model->system, form, factors + model->grid.first[scheme]);
        }
    }
}

dcs_code dcs_model_analyse(dcs_pool *pool, dcs_model *model, dcs_error *error)
{
    if (model->harmonics) {
        DCS_TRY(dcs_harmonics(&model->layout, model->harmonics, error));
    }
    double *power = DCS_TAKE(pool, double, model->source.n);
    DCS_TRY(dcs_pool_check(pool, error));
    dcs_signal_power(&model->source, power);
    for (size_t k = 0; k < model->source.n; k++) {
        power[k] = 1 + power[k] / model->noise_variance;
    }
    for (size_t r = 0; model->grid.size[DCS_CONSENSUS] > 0 && r < model->grid.R.count; r++) {
        DCS_TRY(derive_formulas(pool, model, r, power, error));
    }
    fill_factors(model, DCS_FORM_PAPER, model->paper);
    fill_factors(model, DCS_FORM_EXACT, model->calibrated);
    return DCS_OK;
}

/* Row k of B is what analysis makes of the k-th unit vector. */
dcs_code dcs_model_basis(const dcs_model *model, double *basis, dcs_error *error)
{
    const size_t n = model->system.n;
    if (model->harmonics) {
        memcpy(basis, model->harmonics, n * n * sizeof *basis);
        return DCS_OK;
    }
    const dcs_basis kind = dcs_decoder_setup_of(&model->parameters, &model->source, n).basis;
    dcs_pool scratch = {0};
    dcs_transform *transform = NULL;
    double *unit = DCS_TAKE(&scratch, double, n);
    dcs_code code = dcs_pool_check(&scratch, error);
    if (code == DCS_OK) {
        code = dcs_transform_create(&transform, kind, n, NULL, &scratch, error);
    }
    for (size_t k = 0; code == DCS_OK && k < n; k++) {
        unit[k] = 1;
        dcs_analyse(transform, 1, unit, basis + k * n);
        unit[k] = 0;
    }
    dcs_pool_release(&scratch);
    return code;
}

dcs_decoder_setup dcs_decoder_setup_of(const dcs_parameters *parameters, const dcs_source *source,
                                       size_t most_rows)
{
    static const dcs_basis bases[] = {[DCS_SIGNAL_DFT] = DCS_BASIS_DFT,
                                      [DCS_SIGNAL_DCT] = DCS_BASIS_DCT,
                                      [DCS_SIGNAL_GRAPH] = DCS_BASIS_MATRIX};
    return (dcs_decoder_setup){.source = source,
                               .basis = bases[parameters->basis],
                               .most_rows = most_rows,
                               .tolerance = parameters->tolerance,
                               .max_iterations = (int)parameters->max_iterations,
                               .method = (dcs_bpdn_method)parameters->method};
}
