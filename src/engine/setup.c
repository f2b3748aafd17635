#include "engine/setup.h"

#include <inttypes.h>
#include <stdio.h>

#include "engine/heights.h"
#include "engine/memory.h"
#include "engine/progress.h"
#include "engine/source.h"
#include "simulate/pilot.h"

/* Measured: the labels, attributes and keys of a point's result, whatever its grid. */
static const double POINT_BYTES = 90e3;

/* Rank 0 keeps every point's sums. As it saves, it joins them, in arrays with up to half as much to
 * spare, and copies those to the image of the file. It has the variables by point, assembled, and
 * in the image. */
static double kept_bytes(const dcs_requirements *required, const dcs_parameters *point,
                         bool with_trials)
{
    const double by_node = 8 * (double)point->nodes * (double)(4 + point->R.count);
    return POINT_BYTES + 3 * (required->variable_bytes + by_node) +
           (with_trials ? 3.5 * required->tally_bytes : 0);
}

static dcs_code find_footprint(dcs_setup *setup, bool with_trials, dcs_error *error)
{
    const dcs_experiment *experiment = &setup->experiment;
    dcs_footprint *footprint = &setup->footprint;
    double kept = 0;
    for (size_t point = 0; point < experiment->point_count; point++) {
        const dcs_parameters *parameters = &experiment->points[point];
        dcs_requirements required;
        const dcs_code code = dcs_requirements_of(parameters, &setup->site, &required, error);
        DCS_TRY(dcs_blame_point(experiment, point, code, error));
        const double each = required.model_bytes + (with_trials ? required.trial_bytes : 0);
        footprint->each_rank = fmax(footprint->each_rank, each);
        /* Histograms that have filled are as large when packed, and again in the image. */
        const double saving = with_trials ? 2 * required.tally_bytes : 0;
        footprint->rank_0 = fmax(footprint->rank_0, required.report_bytes + saving);
        kept += experiment->axis_count > 0 ? kept_bytes(&required, parameters, with_trials) : 0;
    }
    footprint->rank_0 += kept + DCS_HDF5_BYTES;
    return DCS_OK;
}

static dcs_code check_memory(const dcs_setup *setup, const dcs_team *team, dcs_error *error)
{
    const double each = setup->footprint.each_rank;
    const double extra = team->rank == 0 ? setup->footprint.rank_0 : 0;
    if (dcs_memory_check(each + extra + DCS_BLAS_BYTES, each * team->ranks_on_host + extra,
                         error) == DCS_OK) {
        return DCS_OK;
    }
    const size_t points = setup->experiment.point_count;
    const dcs_parameters *largest = &setup->experiment.points[points - 1];
    char sweep[48] = "";
    if (points > 1) {
        snprintf(sweep, sizeof sweep, "%zu points of up to ", points);
    }
    dcs_error_prefix(error, "%sN = %" PRIu64 ", M = %" PRIu64 " and %.0f cells on %d rank%s a host",
                     sweep, largest->nodes, largest->measurements, dcs_grid_shape_of(largest).cells,
                     team->ranks_on_host, team->ranks_on_host == 1 ? "" : "s");
    return DCS_BAD_INPUT;
}

dcs_code dcs_setup_select(dcs_setup *setup, size_t point, dcs_error *error)
{
    if (setup->created && setup->point == point) {
        return DCS_OK;
    }
    const dcs_parameters *parameters = &setup->experiment.points[point];
    dcs_pool_release(&setup->point_pool);
    setup->point = point;
    setup->created = setup->analysed = false;
    DCS_TRY(dcs_requirements_of(parameters, &setup->site, &setup->required, error));
    DCS_TRY(dcs_model_create(&setup->point_pool, parameters, &setup->site, &setup->model, error));
    setup->created = true;
    return DCS_OK;
}

/* Some faults, such as a network that is not connected, show only in the model. */
static dcs_code try_models(dcs_setup *setup, dcs_error *error)
{
    const dcs_experiment *experiment = &setup->experiment;
    setup->needs_pilot = DCS_TAKE(&setup->pool, bool, experiment->point_count);
    DCS_TRY(dcs_pool_check(&setup->pool, error));
    for (size_t point = 0; point < experiment->point_count; point++) {
        DCS_TRY(dcs_blame_point(experiment, point, dcs_setup_select(setup, point, error), error));
        setup->needs_pilot[point] = dcs_needs_pilot(&setup->model);
    }
    return dcs_setup_select(setup, 0, error);
}

