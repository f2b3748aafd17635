/* A whole run: set up, go on from the output if it exists, run each point's trials, and save. */
#ifndef DCS_ENGINE_RUN_H
#define DCS_ENGINE_RUN_H

#include "engine/setup.h"
#include "engine/stopping.h"
#include "result/sweep.h"

typedef struct {
    dcs_recipe recipe;
    const char *output;
    bool force; /* start afresh, whatever the output holds */
    bool quiet;
    double start;           /* of the process, by dcs_now */
    double time_limit;      /* seconds from then; may be infinite */
    uint64_t shard, shards; /* K of N; N is 0 for a whole run */
} dcs_job;

typedef struct {
    dcs_sweep sweep; /* filled on rank 0; the caller's to release on every rank */
    dcs_stop stop;
    /* The rest holds on rank 0. */
    bool untouched;   /* the output was finished already */
    bool saved;       /* false if it was untouched, or if the run was stopped during the set-up */
    dcs_range wanted; /* of each point */
    uint64_t new_trials, new_pilot_trials;
} dcs_outcome;

/* On all ranks, which get the same code and `stop`. `setup` is empty, and is the caller's to
 * release, unless dcs_analysis_abandoned. Refuses bad input, and an output that is in use or of
 * another experiment. Fails if the deadline passes during a set-up before any trial, since it would
 * do so again.
 */
dcs_code dcs_run(const dcs_team *team, const dcs_job *job, dcs_setup *setup, dcs_outcome *outcome,
                 dcs_error *error);

/* Passes `code` on, and adds to a refusal of an existing output how to get past it. */
dcs_code dcs_advise_force(dcs_code code, dcs_error *error);

#endif
