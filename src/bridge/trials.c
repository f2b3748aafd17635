#include "bridge/trials.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "bridge/coroutine.h"
#include "engine/memory.h"
#include "input/key_value.h"
#include "result/sweep.h"
#include "simulate/pilot.h"
#include "simulate/requirements.h"
#include "store/files.h"

struct dcs_bridge_trials {
    dcs_decoder decoder; /* first, so that the decoder's own address leads here */
    dcs_step *step;
    dcs_coroutine *coroutine;
    bool cancelled;
    dcs_code code; /* how the coroutine ended */
    dcs_error error;

    dcs_pool pool;
    dcs_site site;
    dcs_sweep sweep;

    dcs_pool point_pool; /* holds the model of the point in hand */
    dcs_model model;
};

/* Hands a step to Python, and returns when it asks for the next. */
static dcs_code hand_over(dcs_bridge_trials *t, dcs_step_kind kind, dcs_error *error)
{
    if (!t->cancelled) {
        t->step->kind = kind;
        dcs_coroutine_pause(t->coroutine);
    }
    return t->cancelled ? DCS_FAIL(error, "cancelled") : DCS_OK;
}

/* ---- Python as a decoder ---- */

static dcs_code create_decoder(dcs_pool *pool, const dcs_decoder *self,
                               const dcs_decoder_setup *setup, void **state, dcs_error *error)
{
    (void)pool, (void)setup, (void)error;
    *state = (void *)self;
    return DCS_OK;
}

static void describe_cell(const dcs_grid *grid, size_t cell, dcs_step *step)
{
    const dcs_scheme scheme = dcs_scheme_of(grid, cell);
    const unsigned axes = dcs_scheme_at(scheme)->axes;
    const dcs_place place = dcs_place_at(grid, axes, cell - grid->first[scheme]);
    step->cell = cell;
    step->scheme = dcs_scheme_name(scheme);
    step->R = axes & DCS_AXIS_R ? grid->R.values[place.r] : NAN;
    step->p = axes & DCS_AXIS_P ? grid->p.values[place.p] : NAN;
    step->L = axes & DCS_AXIS_L ? grid->L.values[place.l] : NAN;
    step->I = axes & DCS_AXIS_I ? grid->I.values[place.i] : NAN;
}

static dcs_code decode(void *state, const dcs_task *task, double *estimate, dcs_bpdn_status *status,
                       dcs_error *error)
{
    (void)status;
    dcs_bridge_trials *t = state;
    dcs_step *step = t->step;
    describe_cell(&t->model.grid, task->cell, step);
    step->rows = task->observation->rows;
    step->matrix = task->observation->matrix;
    step->y = task->observation->y;
    step->x = task->realisation->x;
    step->noise_variance = task->observation->noise_variance;
    step->epsilon = task->epsilon;
    DCS_TRY(hand_over(t, DCS_STEP_PROBLEM, error));
    memcpy(estimate, step->estimate, step->n * sizeof *estimate);
    return DCS_OK;
}

/* It sees what `joint` sees. A user's decoder may go by the cell, so none is skipped. */
static dcs_decoder decoder_like(const dcs_decoder *joint)
{
    return (dcs_decoder){.name = joint->name,
                         .view = joint->view,
                         .calibrates = joint->calibrates,
                         .every_cell = true,
                         .epsilon = joint->epsilon,
                         .needs = joint->needs,
                         .create = create_decoder,
                         .decode = decode};
}

/* ---- One point ---- */

static dcs_code form_basis(dcs_bridge_trials *t, dcs_error *error)
{
    const size_t n = t->model.system.n;
    t->step->basis = t->model.harmonics;
    if (t->model.harmonics) {
        return DCS_OK;
    }
    double *basis = DCS_TAKE(&t->point_pool, double, (n * n));
    DCS_TRY(dcs_pool_check(&t->point_pool, error));
    t->step->basis = basis;
    return dcs_model_basis(&t->model, basis, error);
}