dcs_code dcs_setup_open(dcs_setup *setup, const dcs_team *team, dcs_recipe recipe, bool with_trials,
                        dcs_error *error)
{
    const dcs_experiment_source source = {recipe.path, NULL, recipe.overrides,
                                          recipe.override_count};
    const char *note;
    DCS_TRY(dcs_source_load(&setup->pool, source, &setup->experiment, &setup->site, &note, error));
    if (recipe.resumed) {
        dcs_keep_heights_out(recipe.resumed, setup->experiment.points->nodes, &setup->site);
    }
    DCS_TRY(find_footprint(setup, with_trials, error));
    DCS_TRY(check_memory(setup, team, error));
    DCS_TRY(try_models(setup, error));
    dcs_say_lines(note);
    return DCS_OK;
}

/* Gives the other ranks a copy, in their pools, of rank 0's `bytes` at `*data`; NULL stays NULL. */
static dcs_code broadcast_copy(dcs_setup *setup, const dcs_team *team, void **data, size_t bytes,
                               dcs_error *error)
{
    bytes = *data ? bytes : 0;
    dcs_team_broadcast(team, &bytes, sizeof bytes);
    if (team->rank != 0 && bytes > 0) {
        *data = dcs_pool_take(&setup->pool, bytes, 1);
    }
    DCS_TRY(dcs_team_agree(team, dcs_pool_check(&setup->pool, error), error));
    dcs_team_broadcast(team, *data, bytes);
    return DCS_OK;
}

dcs_code dcs_setup_broadcast(dcs_setup *setup, const dcs_team *team, dcs_error *error)
{
    const dcs_site *own = &setup->site;
    const size_t row = team->rank == 0 ? setup->experiment.points->nodes * sizeof(double) : 0;
    size_t snapshots = own->snapshots;
    void *text = (void *)setup->experiment.text;
    void *x = own->x, *y = own->y, *z = own->z, *field = own->field;
    dcs_team_broadcast(team, &snapshots, sizeof snapshots);
    dcs_team_broadcast(team, &setup->footprint, sizeof setup->footprint);
    DCS_TRY(broadcast_copy(setup, team, &text, text ? strlen(text) + 1 : 0, error));
    DCS_TRY(broadcast_copy(setup, team, &x, row, error));
    DCS_TRY(broadcast_copy(setup, team, &y, row, error));
    DCS_TRY(broadcast_copy(setup, team, &z, row, error));
    DCS_TRY(broadcast_copy(setup, team, &field, snapshots * row, error));
    if (team->rank == 0) {
        return dcs_team_agree(team, DCS_OK, error);
    }
    setup->site = (dcs_site){.x = x, .y = y, .z = z, .snapshots = snapshots, .field = field};
    dcs_code code = dcs_experiment_restore(&setup->pool, text, &setup->experiment, error);
    if (code == DCS_OK) {
        code = check_memory(setup, team, error);
    }
    return dcs_team_agree(team, code, error);
}

void dcs_setup_broadcast_analysis(dcs_setup *setup, const dcs_team *team)
{
    dcs_model *model = &setup->model;
    const size_t n = model->parameters.nodes;
    dcs_team_broadcast(team, model->harmonics, model->harmonics ? n * n * sizeof(double) : 0);
    dcs_team_broadcast(team, model->paper, model->grid.cells * sizeof(double));
    dcs_team_broadcast(team, model->calibrated, model->grid.cells * sizeof(double));
    for (size_t r = 0; r < model->grid.R.count; r++) {
        dcs_network *network = &model->networks[r];
        dcs_team_broadcast(team, &network->mixing, sizeof network->mixing);
        network->mixing.graph = &network->graph; /* rank 0's address means nothing here */
    }
}

void dcs_setup_release(dcs_setup *setup)
{
    dcs_pool_release(&setup->point_pool);
    dcs_pool_release(&setup->pool);
}
