/* From the keys as they were given to the points of an experiment. */
#ifndef DCS_INPUT_EXPAND_H
#define DCS_INPUT_EXPAND_H

#include "input/draft.h"
#include "input/experiment.h"

/* Resolves and checks every combination of the swept keys' values, and fills in all of
 * `experiment` but its text, in the draft's pool. N must be settled. `field_energy` is the mean
 * energy of the field's snapshots, or NaN if no field has been read. Adds to the draft's note the
 * keys that have no effect, and the defaults that change along the sweep. */
dcs_code dcs_expand(dcs_draft *draft, double field_energy, dcs_experiment *experiment,
                    dcs_error *error);

#endif
