/* The part of a result that needs no trials: the network, costs, delays and closed forms. */
#include <gsl/gsl_cdf.h>
#include <math.h>

#include "result/boundary.h"
#include "result/reasons.h"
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
}

static double cost_of(const dcs_parameters *parameters, dcs_effort effort)
{
    const double bits = parameters->bits > 0 ? (double)parameters->bits : 64;
    return effort.packets * (parameters->cost + parameters->bit_cost * effort.numbers * bits);
}

static void describe_effort(dcs_result *result, const dcs_model *model, dcs_scheme scheme)
{
    const dcs_grid *grid = &model->grid;
    const dcs_scheme_type *type = dcs_scheme_at(scheme);
    double *packets = dcs_scheme_values(result, scheme, "packets", 0);
    double *costs = dcs_scheme_values(result, scheme, "cost", 0);
    for (size_t at = 0; at < dcs_grid_count(grid, type->cost_axes); at++) {
        const dcs_effort effort =
            type->effort(&model->system, dcs_place_at(grid, type->cost_axes, at));
        packets[at] = effort.packets;
        costs[at] = cost_of(&model->parameters, effort);
    }
    double *delays = dcs_scheme_values(result, scheme, "delay", 0);
    double *schedules = dcs_scheme_values(result, scheme, "delay_scheduled", 0);
    double *transmissions = dcs_scheme_values(result, scheme, "transmissions", 0);
    for (size_t at = 0; at < dcs_grid_count(grid, dcs_delay_axes(type)); at++) {
        const dcs_effort effort =
            type->effort(&model->system, dcs_place_at(grid, dcs_delay_axes(type), at));
        delays[at] = effort.delay;
        schedules[at] = effort.delay_scheduled;
        transmissions[at] = effort.transmissions;
    }
}

static void describe_clusters(dcs_dataset *data, const dcs_network *network, size_t r)
{
    dcs_values(data, "clusters")[r] = (double)network->clusters.count;
    double *heads = dcs_values(data, "cluster_head") + r * network->graph.n;
    for (size_t k = 0; k < network->graph.n; k++) {
        heads[k] = (double)dcs_head_of(&network->clusters, k);
    }
}

static void describe_rounds(dcs_dataset *data, const dcs_model *model, size_t r)
{
    const dcs_network *network = &model->networks[r];
    dcs_values(data, "round_delay")[r] = (double)dcs_network_delay(network, &network->broadcast);
    dcs_values(data, "round_delay_scheduled")[r] = (double)network->broadcast.slots;
    if (network->mixing.averaging != DCS_AVERAGING_RATIO) {
        dcs_values(data, "mu2")[r] = network->mixing.rate;
        dcs_values(data, "step")[r] = network->mixing.step;
    }
}

static void describe_trees(dcs_dataset *data, const dcs_system *system)
{
    double *parents = dcs_values(data, "tree_parent");
    for (size_t forest = 0; forest < system->R.count * system->L.count; forest++) {
        for (size_t k = 0; k < system->n; k++) {
            const uint32_t parent = system->trees[forest].parent[k];
            *parents++ = parent == DCS_NONE ? -1 : (double)parent;
        }
    }
}

static void describe_networks(dcs_dataset *data, const dcs_model *model)
{
    for (size_t r = 0; r < model->grid.R.count; r++) {
        if (dcs_dataset_find(data, "clusters")) {
            describe_clusters(data, &model->networks[r], r);
        }
        if (dcs_dataset_find(data, "round_delay")) {
            describe_rounds(data, model, r);
        }
    }
    if (dcs_dataset_find(data, "tree_parent")) {
        describe_trees(data, &model->system);
    }
}

static void describe_forms(dcs_result *result, const dcs_model *model, dcs_scheme scheme)
{
    const dcs_scheme_type *type = dcs_scheme_at(scheme);
    for (dcs_form form = 0; form < DCS_FORM_COUNT; form++) {
        if (!type->obstacle(&model->system, form)) {
            type->zetas(&model->system, form, dcs_scheme_values(result, scheme, "zeta", form));
            memset(dcs_scheme_values(result, scheme, "zeta_stderr", form), 0,
                   model->grid.size[scheme] * sizeof(double));
        }
    }
}

/* Where a decoder has no ε, or one that depends on the trial or on a pilot run, this leaves NaN. */
static void describe_epsilon(dcs_result *result, const dcs_model *model, dcs_scheme scheme,
                             size_t d)
{
    const dcs_decoder *decoder = model->grid.decoders[d];
    const bool holds = !dcs_scheme_at(scheme)->obstacle(&model->system, DCS_FORM_EXACT);
    double *epsilon = dcs_scheme_values(result, scheme, "epsilon", d);
    for (size_t i = 0; decoder->epsilon && i < model->grid.size[scheme]; i++) {
        dcs_evidence evidence = dcs_model_evidence(model, model->grid.first[scheme] + i);
        evidence.calibrated = holds ? evidence.calibrated : NAN;
        epsilon[i] = decoder->epsilon(&evidence);
    }
}

dcs_code dcs_result_describe(dcs_result *result, const dcs_model *model, dcs_error *error)
{
    dcs_dataset *data = &result->data;
    dcs_dataset_blank(data);
    dcs_set_text(data, "note", dcs_explain_nans(&model->system, &model->grid).text);
    describe_settings(data, model);
    dcs_describe_nodes(data, model);
    describe_networks(data, model);
    for (dcs_scheme scheme = 0; scheme < DCS_SCHEME_COUNT; scheme++) {
        if (model->grid.size[scheme] == 0) {
            continue;
        }
        if (scheme != DCS_IDEAL) {
            describe_effort(result, model, scheme);
            describe_forms(result, model, scheme);
        }
        for (size_t d = 0; d < model->grid.decoder_count; d++) {
            describe_epsilon(result, model, scheme, d);
        }
    }
    for (dcs_form form = 0; form < DCS_FORM_COUNT; form++) {
        DCS_TRY(dcs_solve_boundaries(result, model, form, error));
    }
    return dcs_pool_check(&data->pool, error);
}

bool dcs_result_is_unreached(const dcs_result *result)
{
    const dcs_system system = dcs_system_of(&result->parameters);
    for (dcs_scheme scheme = DCS_IDEAL + 1; scheme < DCS_SCHEME_COUNT; scheme++) {
        if (result->done.count == 0 && result->grid.size[scheme] > 0 &&
            !dcs_scheme_at(scheme)->obstacle(&system, DCS_FORM_EXACT)) {
            return isnan(*dcs_scheme_values(result, scheme, "zeta", DCS_FORM_EXACT));
        }
    }
    return false;
}