static dcs_code announce_point(dcs_bridge_trials *t, dcs_error *error)
{
    const dcs_experiment *experiment = &t->sweep.experiment;
    dcs_pool *pool = &t->point_pool;
    dcs_step *step = t->step;
    step->n = t->model.system.n;
    step->cells = t->model.grid.cells;
    step->basis_name = dcs_signal_basis_name(t->model.source.basis);
    step->estimate = DCS_TAKE(pool, double, step->n);
    step->swept = "";
    for (size_t a = 0; a < experiment->axis_count; a++) {
        const dcs_key *key = experiment->axes[a].key;
        const char *value = dcs_value_print(pool, key, &t->model.parameters);
        DCS_TRY(dcs_pool_check(pool, error));
        step->swept = dcs_pool_print(pool, "%s%s=%s\n", step->swept, key->name, value);
    }
    DCS_TRY(form_basis(t, error));
    DCS_TRY(dcs_pool_check(pool, error));
    return hand_over(t, DCS_STEP_POINT, error);
}

static dcs_code run_pilot(dcs_bridge_trials *t, dcs_error *error)
{
    dcs_model *model = &t->model;
    dcs_sum *sums = DCS_TAKE(&t->point_pool, dcs_sum, dcs_pilot_sum_count(&model->grid));
    DCS_TRY(dcs_pool_check(&t->point_pool, error));
    dcs_trial *trial = NULL;
    dcs_code code = dcs_trial_create(&trial, model, (dcs_tick){0}, error);
    for (uint64_t index = 0; code == DCS_OK && index < model->parameters.pilot_trials; index++) {
        code = dcs_trial_pilot(trial, index, sums, error);
        if (code == DCS_OK) {
            code = hand_over(t, DCS_STEP_PILOT, error);
        }
    }
    dcs_trial_destroy(trial);
    DCS_TRY(code);
    dcs_calibrate(model, sums);
    return DCS_OK;
}

/* `precision` is checked after the same trials as in `dcsmc run`. */
static dcs_code run_trials(dcs_bridge_trials *t, dcs_trial *trial, dcs_result *result,
                           dcs_error *error)
{
    const dcs_parameters *parameters = &t->model.parameters;
    for (uint64_t index = 0; index < parameters->trials; index++) {
        const dcs_range one = {index, index + 1};
        t->step->trial = index;
        DCS_TRY(dcs_trial_run(trial, index, &result->tally, error));
        DCS_TRY(dcs_ranges_add(&result->data.pool, &result->done, one, error));
        if (parameters->precision > 0 && one.end == dcs_next_milestone(index)) {
            dcs_result_summarise(result);
            if (dcs_get_number(&result->data, "complete") == 1) {
                break;
            }
        }
    }
    return DCS_OK;
}

static dcs_code run_point(dcs_bridge_trials *t, size_t point, dcs_error *error)
{
    dcs_model *model = &t->model;
    dcs_result *result = &t->sweep.points[point];
    dcs_pool_release(&t->point_pool);
    DCS_TRY(dcs_model_create(&t->point_pool, &t->sweep.experiment.points[point], &t->site, model,
                             error));
    DCS_TRY(dcs_model_analyse(&t->point_pool, model, error));
    DCS_TRY(dcs_sweep_describe(&t->sweep, point, model, error));
    DCS_TRY(dcs_tally_create(&result->data.pool, &model->grid,
                             dcs_tally_bins(model->layout.n, model->snr), &result->tally, error));
    t->decoder = decoder_like(model->grid.decoders[0]);
    model->grid.decoders[0] = &t->decoder;
    if (dcs_needs_pilot(model)) {
        DCS_TRY(run_pilot(t, error));
    }
    DCS_TRY(announce_point(t, error));

    dcs_trial *trial = NULL;
    dcs_code code = dcs_trial_create(&trial, model, (dcs_tick){0}, error);
    if (code == DCS_OK) {
        code = run_trials(t, trial, result, error);
    }
    dcs_trial_destroy(trial);
    return code;
}

/* ---- The whole experiment ---- */

