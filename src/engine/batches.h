/* The main loop of a run: short batches of trials, with no rank waiting for another.
 *
 * As a rank starts a batch it begins an all-reduce of a control vector: how many trials it wants in
 * the next batch, and whether it has cause to stop or to save. That overlaps with the work. At the
 * end of the batch each rank works out from it, as all the others do, who runs which trials next.
 * So a rank can be up to a batch ahead of the slowest. Trials are assigned in order and every batch
 * is finished, so what a run has done never has holes. Sums leave a rank only when needed. */
#ifndef DCS_ENGINE_BATCHES_H
#define DCS_ENGINE_BATCHES_H

#include "engine/progress.h"
#include "engine/stopping.h"
#include "engine/team.h"
#include "simulate/trial.h"
#include "stats/ranges.h"

/* What lasts from one phase of a run to the next. Every rank has its own. */
typedef struct {
    const dcs_team *team;
    dcs_deadline deadline;
    bool quiet;
    /* Rank 0 calls it at each checkpoint, just after `collect`. NULL for no checkpoints. */
    dcs_code (*save)(void *context, dcs_error *error);
    void *context;
    dcs_progress *progress; /* one for all phases, as in a sweep; or NULL, and each shows its own */

    double last_save, save_seconds; /* when the last checkpoint ended, and how long it took */
    bool advanced;                  /* some trial, or pilot trial, has been run */
    dcs_stop stop;                  /* the same on all ranks */
} dcs_session;

/* A session with no checkpoints, which ends at `limit` (by dcs_now; it may be infinite). */
dcs_session dcs_session_start(const dcs_team *team, double limit, bool quiet);

/* On all ranks, between phases, which may each be too brief to do this themselves: sets `stop` if
 * there is cause to, and otherwise saves if `interval` seconds have passed since the last
 * checkpoint. Fails if that does. */
dcs_code dcs_session_pause(dcs_session *session, double interval, dcs_error *error);

/* A stretch of numbered trials, and what to do with them. */
typedef struct {
    const dcs_model *model;
    dcs_range trials;
    bool milestones; /* collect at each dcs_next_milestone too */
    dcs_progress *progress;
    /* Adds one trial to this rank's sums. */
    dcs_code (*run)(void *context, dcs_trial *trial, uint64_t index, dcs_error *error);
    /* On all ranks: moves their sums to rank 0. `fresh` are the trials run since the last call.
     * It may set `enough`, alike on all ranks, to end the phase. */
    dcs_code (*collect)(void *context, dcs_range fresh, bool *enough, dcs_error *error);
    void *context;
} dcs_phase;

/* On all ranks, which all return the same. Runs the phase until its end, or until there is cause to
 * stop, which it then leaves in the session. After DCS_OK all that was run has been collected, but
 * not saved. However near the deadline is, a session runs one batch, so that a job that requeues
 * itself advances. Fails if a trial, `collect` or a checkpoint does, on any rank. */
dcs_code dcs_run_batches(dcs_session *session, const dcs_phase *phase, dcs_error *error);

#endif
