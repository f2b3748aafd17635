/* The points of an experiment, one after another: each one's analysis, pilot and trials. */
#ifndef DCS_ENGINE_POINTS_H
#define DCS_ENGINE_POINTS_H

#include "engine/batches.h"
#include "engine/setup.h"
#include "result/sweep.h"

typedef struct {
    dcs_session *session;
    dcs_setup *setup; /* after dcs_setup_broadcast */
    /* These count on rank 0 alone. */
    dcs_sweep *sweep; /* summarised */
    dcs_range wanted; /* the trials of each point */
    bool outdated;    /* the closed forms that the sweep holds are of other keys */

    /* What dcs_run_points has done. The counts are rank 0's. */
    bool worth_saving; /* false if it was stopped before it had anything to add */
    uint64_t new_trials, new_pilot_trials;
} dcs_points;

/* On all ranks, which get the same code. Runs what the sweep lacks, until the end or until the
 * session is stopped. It saves at checkpoints, but not at its end. Fails if the deadline passes in
 * an analysis before any trial, since the next run would get no further. */
dcs_code dcs_run_points(dcs_points *points, dcs_error *error);

/* The trials of `wanted` that a summarised result lacks; none if it is precise enough. */
uint64_t dcs_trials_to_run(const dcs_result *result, dcs_range wanted);

#endif