static void run_points(void *context)
{
    dcs_bridge_trials *t = context;
    const dcs_experiment *experiment = &t->sweep.experiment;
    for (size_t point = 0; point < experiment->point_count; point++) {
        if (t->code == DCS_OK && !t->cancelled) {
            t->code = dcs_blame_point(experiment, point, run_point(t, point, &t->error), &t->error);
        }
    }
}

/* One point's trial lives at a time, with its basis here and in Python, and all points' results. */
static dcs_code check_memory(const dcs_experiment *experiment, const dcs_site *site,
                             dcs_error *error)
{
    double largest = 0, results = 0;
    for (size_t point = 0; point < experiment->point_count; point++) {
        const double n = (double)experiment->points[point].nodes;
        dcs_requirements required;
        const dcs_code code =
            dcs_requirements_of(&experiment->points[point], site, &required, error);
        DCS_TRY(dcs_blame_point(experiment, point, code, error));
        largest = fmax(largest, required.model_bytes + required.trial_bytes + 16 * n * n);
        results += required.report_bytes;
    }
    return dcs_memory_check(largest + results + DCS_BLAS_BYTES, largest + results, error);
}

static dcs_code set_up(dcs_bridge_trials *t, dcs_experiment_source source, dcs_error *error)
{
    dcs_experiment experiment;
    DCS_TRY(dcs_experiment_load(&t->pool, source, &experiment, &t->site, &t->step->note, error));
    DCS_TRY(check_memory(&experiment, &t->site, error));
    DCS_TRY(dcs_sweep_create(&t->sweep, experiment.text, error));
    dcs_sweep_fingerprint(&t->sweep, &t->site);
    t->step->positions_hash = dcs_get_text(&t->sweep.points->data, "positions_hash");
    t->step->field_hash = dcs_get_text(&t->sweep.points->data, "field_hash");
    t->step->points = experiment.point_count;
    t->step->trials = experiment.points[0].trials;
    return dcs_coroutine_create(&t->coroutine, run_points, t, error);
}

dcs_code dcs_bridge_trials_create(dcs_bridge_trials **trials, const char *path, size_t count,
                                  const char *const *overrides, dcs_step *step, dcs_error *error)
{
    dcs_bridge_trials *t = calloc(1, sizeof *t);
    if (!t) {
        return DCS_OUT_OF_MEMORY(error, "out of memory");
    }
    t->step = step;
    const dcs_code code = set_up(t, (dcs_experiment_source){path, NULL, overrides, count}, error);
    if (code != DCS_OK) {
        dcs_bridge_trials_destroy(t);
        return code;
    }
    *trials = t;
    return DCS_OK;
}

void dcs_bridge_trials_destroy(dcs_bridge_trials *trials)
{
    if (!trials) {
        return;
    }
    trials->cancelled = true;
    if (trials->coroutine) {
        dcs_coroutine_resume(trials->coroutine); /* it fails its way out, and frees what it holds */
    }
    dcs_coroutine_destroy(trials->coroutine);
    dcs_sweep_release(&trials->sweep);
    dcs_pool_release(&trials->point_pool);
    dcs_pool_release(&trials->pool);
    free(trials);
}

dcs_code dcs_bridge_trials_step(dcs_bridge_trials *trials, dcs_error *error)
{
    dcs_blas_serial_begin();
    if (!dcs_coroutine_resume(trials->coroutine)) {
        trials->step->kind = DCS_STEP_END;
    }
    dcs_blas_serial_end();
    if (trials->code != DCS_OK) {
        *error = trials->error;
    }
    return trials->code;
}

dcs_code dcs_bridge_trials_save(dcs_bridge_trials *trials, const char *path, dcs_error *error)
{
    dcs_output output = {0};
    dcs_sweep_summarise(&trials->sweep);
    dcs_code code = dcs_output_claim(&output, path, error);
    if (code == DCS_OK) {
        code = dcs_sweep_save(&output, &trials->sweep, error);
    }
    dcs_output_release(&output);
    return code;
}
