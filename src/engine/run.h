/* A whole run: set up, go on from the output if it exists, run the trials, and save. */
#ifndef DCS_ENGINE_RUN_H
#define DCS_ENGINE_RUN_H

#include "engine/rounds.h"
#include "engine/study.h"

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
    dcs_result result; /* filled on rank 0; the caller's to release on every rank */
    dcs_ending ending;
    bool untouched; /* the output was finished already */
    dcs_range wanted;
    uint64_t new_trials;
} dcs_outcome;

/* On all ranks. They all get the same code and ending. */
dcs_code dcs_run(const dcs_team *team, const dcs_job *job, dcs_outcome *outcome, dcs_error *error);

/* Adds to a refusal of an existing output how to get past it. */
dcs_code dcs_advise_force(dcs_code code, dcs_error *error);

#endif
