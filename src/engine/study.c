#include "engine/study.h"

#include <inttypes.h>
#include <math.h>

#include "engine/clock.h"
#include "engine/heights.h"
#include "engine/memory.h"
#include "engine/progress.h"

static dcs_code create_model(dcs_study *study, const dcs_team *team,
                             const dcs_parameters *parameters, const dcs_site *site,
                             bool with_trials, dcs_error *error)
{
    DCS_TRY(dcs_budget_of(parameters, site, &study->budget, error));
    const dcs_budget *budget = &study->budget;
    const double each = budget->model_bytes + (with_trials ? budget->trial_bytes : 0);
    const double extra = team->rank == 0 ? budget->report_bytes : 0;
    if (dcs_memory_check(each + extra, each * team->neighbours + extra, error) != DCS_OK) {
        dcs_error_prefix(error,
                         "N = %" PRIu64 ", M = %" PRIu64 " and %zu cells on %d rank%s a node",
                         parameters->nodes, parameters->measurements,
                         dcs_grid_of(parameters).size[DCS_CONSENSUS], team->neighbours,
                         team->neighbours == 1 ? "" : "s");
        return DCS_BAD_INPUT;
    }
    return dcs_model_create(&study->pool, parameters, site, &study->model, error);
}

static void say_lines(const char *text)
{
    while (text && *text) {
        const size_t length = strcspn(text, "\n");
        dcs_say("%.*s", (int)length, text);
        text += length + (text[length] != '\0');
    }
}

dcs_code dcs_study_open(dcs_study *study, const dcs_team *team, dcs_recipe recipe, bool with_trials,
                        dcs_error *error)
{
    dcs_parameters parameters;
    dcs_site site;
    const char *note;
    DCS_TRY(dcs_parameters_load(&study->pool, recipe.path, recipe.overrides, recipe.override_count,
                                &parameters, &site, &note, error));
    DCS_TRY(dcs_parameters_print(&study->pool, &parameters, &study->text, error));
    if (recipe.resumed) {
        dcs_keep_heights_out(recipe.resumed, parameters.nodes, &site);
    }
    DCS_TRY(create_model(study, team, &parameters, &site, with_trials, error));
    say_lines(note);
    return DCS_OK;
}

/* Gives the other ranks a copy, in their pools, of rank 0's `bytes` at `*data`; NULL stays NULL. */
static dcs_code copy_out(dcs_study *study, const dcs_team *team, void **data, size_t bytes,
                         dcs_error *error)
{
    bytes = *data ? bytes : 0;
    dcs_team_share(team, &bytes, sizeof bytes);
    if (team->rank != 0 && bytes > 0) {
        *data = dcs_pool_take(&study->pool, bytes, 1);
    }
    DCS_TRY(dcs_team_agree(team, dcs_pool_check(&study->pool, error), error));
    dcs_team_share(team, *data, bytes);
    return DCS_OK;
}

static dcs_code spread_input(dcs_study *study, const dcs_team *team, dcs_error *error)
{
    const dcs_site *own = &study->model.site;
    const size_t row = study->model.parameters.nodes * sizeof(double);
    size_t snapshots = own->snapshots;
    void *text = (void *)study->text, *x = own->x, *y = own->y, *z = own->z, *field = own->field;
    dcs_team_share(team, &snapshots, sizeof snapshots);
    DCS_TRY(copy_out(study, team, &text, text ? strlen(text) + 1 : 0, error));
    DCS_TRY(copy_out(study, team, &x, row, error));
    DCS_TRY(copy_out(study, team, &y, row, error));
    DCS_TRY(copy_out(study, team, &z, row, error));
    DCS_TRY(copy_out(study, team, &field, snapshots * row, error));
    if (team->rank == 0) {
        return dcs_team_agree(team, DCS_OK, error);
    }
    const dcs_site site = {.x = x, .y = y, .z = z, .snapshots = snapshots, .field = field};
    dcs_parameters parameters;
    study->text = text;
    dcs_code code = dcs_parameters_restore(&study->pool, text, &parameters, error);
    if (code == DCS_OK) {
        code = create_model(study, team, &parameters, &site, true, error);
    }
    return dcs_team_agree(team, code, error);
}

