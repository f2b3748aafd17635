#include "engine/setup.h"

#include <inttypes.h>

#include "engine/heights.h"
#include "engine/memory.h"
#include "engine/progress.h"

static dcs_code create_model(dcs_setup *setup, const dcs_team *team,
                             const dcs_parameters *parameters, const dcs_site *site,
                             bool with_trials, dcs_error *error)
{
    DCS_TRY(dcs_budget_of(parameters, site, &setup->budget, error));
    const dcs_budget *budget = &setup->budget;
    const double each = budget->model_bytes + (with_trials ? budget->trial_bytes : 0);
    const double extra = team->rank == 0 ? budget->report_bytes : 0;
    if (dcs_memory_check(each + extra, each * team->ranks_on_host + extra, error) != DCS_OK) {
        dcs_error_prefix(error,
                         "N = %" PRIu64 ", M = %" PRIu64 " and %zu cells on %d rank%s a host",
                         parameters->nodes, parameters->measurements,
                         dcs_grid_of(parameters).size[DCS_CONSENSUS], team->ranks_on_host,
                         team->ranks_on_host == 1 ? "" : "s");
        return DCS_BAD_INPUT;
    }
    return dcs_model_create(&setup->pool, parameters, site, &setup->model, error);
}

static void say_lines(const char *text)
{
    while (text && *text) {
        const size_t length = strcspn(text, "\n");
        dcs_say("%.*s", (int)length, text);
        text += length + (text[length] != '\0');
    }
}

dcs_code dcs_setup_open(dcs_setup *setup, const dcs_team *team, dcs_recipe recipe, bool with_trials,
                        dcs_error *error)
{
    dcs_parameters parameters;
    dcs_site site;
    const char *note;
    DCS_TRY(dcs_parameters_load(&setup->pool, recipe.path, recipe.overrides, recipe.override_count,
                                &parameters, &site, &note, error));
    DCS_TRY(dcs_parameters_print(&setup->pool, &parameters, &setup->text, error));
    if (recipe.resumed) {
        dcs_keep_heights_out(recipe.resumed, parameters.nodes, &site);
    }
    DCS_TRY(create_model(setup, team, &parameters, &site, with_trials, error));
    say_lines(note);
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

static dcs_code broadcast_input(dcs_setup *setup, const dcs_team *team, dcs_error *error)
{
    const dcs_site *own = &setup->model.site;
    const size_t row = setup->model.parameters.nodes * sizeof(double);
    size_t snapshots = own->snapshots;
    void *text = (void *)setup->text, *x = own->x, *y = own->y, *z = own->z, *field = own->field;
    dcs_team_broadcast(team, &snapshots, sizeof snapshots);
    DCS_TRY(broadcast_copy(setup, team, &text, text ? strlen(text) + 1 : 0, error));
    DCS_TRY(broadcast_copy(setup, team, &x, row, error));
    DCS_TRY(broadcast_copy(setup, team, &y, row, error));
    DCS_TRY(broadcast_copy(setup, team, &z, row, error));
    DCS_TRY(broadcast_copy(setup, team, &field, snapshots * row, error));
    if (team->rank == 0) {
        return dcs_team_agree(team, DCS_OK, error);
    }
    const dcs_site site = {.x = x, .y = y, .z = z, .snapshots = snapshots, .field = field};
    dcs_parameters parameters;
    setup->text = text;
    dcs_code code = dcs_parameters_restore(&setup->pool, text, &parameters, error);
    if (code == DCS_OK) {
        code = create_model(setup, team, &parameters, &site, true, error);
    }
    return dcs_team_agree(team, code, error);
}

/* What dcs_model_analyse has found, as far as trials need it. */
static void broadcast_analysis(dcs_model *model, const dcs_team *team)
{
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

dcs_code dcs_setup_broadcast(dcs_setup *setup, const dcs_team *team, dcs_error *error)
{
    DCS_TRY(broadcast_input(setup, team, error));
    broadcast_analysis(&setup->model, team);
    return DCS_OK;
}

void dcs_setup_release(dcs_setup *setup)
{
    dcs_pool_release(&setup->pool);
}
