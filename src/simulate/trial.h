/* One trial over the whole grid: deliver, decode, and add the outcome to a tally. */
#ifndef DCS_SIMULATE_TRIAL_H
#define DCS_SIMULATE_TRIAL_H

#include "simulate/sink.h"
#include "simulate/tally.h"

/* All the memory that trials need. Nothing in it passes from one trial to the next. */
typedef struct dcs_trial dcs_trial;

/* The model must outlive it. `*trial` is the caller's to destroy, also after a failure. */
dcs_code dcs_trial_create(dcs_trial **trial, const dcs_model *model, dcs_tick tick,
                          dcs_error *error);
void dcs_trial_destroy(dcs_trial *trial);

/* Adds trial `index` to a tally of the model's grid. Fails if a decoder does, or a literal packet
 * collides; the tally then holds a part of the trial. */
dcs_code dcs_trial_run(dcs_trial *trial, uint64_t index, dcs_tally *tally, dcs_error *error);

/* Its own. */
dcs_sink *dcs_trial_sink(dcs_trial *trial);

#endif
