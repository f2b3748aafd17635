/* An experiment as the user gives it: one point, or a sweep.
 *
 * A key that is given several values is an axis of the sweep. The points are all combinations of
 * the axes' values, and each is a plain set of parameters that could be run alone. They share the
 * grid, the schemes, the decoders and the keys of [run]. */
#ifndef DCS_INPUT_EXPERIMENT_H
#define DCS_INPUT_EXPERIMENT_H

#include "input/keys.h"

/* A variable of a result has up to 5 axes of its own, beside those of the sweep. */
enum { DCS_MAX_SWEPT_KEYS = 6, DCS_MAX_POINTS = 100000 };

typedef struct {
    const dcs_key *key;
    dcs_list values; /* two or more; for a choice, the numbers of the choices */
} dcs_axis;

typedef struct {
    size_t axis_count;                 /* 0 if nothing is swept */
    dcs_axis axes[DCS_MAX_SWEPT_KEYS]; /* in the order of dcs_keys */
    size_t point_count;
    dcs_parameters *points; /* the last axis varies fastest */
    const char *text;       /* resolved, as INI; restoring it gives the same points */
    const char *confounded; /* which defaults change along the sweep, in words; or "" */
} dcs_experiment;

typedef struct {
    const char *path;             /* NULL for the defaults */
    const char *stored;           /* if `path` is a result, the experiment that it holds */
    const char *const *overrides; /* each KEY=VALUE, applied in order */
    size_t override_count;
} dcs_experiment_source;

/* Reads the experiment and the files that it names, fills in the defaults that depend on other
 * keys, and checks every point. A refusal names the point. All that it returns lives in `pool`.
 * `note` gets lines for the user, or NULL: it tells of keys that were given and have no effect,
 * and of how a file was read where that was a choice. */
dcs_code dcs_experiment_load(dcs_pool *pool, dcs_experiment_source source,
                             dcs_experiment *experiment, dcs_site *site, const char **note,
                             dcs_error *error);

/* From an experiment's `text`, with the same checks. Opens no file. */
dcs_code dcs_experiment_restore(dcs_pool *pool, const char *text, dcs_experiment *experiment,
                                dcs_error *error);

/* The resolved experiment as INI text, in `pool`. */
dcs_code dcs_experiment_print(dcs_pool *pool, const dcs_experiment *experiment, const char **text,
                              dcs_error *error);

/* As dcs_parameters_match, for the axes and for every point. */
dcs_code dcs_experiment_match(const dcs_experiment *there, const dcs_experiment *here,
                              dcs_effect least, dcs_error *error);

/* The axis of a key, or NULL if it is not swept. */
const dcs_axis *dcs_experiment_axis(const dcs_experiment *experiment, const dcs_key *key);

/* Whether a key is not swept, but has a default that is not the same at all points. */
bool dcs_experiment_follows(const dcs_experiment *experiment, const dcs_key *key);

/* A key's value or values as text in `pool`; "" if it is not set, has no effect, or follows the
 * sweep. NULL if memory runs out. */
const char *dcs_experiment_value(dcs_pool *pool, const dcs_experiment *experiment,
                                 const dcs_key *key);

/* For work that takes one point: refuses a sweep, and says how to choose a point. */
dcs_code dcs_refuse_sweep(const dcs_experiment *experiment, dcs_error *error);

/* The first point at which a key has an effect, or NULL. */
const dcs_parameters *dcs_point_using(const dcs_experiment *experiment, const dcs_key *key);

/* A point's place among the values of axis number `axis`. */
size_t dcs_point_place(const dcs_experiment *experiment, size_t point, size_t axis);

/* As in "M = 20, weights = metropolis"; empty if nothing is swept. */
typedef struct {
    char text[DCS_MAX_SWEPT_KEYS * 48];
} dcs_point_name;

dcs_point_name dcs_name_point(const dcs_experiment *experiment, size_t point);

/* Passes `code` on, and in a sweep puts the point's name before the message of a failure. */
dcs_code dcs_blame_point(const dcs_experiment *experiment, size_t point, dcs_code code,
                         dcs_error *error);

#endif
