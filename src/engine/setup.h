/* From the user's experiment file to a model that is ready for trials, on every rank. Of a sweep's
 * models, only that of one point is in memory at a time. */
#ifndef DCS_ENGINE_SETUP_H
#define DCS_ENGINE_SETUP_H

#include "engine/team.h"
#include "input/experiment.h"
#include "simulate/model.h"
#include "simulate/requirements.h"

/* Where an experiment comes from. */
typedef struct {
    const char *path; /* of an experiment file or a result; NULL for the defaults */
    const char *const *overrides;
    size_t override_count;
    const char *resumed; /* the result that a run would go on with, or NULL */
} dcs_recipe;

/* The bytes that an experiment takes at its peak. */
typedef struct {
    double each_rank, rank_0; /* the second is what rank 0 takes on top */
} dcs_footprint;

/* All zero is safe to release. */
typedef struct {
    dcs_pool pool;
    dcs_experiment experiment;
    dcs_site site;
    dcs_footprint footprint;
    bool *needs_pilot; /* of each point, on rank 0 */

    /* The point that is selected. */
    size_t point;
    dcs_pool point_pool;
    dcs_requirements required;
    dcs_model model;
    bool created, analysed; /* the model has been */
} dcs_setup;

/* On rank 0, with an empty `setup`: reads the experiment, and makes sure that every point has a
 * model and that all fit in memory, with trials or without. Selects the first point. Refuses bad
 * input and work that does not fit. `setup` is the caller's to release either way, and must not be
 * copied. */
dcs_code dcs_setup_open(dcs_setup *setup, const dcs_team *team, dcs_recipe recipe, bool with_trials,
                        dcs_error *error);

/* Frees the model and creates that of `point`, which is not yet analysed. Does nothing if the point
 * is selected already. After dcs_setup_open it fails only for lack of memory. */
dcs_code dcs_setup_select(dcs_setup *setup, size_t point, dcs_error *error);

/* On all ranks, which get the same code, once rank 0 has opened its set-up: gives the experiment to
 * the others, whose `setup` is empty. So rank 0 alone reads files. Refuses if the work does not fit
 * in some rank's memory. */
dcs_code dcs_setup_broadcast(dcs_setup *setup, const dcs_team *team, dcs_error *error);

/* On all ranks, which have selected the same point: passes on what rank 0's analysis of the model
 * has found, as far as trials need it. So rank 0 alone computes spectra. */
void dcs_setup_broadcast_analysis(dcs_setup *setup, const dcs_team *team);

/* Frees all that the set-up holds. */
void dcs_setup_release(dcs_setup *setup);

#endif
