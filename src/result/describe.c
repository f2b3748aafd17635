/* The part of a result that needs no trials: the network, costs, delays and closed forms. */
#include <gsl/gsl_cdf.h>
#include <math.h>

#include "result/result.h"
#include "result/variables.h"

static void describe_settings(dcs_dataset *data, const dcs_model *model)
{
    const dcs_parameters *parameters = &model->parameters;
    dcs_set_text(data, "topology", dcs_topology_name(parameters->topology));
    dcs_set_integer(data, "N", (double)parameters->nodes);
    dcs_set_integer(data, "M", (double)parameters->measurements);
    dcs_set_real(data, "snapshots", (double)model->site.snapshots);
    dcs_set_text(data, "omissions", model->site.omissions ? model->site.omissions : "");
    dcs_set_real(data, "nu", parameters->nu);
    dcs_set_real(data, "confidence", gsl_cdf_ugaussian_P(parameters->lambda));
    dcs_set_real(data, "target_nmse", parameters->target_nmse);
    dcs_set_real(data, "energy", model->source.energy);
    dcs_set_real(data, "noise_variance", model->noise_variance);
    dcs_set_real(data, "snr", model->snr);
    dcs_set_real(data, "epsilon_ref", model->reference);
    for (size_t l = 0; l < model->grid.L.count; l++) {
        dcs_values(data, "consensus_cost")[l] = parameters->cost * model->grid.L.values[l];
    }
}

static void describe_network(dcs_dataset *data, const dcs_model *model, size_t r)
{
    const dcs_network *network = &model->networks[r];
    const dcs_list rounds = model->grid.I;
    const double delay = (double)dcs_network_delay(network, &network->broadcast);
    const double scheduled = (double)network->broadcast.slots;
    dcs_values(data, "round_delay")[r] = delay;
    dcs_values(data, "round_delay_scheduled")[r] = scheduled;
    double *delays = dcs_values(data, "consensus_delay") + r * rounds.count;
    double *schedules = dcs_values(data, "consensus_delay_scheduled") + r * rounds.count;
    for (size_t i = 0; i < rounds.count; i++) {
        delays[i] = delay * rounds.values[i];
        schedules[i] = scheduled * rounds.values[i];
    }
    dcs_values(data, "mu2")[r] = model->formulas[r][DCS_CRITERION_SPECTRAL].modes[0].modulus;
    dcs_values(data, "step")[r] = network->mixing.step;

    const double clusters = (double)network->clusters.count;
    dcs_values(data, "clusters")[r] = clusters;
    dcs_values(data, "clustering_cost")[r] = model->parameters.cost * clusters;
    dcs_values(data, "clustering_delay")[r] =
        (double)dcs_network_delay(network, &network->cluster_trees.schedule);
    dcs_values(data, "clustering_delay_scheduled")[r] =
        (double)network->cluster_trees.schedule.slots;
    double *heads = dcs_values(data, "cluster_head") + r * network->graph.n;
    for (size_t k = 0; k < network->graph.n; k++) {
        heads[k] = (double)dcs_head_of(&network->clusters, k);
    }
}

/* `decays` is scratch for one value an I. */
static void solve_form(dcs_dataset *data, const dcs_model *model, dcs_criterion form, size_t r,
                       double *decays)
{
    const dcs_grid *grid = &model->grid;
    const dcs_formula *formula = &model->formulas[r][form];
    const size_t block = form * grid->R.count + r;
    for (size_t pair = 0; pair < dcs_pair_count(grid); pair++) {
        const size_t at = block * dcs_pair_count(grid) + pair;
        const double sampling =
            dcs_formula_sampling(formula, dcs_pair_p(grid, pair), dcs_pair_packets(grid, pair));
        const double rounds = dcs_formula_boundary(formula, sampling, model->parameters.nu);
        dcs_result_set_boundary(data, at, r, (dcs_boundary){rounds, rounds, rounds});
    }
    for (size_t i = 0; i < grid->I.count; i++) {
        decays[i] = dcs_formula_decay(formula, grid->I.values[i]);
    }
    for (size_t l = 0; l < grid->L.count; l++) {
        double *out = dcs_values(data, "crossover_p") + (block * grid->L.count + l) * grid->I.count;
        dcs_formula_crossovers(formula, (size_t)grid->L.values[l], grid->I.count, decays, out);
    }
}

static void describe_form(dcs_result *result, const dcs_model *model, dcs_criterion form,
                          double *decays)
{
    for (dcs_scheme scheme = DCS_CLUSTERING; scheme <= DCS_CONSENSUS; scheme++) {
        dcs_scheme_at(scheme)->zetas(&model->system, (dcs_form)form,
                                     dcs_scheme_values(result, scheme, "zeta", form));
        memset(dcs_scheme_values(result, scheme, "zeta_stderr", form), 0,
               model->grid.size[scheme] * sizeof(double));
    }
    for (size_t r = 0; r < model->grid.R.count; r++) {
        solve_form(&result->data, model, form, r, decays);
    }
}

/* Where a decoder's ε depends on the trial, or on a pilot run, this leaves NaN. */
static void describe_epsilon(dcs_result *result, const dcs_model *model, dcs_scheme scheme,
                             size_t d)
{
    const bool holds = !dcs_closed_form_obstacle(&model->parameters);
    double *epsilon = dcs_scheme_values(result, scheme, "epsilon", d);
    for (size_t i = 0; i < model->grid.size[scheme]; i++) {
        const size_t cell = model->grid.first[scheme] + i;
        dcs_evidence evidence = dcs_model_evidence(model, cell);
        evidence.calibrated = holds ? evidence.calibrated : NAN;
        epsilon[i] = model->grid.decoders[d]->epsilon(&evidence);
    }
}

dcs_code dcs_result_describe(dcs_result *result, const dcs_model *model, dcs_error *error)
{
    dcs_dataset *data = &result->data;
    const char *obstacle = dcs_closed_form_obstacle(&model->parameters);
    const char *note = "";
    if (obstacle) {
        note = dcs_pool_print(&data->pool,
                              "no closed form holds with %s above 0, so the criteria paper, "
                              "spectral and exact are NaN%s",
                              obstacle,
                              model->grid.calibrates ? "; calibrated goes by a pilot run" : "");
    }
    double *decays = DCS_TAKE(&data->pool, double, model->grid.I.count);
    DCS_TRY(dcs_pool_check(&data->pool, error));
    dcs_set_text(data, "note", note);

    dcs_dataset_blank(data);
    describe_settings(data, model);
    dcs_describe_nodes(data, model);
    for (size_t r = 0; r < model->grid.R.count; r++) {
        describe_network(data, model, r);
    }
    for (dcs_criterion form = 0; !obstacle && form < DCS_CLOSED_FORMS; form++) {
        describe_form(result, model, form, decays);
    }
    for (dcs_scheme scheme = 0; scheme < DCS_SCHEME_COUNT; scheme++) {
        for (size_t d = 0; d < model->grid.decoder_count; d++) {
            describe_epsilon(result, model, scheme, d);
        }
    }
    return dcs_pool_check(&data->pool, error);
}
