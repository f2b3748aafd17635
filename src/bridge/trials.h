/* dcsmc.problems and dcsmc.evaluate: an experiment's trials, with Python as the decoder.
 *
 * The trials are those of `dcsmc run` with decoder = joint, on one core. Python asks for one step
 * after another. Where a step is a problem, it writes its estimate before it asks for the next. */
#ifndef DCS_BRIDGE_TRIALS_H
#define DCS_BRIDGE_TRIALS_H

#include <stddef.h>
#include <stdint.h>

#include "bridge/bridge.h"

typedef enum {
    DCS_STEP_END,     /* all trials are done */
    DCS_STEP_POINT,   /* a point of the sweep begins */
    DCS_STEP_PROBLEM, /* an observation waits for its estimate */
    DCS_STEP_PILOT    /* nothing to do but to see to an interrupt */
} dcs_step_kind;

/* _trials.py has the same layout. The pointers hold until the next step, unless it says otherwise.
 */
typedef struct {
    uint64_t kind;

    /* From the start; the texts hold until the first step. */
    const char *note;                        /* lines for the user, or NULL */
    const char *positions_hash, *field_hash; /* as a result has them */
    uint64_t points, trials;

    /* From a DCS_STEP_POINT to the next. */
    const char *swept; /* a line KEY=VALUE for each swept key */
    const char *basis_name;
    uint64_t n, cells;
    const double *basis; /* N×N, with one vector a column */
    double *estimate;    /* N values, for Python to fill */

    /* In a DCS_STEP_PROBLEM. */
    uint64_t trial, cell, rows;
    const char *scheme;
    double R, p, L, I; /* NaN for an axis that the scheme lacks */
    const double *matrix, *y, *x;
    double noise_variance, epsilon;
} dcs_step;

typedef struct dcs_bridge_trials dcs_bridge_trials;

/* Reads and checks the experiment; the arguments are those of a dcs_experiment_source, and must set
 * decoder = joint. `step` is filled in from now on, and must outlive the trials. */
DCS_EXPORT dcs_code dcs_bridge_trials_create(dcs_bridge_trials **trials, const char *path,
                                             size_t count, const char *const *overrides,
                                             dcs_step *step, dcs_error *error);

/* Takes NULL, and trials that have not ended. */
DCS_EXPORT void dcs_bridge_trials_destroy(dcs_bridge_trials *trials);

/* Works up to the next step. After a failure there are no more. */
DCS_EXPORT dcs_code dcs_bridge_trials_step(dcs_bridge_trials *trials, dcs_error *error);

/* After DCS_STEP_END: writes the result, in which Python's decoder has the name joint. */
DCS_EXPORT dcs_code dcs_bridge_trials_save(dcs_bridge_trials *trials, const char *path,
                                           dcs_error *error);

#endif
