#include "engine/timing.h"

#include "engine/clock.h"
#include "simulate/pilot.h"

static const double PATIENCE_SECONDS = 2, SAMPLE_SECONDS = 0.2;

/* The mean time of pilot trials, if `pilot` is given, or else of trials. */
static dcs_code sample(dcs_trial *trial, dcs_sum *pilot, dcs_tally *tally, double *seconds,
                       dcs_error *error)
{
    const double start = dcs_now();
    uint64_t count = 0;
    do {
        DCS_TRY(pilot ? dcs_trial_pilot(trial, count, pilot, error)
                      : dcs_trial_run(trial, count, tally, error));
        count++;
    } while (dcs_now() - start < SAMPLE_SECONDS);
    *seconds = (dcs_now() - start) / (double)count;
    return DCS_OK;
}

/* Sets the times of the set-up, of one pilot trial and of one trial. */
static dcs_code measure(dcs_setup *setup, dcs_trial **trial, dcs_timing *timing, dcs_error *error)
{
    dcs_model *model = &setup->model;
    const double start = dcs_now();
    const dcs_bins bins = dcs_tally_bins(model->layout.n, model->snr);
    dcs_tally tally;
    DCS_TRY(dcs_model_analyse(&setup->point_pool, model, error));
    DCS_TRY(dcs_tally_create(&setup->point_pool, &model->grid, bins, &tally, error));
    dcs_tally_clear(&tally); /* maps its pages before the trials are timed */
    DCS_TRY(dcs_trial_create(trial, model, (dcs_tick){0}, error));
    timing->setup = dcs_now() - start;
    if (dcs_needs_pilot(model)) {
        dcs_sum *sums = DCS_TAKE(&setup->point_pool, dcs_sum, dcs_pilot_sum_count(&model->grid));
        DCS_TRY(dcs_pool_check(&setup->point_pool, error));
        DCS_TRY(sample(*trial, sums, NULL, &timing->pilot, error));
        dcs_calibrate(model, sums);
    }
    return sample(*trial, NULL, &tally, &timing->trials, error);
}

dcs_code dcs_time_experiment(dcs_setup *setup, dcs_timing *timing, dcs_error *error)
{
    const dcs_budget *budget = &setup->budget;
    const dcs_model *model = &setup->model;
    /* A pilot trial is a trial without its solves, so counting it as a whole one errs high. */
    *timing = (dcs_timing){.setup = budget->setup_seconds,
                           .pilot = dcs_needs_pilot(model) ? budget->trial_seconds : 0,
                           .trials = budget->trial_seconds};
    timing->measured = timing->setup + timing->pilot + timing->trials < PATIENCE_SECONDS;
    dcs_trial *trial = NULL;
    const dcs_code code = timing->measured ? measure(setup, &trial, timing, error) : DCS_OK;
    dcs_trial_destroy(trial);
    timing->pilot *= (double)model->parameters.pilot_trials;
    timing->trials *= (double)model->parameters.trials;
    return code;
}
