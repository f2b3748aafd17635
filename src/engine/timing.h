/* How long an experiment will take on one core. */
#ifndef DCS_ENGINE_TIMING_H
#define DCS_ENGINE_TIMING_H

#include "engine/setup.h"

typedef struct {
    double setup, pilot, trials; /* seconds, over all points; `pilot` is 0 if there is none */
    size_t measured; /* the points that were timed on this core; the rest go by operation counts */
} dcs_timing;

/* For a set-up that has been opened with trials. Measures a sample, unless that would take more
 * than a few seconds. The model is of no use for a run afterwards. Fails if a trial does. */
dcs_code dcs_time_experiment(dcs_setup *setup, dcs_timing *timing, dcs_error *error);

#endif
