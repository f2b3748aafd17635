/* One trial over the whole grid: deliver, decode, and add the outcome to a tally. */
#ifndef DCS_SIMULATE_TRIAL_H
#define DCS_SIMULATE_TRIAL_H

#include "simulate/sink.h"
#include "simulate/tally.h"

/* All the memory that trials need. Nothing in it passes from one trial to the next. */
typedef struct dcs_trial dcs_trial;

dcs_code dcs_trial_create(dcs_trial **trial, const dcs_model *model, dcs_tick tick,
                          dcs_error *error);
void dcs_trial_destroy(dcs_trial *trial);

dcs_code dcs_trial_run(dcs_trial *trial, uint64_t index, dcs_tally *tally, dcs_error *error);

/* Whether `calibrated` has no closed form to go by, and so needs a pilot run. */
bool dcs_needs_pilot(const dcs_model *model);

/* A trial of the pilot run, which solves nothing: adds each cell's ‖u‖² to `sums`. */
dcs_code dcs_trial_pilot(dcs_trial *trial, uint64_t index, dcs_sum *sums, dcs_error *error);

/* Sets the model's calibrated ζ from the sums of the whole pilot run. */
void dcs_calibrate(dcs_model *model, const dcs_sum *sums);

#endif