dcs_code dcs_study_spread(dcs_study *study, const dcs_team *team, dcs_error *error)
{
    dcs_model *model = &study->model;
    DCS_TRY(spread_input(study, team, error));
    const dcs_code code = team->rank == 0 ? dcs_model_analyse(&study->pool, model, error) : DCS_OK;
    DCS_TRY(dcs_team_agree(team, code, error));
    const size_t n = model->parameters.nodes;
    dcs_team_share(team, model->harmonics, model->harmonics ? n * n * sizeof(double) : 0);
    dcs_team_share(team, model->paper, model->grid.cells * sizeof(double));
    dcs_team_share(team, model->calibrated, model->grid.cells * sizeof(double));
    for (size_t r = 0; r < model->grid.R.count; r++) {
        dcs_team_share(team, &model->networks[r].mixing.step, sizeof(double));
    }
    return DCS_OK;
}

/* One trial a rank at a time, with a ballot on stopping beside it. */
static dcs_code run_pilot(const dcs_model *model, const dcs_team *team, dcs_sum *sums,
                          dcs_error *error)
{
    dcs_trial *trial;
    dcs_code code = dcs_trial_create(&trial, model, (dcs_tick){0}, error);
    const uint64_t trials = model->parameters.pilot_trials;
    uint32_t stop = 0;
    for (uint64_t first = 0; first < trials && !stop; first += (uint64_t)team->size) {
        stop = dcs_signalled() || code != DCS_OK;
        dcs_team_post(team, &stop, 1);
        if (code == DCS_OK && first + (uint64_t)team->rank < trials) {
            code = dcs_trial_pilot(trial, first + (uint64_t)team->rank, sums, error);
        }
        dcs_team_wait(team);
    }
    dcs_trial_destroy(trial);
    return dcs_team_agree(team, code, error);
}

dcs_code dcs_study_calibrate(dcs_study *study, const dcs_team *team, dcs_error *error)
{
    dcs_model *model = &study->model;
    if (!dcs_needs_pilot(model)) {
        return DCS_OK;
    }
    dcs_sum *sums = DCS_TAKE(&study->pool, dcs_sum, model->grid.cells);
    DCS_TRY(dcs_team_agree(team, dcs_pool_check(&study->pool, error), error));
    DCS_TRY(run_pilot(model, team, sums, error));
    dcs_team_add_sums(team, sums, model->grid.cells);
    dcs_team_share(team, sums, model->grid.cells * sizeof *sums);
    dcs_calibrate(model, sums);
    return DCS_OK;
}

dcs_code dcs_study_time(dcs_study *study, bool *measured, dcs_error *error)
{
    static const double PATIENCE_SECONDS = 2, SAMPLE_SECONDS = 0.2;
    dcs_budget *budget = &study->budget;
    dcs_model *model = &study->model;
    *measured = budget->setup_seconds + budget->trial_seconds < PATIENCE_SECONDS;
    if (!*measured) {
        return DCS_OK;
    }
    const double start = dcs_now();
    const dcs_bins bins = dcs_tally_bins(model->layout.n, model->snr);
    dcs_tally tally;
    DCS_TRY(dcs_model_analyse(&study->pool, model, error));
    DCS_TRY(dcs_tally_create(&study->pool, &model->grid, bins, &tally, error));
    dcs_tally_clear(&tally); /* maps its pages before the clock starts */
    dcs_trial *trial;
    dcs_code code = dcs_trial_create(&trial, model, (dcs_tick){0}, error);
    const double ready = dcs_now();
    uint64_t count = 0;
    while (code == DCS_OK && (count == 0 || dcs_now() - ready < SAMPLE_SECONDS)) {
        code = dcs_trial_run(trial, count++, &tally, error);
    }
    budget->setup_seconds = ready - start;
    budget->trial_seconds = (dcs_now() - ready) / fmax(1, (double)count);
    dcs_trial_destroy(trial);
    return code;
}

void dcs_study_release(dcs_study *study)
{
    dcs_pool_release(&study->pool);
}
