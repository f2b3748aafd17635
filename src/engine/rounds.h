/* The main loop of a run: short rounds of trials, with no rank waiting for another.
 *
 * As a rank starts a round it posts a ballot: how many trials it wants in the next round, and
 * whether it has cause to stop or to save. The ballot is counted while the ranks work. At the end
 * of the round each rank works out from it, as all the others do, who runs which trials next. So a
 * rank can be up to a round ahead of the slowest. Trials are dealt in order and every round is
 * finished, so what a run has done never has holes. Sums leave a rank only when they are needed. */
#ifndef DCS_ENGINE_ROUNDS_H
#define DCS_ENGINE_ROUNDS_H

#include "engine/progress.h"
#include "engine/team.h"
#include "result/result.h"
#include "simulate/model.h"

typedef enum { DCS_FINISHED, DCS_OUT_OF_TIME, DCS_SIGNALLED } dcs_ending;

typedef struct {
    const dcs_team *team;
    const dcs_model *model;
    dcs_result *result; /* on other ranks than 0, only its pool, tally and `done` are used */
    dcs_range wanted;
    double deadline; /* by dcs_now */
    dcs_progress progress;
    /* Rank 0 calls it with the result summarised: at each checkpoint, and at the end. */
    dcs_code (*save)(void *context, dcs_error *error);
    void *context;
} dcs_rounds;

/* On all ranks. They all return the same. */
dcs_code dcs_rounds_run(dcs_rounds *rounds, dcs_ending *ending, dcs_error *error);

#endif
