/* The pilot run: trials with draws of their own, from which a sink learns what no closed form
 * says: how large the disturbance is, and the further noise in stacked packets. It solves nothing.
 */
#ifndef DCS_SIMULATE_PILOT_H
#define DCS_SIMULATE_PILOT_H

#include "simulate/trial.h"

/* Whether some decoder of the model needs a pilot run. */
bool dcs_needs_pilot(const dcs_model *model);

/* The number of sums that a pilot run keeps. They start at zero, and merge in any order. */
size_t dcs_pilot_sum_count(const dcs_grid *grid);

/* Adds pilot trial `index` to `sums`. */
dcs_code dcs_trial_pilot(dcs_trial *trial, uint64_t index, dcs_sum *sums, dcs_error *error);

/* Sets what the model's decoders go by, from the sums of the whole pilot run. */
void dcs_calibrate(dcs_model *model, const dcs_sum *sums);

#endif
