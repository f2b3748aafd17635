#include "simulate/model.h"

#include <math.h>

#include "network/spectrum.h"
#include "sensing/harmonics.h"
#include "text/number.h"
#include "theory/paper.h"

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
    model->source = (dcs_source){.n = n,
                                 .basis = parameters->basis,
                                 .sparsity = parameters->sparsity,
                                 .bandwidth = parameters->bandwidth,
                                 .energy = energy,
                                 .snapshots = model->site.snapshots,
                                 .field = model->site.field};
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
    model->paper = DCS_TAKE(pool, double, grid->cells);
    model->calibrated = DCS_TAKE(pool, double, grid->cells);
    DCS_TRY(dcs_pool_check(pool, error));
    for (size_t r = 0; r < grid->R.count; r++) {
        DCS_TRY(dcs_network_create(pool, &model->layout, grid->R.values[r], parameters->weights,
                                   &model->networks[r], error));
    }
    return DCS_OK;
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

    bounds[DCS_CRITERION_SPECTRAL] = (dcs_mode){modes[0].modulus, 1 + model->snr};
    bounds[DCS_CRITERION_PAPER] = bounds[DCS_CRITERION_SPECTRAL];
    if (network->graph.topology == DCS_TOPOLOGY_LINE) {
        bounds[DCS_CRITERION_PAPER].modulus = dcs_line_rate(n, network->graph.reach);
    }
    for (size_t form = 0; form < DCS_CLOSED_FORMS; form++) {
        const bool exact = form == DCS_CRITERION_EXACT;
        model->formulas[r][form] = (dcs_formula){.exact = exact,
                                                 .nodes = n,
                                                 .clusters = network->clusters.count,
                                                 .snr = model->snr,
                                                 .mode_count = exact ? n - 1 : 1,
                                                 .modes = exact ? modes : bounds + form};
    }
    return DCS_OK;
}

static void fill_factors(const dcs_model *model, dcs_criterion form, double *factors)
{
    const size_t *first = model->grid.first;
    factors[DCS_IDEAL_CELL] = 1;
    dcs_model_zetas(model, form, factors + first[DCS_CLUSTERING], factors + first[DCS_CONSENSUS]);
}

dcs_code dcs_model_analyse(dcs_pool *pool, dcs_model *model, dcs_error *error)
{
    if (model->harmonics) {
        DCS_TRY(dcs_harmonics(&model->layout, model->harmonics, error));
    }
    double *power = DCS_TAKE(pool, double, model->source.n);
    model->formulas = dcs_pool_take(pool, model->grid.R.count, sizeof *model->formulas);
    DCS_TRY(dcs_pool_check(pool, error));
    dcs_signal_power(&model->source, power);
    for (size_t k = 0; k < model->source.n; k++) {
        power[k] = 1 + power[k] / model->noise_variance;
    }
    for (size_t r = 0; r < model->grid.R.count; r++) {
        DCS_TRY(derive_formulas(pool, model, r, power, error));
    }
    fill_factors(model, DCS_CRITERION_PAPER, model->paper);
    fill_factors(model, DCS_CRITERION_EXACT, model->calibrated);
    return DCS_OK;
}

/* A table of pairs × I. The first row holds the decays until the others are done. */
static void consensus_zetas(const dcs_grid *grid, const dcs_formula *formula, double *zetas)
{
    for (size_t i = 0; i < grid->I.count; i++) {
        zetas[i] = dcs_formula_decay(formula, grid->I.values[i]);
    }
    for (size_t pair = dcs_pair_count(grid); pair-- > 0;) {
        const double sampling =
            dcs_formula_sampling(formula, dcs_pair_p(grid, pair), dcs_pair_packets(grid, pair));
        for (size_t i = 0; i < grid->I.count; i++) {
            zetas[pair * grid->I.count + i] = dcs_formula_zeta(formula, sampling, zetas[i]);
        }
    }
}

void dcs_model_zetas(const dcs_model *model, dcs_criterion form, double *clustering,
                     double *consensus)
{
    const dcs_grid *grid = &model->grid;
    for (size_t r = 0; r < grid->R.count; r++) {
        const dcs_formula *formula = &model->formulas[r][form];
        for (size_t p = 0; p < grid->p.count; p++) {
            *clustering++ = dcs_clustering_zeta(grid->p.values[p], formula->clusters, formula->snr);
        }
        consensus_zetas(grid, formula, consensus + r * dcs_pair_count(grid) * grid->I.count);
    }
}

const char *dcs_closed_form_obstacle(const dcs_parameters *parameters)
{
    if (parameters->link_loss > 0) {
        return "link_loss";
    }
    return parameters->position_error > 0 ? "position_error" : NULL;
}

dcs_basis dcs_solver_basis(const dcs_parameters *parameters)
{
    static const dcs_basis bases[] = {[DCS_SIGNAL_DFT] = DCS_BASIS_DFT,
                                      [DCS_SIGNAL_DCT] = DCS_BASIS_DCT,
                                      [DCS_SIGNAL_GRAPH] = DCS_BASIS_MATRIX};
    return bases[parameters->basis];
}

dcs_code dcs_model_solver(const dcs_model *model, dcs_bpdn **solver, dcs_error *error)
{
    const dcs_parameters *parameters = &model->parameters;
    DCS_TRY(dcs_bpdn_create(solver, parameters->measurements, parameters->nodes,
                            dcs_solver_basis(parameters), model->harmonics, error));
    DCS_TRY(dcs_bpdn_set_tolerance(*solver, parameters->tolerance, error));
    return dcs_bpdn_set_max_iterations(*solver, (int)parameters->max_iterations, error);
}
