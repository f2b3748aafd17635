/* From the user's experiment file to a model that is ready for trials, on every rank. */
#ifndef DCS_ENGINE_STUDY_H
#define DCS_ENGINE_STUDY_H

#include "engine/team.h"
#include "simulate/budget.h"
#include "simulate/pilot.h"

/* Where an experiment comes from. */
typedef struct {
    const char *path; /* NULL for the defaults */
    const char *const *overrides;
    size_t override_count;
    const char *resumed; /* the result that a run would go on with, or NULL */
} dcs_recipe;

/* All zero is safe to release. */
typedef struct {
    dcs_pool pool;
    const char *text; /* the resolved experiment */
    dcs_budget budget;
    dcs_model model;
} dcs_study;

/* On rank 0: reads and checks the experiment, makes sure that it fits in memory, with trials or
 * without, and creates the model. */
dcs_code dcs_study_open(dcs_study *study, const dcs_team *team, dcs_recipe recipe, bool with_trials,
                        dcs_error *error);

/* On all ranks, after dcs_study_open. Rank 0 alone reads files and computes spectra. */
dcs_code dcs_study_spread(dcs_study *study, const dcs_team *team, dcs_error *error);

/* On all ranks: runs the pilot, if the model needs one. A signal cuts it short, and the model is
 * then of no use for trials. */
dcs_code dcs_study_calibrate(dcs_study *study, const dcs_team *team, dcs_error *error);

/* On one rank, after dcs_study_open: puts measured times in the budget in place of counted ones,
 * unless that would take more than a few seconds. */
dcs_code dcs_study_time(dcs_study *study, bool *measured, dcs_error *error);

void dcs_study_release(dcs_study *study);

#endif
