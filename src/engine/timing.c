/* Operation counts say how the time varies from point to point, and trials at a sample of the
 * points set its scale: the total is a ratio estimate. */
#include "engine/timing.h"

#include <math.h>

#include "engine/clock.h"
#include "simulate/pilot.h"

static const double PATIENCE_SECONDS = 2, SAMPLE_SECONDS = 0.2, SWEEP_SAMPLE_SECONDS = 0.5;
enum { MOST_SAMPLED_POINTS = 64 };

/* The mean time of pilot trials, if `pilot` is given, or else of trials. */
static dcs_code sample(dcs_trial *trial, dcs_sum *pilot, dcs_tally *tally, double duration,
                       double *seconds, dcs_error *error)
{
    const double start = dcs_processor_seconds();
    uint64_t count = 0;
    do {
        DCS_TRY(pilot ? dcs_trial_pilot(trial, count, pilot, error)
                      : dcs_trial_run(trial, count, tally, error));
        count++;
    } while (dcs_processor_seconds() - start < duration);
    *seconds = (dcs_processor_seconds() - start) / (double)count;
    return DCS_OK;
}

/* Sets the times of the set-up, of one pilot trial and of one trial. */
static dcs_code measure(dcs_setup *setup, dcs_trial **trial, double duration, dcs_timing *timing,
                        dcs_error *error)
{
    dcs_model *model = &setup->model;
    const double start = dcs_processor_seconds();
    const dcs_bins bins = dcs_tally_bins(model->layout.n, model->snr);
    dcs_tally tally;
    DCS_TRY(dcs_model_analyse(&setup->point_pool, model, error));
    DCS_TRY(dcs_tally_create(&setup->point_pool, &model->grid, bins, &tally, error));
    dcs_tally_clear(&tally); /* maps its pages before the trials are timed */
    DCS_TRY(dcs_trial_create(trial, model, (dcs_tick){0}, error));
    timing->setup = dcs_processor_seconds() - start;
    if (dcs_needs_pilot(model)) {
        dcs_sum *sums = DCS_TAKE(&setup->point_pool, dcs_sum, dcs_pilot_sum_count(&model->grid));
        DCS_TRY(dcs_pool_check(&setup->point_pool, error));
        DCS_TRY(sample(*trial, sums, NULL, duration, &timing->pilot, error));
        dcs_calibrate(model, sums);
    }
    return sample(*trial, NULL, &tally, duration, &timing->trials, error);
}

/* The same three times, from operation counts. A pilot trial is a trial without its solves, so
 * counting it as a whole one errs high. */
static dcs_code predict(const dcs_setup *setup, size_t point, dcs_timing *timing, dcs_error *error)
{
    dcs_requirements required;
    DCS_TRY(dcs_requirements_of(&setup->experiment.points[point], &setup->site, &required, error));
    *timing = (dcs_timing){.setup = required.setup_seconds,
                           .pilot = setup->needs_pilot[point] ? required.trial_seconds : 0,
                           .trials = required.trial_seconds};
    return DCS_OK;
}

static void add(dcs_timing *total, dcs_timing more)
{
    total->setup += more.setup;
    total->pilot += more.pilot;
    total->trials += more.trials;
}

static size_t greatest_common_divisor(size_t a, size_t b)
{
    while (b > 0) {
        const size_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* Steps of this length reach every point once, and any few in a row spread along all the axes. */
static size_t golden_stride(size_t points)
{
    size_t stride = (size_t)round(0.618034 * (double)points);
    while (greatest_common_divisor(points, stride) != 1) {
        stride++;
    }
    return stride;
}

/* Sums what is predicted and what is measured, over the points that there is time for. */
static dcs_code sample_points(dcs_setup *setup, dcs_timing *predicted, dcs_timing *measured,
                              dcs_error *error)
{
    const size_t points = setup->experiment.point_count, stride = golden_stride(points);
    const size_t most = points < MOST_SAMPLED_POINTS ? points : MOST_SAMPLED_POINTS;
    const double duration = fmin(SAMPLE_SECONDS, SWEEP_SAMPLE_SECONDS / (double)most);
    const double end = dcs_processor_seconds() + PATIENCE_SECONDS;
    for (size_t k = 0; k < most && dcs_processor_seconds() < end; k++) {
        const size_t point = (points / 2 + k * stride) % points;
        dcs_timing guess, found = {0};
        DCS_TRY(predict(setup, point, &guess, error));
        if (guess.setup + guess.pilot + guess.trials >= PATIENCE_SECONDS) {
            continue;
        }
        DCS_TRY(dcs_setup_select(setup, point, error));
        dcs_trial *trial = NULL;
        const dcs_code code = measure(setup, &trial, duration, &found, error);
        dcs_trial_destroy(trial);
        DCS_TRY(dcs_blame_point(&setup->experiment, point, code, error));
        add(predicted, guess);
        add(measured, found);
        measured->measured++;
    }
    return DCS_OK;
}

static double scaled(double total, double predicted, double measured)
{
    return predicted > 0 ? total * measured / predicted : total;
}

dcs_code dcs_time_experiment(dcs_setup *setup, dcs_timing *timing, dcs_error *error)
{
    const dcs_experiment *experiment = &setup->experiment;
    dcs_timing all = {0}, predicted = {0}, measured = {0};
    for (size_t point = 0; point < experiment->point_count; point++) {
        dcs_timing guess;
        DCS_TRY(predict(setup, point, &guess, error));
        add(&all, guess);
    }
    DCS_TRY(sample_points(setup, &predicted, &measured, error));
    /* A brief set-up is mostly overhead, which does not grow as the operations do. */
    const double share = (double)measured.measured / (double)experiment->point_count;
    const double overhead = share > 0 ? (measured.setup - predicted.setup) / share : 0;
    *timing = (dcs_timing){.setup = fmax(measured.setup, all.setup + overhead),
                           .pilot = scaled(all.pilot, predicted.pilot, measured.pilot) *
                                    (double)experiment->points->pilot_trials,
                           .trials = scaled(all.trials, predicted.trials, measured.trials) *
                                     (double)experiment->points->trials,
                           .measured = measured.measured};
    return DCS_OK;
}
