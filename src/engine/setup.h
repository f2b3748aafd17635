/* From the user's experiment file to a model that is ready for trials, on every rank. */
#ifndef DCS_ENGINE_SETUP_H
#define DCS_ENGINE_SETUP_H

#include "engine/team.h"
#include "simulate/budget.h"
#include "simulate/model.h"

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
} dcs_setup;

/* On rank 0, with an empty `setup`: reads and checks the experiment, makes sure that it fits in
 * memory, with trials or without, and creates the model, which is not yet analysed. Refuses bad
 * input and work that does not fit. `setup` is the caller's to release either way, and must not be
 * copied. */
dcs_code dcs_setup_open(dcs_setup *setup, const dcs_team *team, dcs_recipe recipe, bool with_trials,
                        dcs_error *error);

/* On all ranks, which get the same code, once rank 0 has opened its set-up and analysed the model:
 * gives the others, whose `setup` is empty, a model for trials. So rank 0 alone reads files and
 * computes spectra. Refuses if the model does not fit in some rank's memory. */
dcs_code dcs_setup_broadcast(dcs_setup *setup, const dcs_team *team, dcs_error *error);

/* Frees all that the set-up holds. */
void dcs_setup_release(dcs_setup *setup);

#endif
