/* Which keys each variable and attribute of a result depends on, and so which swept dimensions it
 * has. The rules go by name and never by value, so the shapes follow from the swept keys alone. */
#ifndef DCS_RESULT_DEPENDENCE_H
#define DCS_RESULT_DEPENDENCE_H

#include "base/dataset.h"
#include "input/experiment.h"

/* Bit a is set for axis a of an experiment. */
typedef unsigned dcs_axis_set;

/* Every axis, unless the variable is known not to depend on it. */
dcs_axis_set dcs_axes_of(const dcs_experiment *experiment, const char *variable);

/* The same for an attribute; none for one of the whole file. */
dcs_axis_set dcs_axes_of_attribute(const dcs_experiment *experiment, const char *name);

/* A variable of a sweep is a row of blocks, one for each combination of the swept keys that it
 * depends on. Points that differ only in other keys share a block, and the first of them, which is
 * run first, fills it. */
typedef struct {
    size_t index;
    bool first; /* the point is the first that has this block */
} dcs_sweep_block;
dcs_sweep_block dcs_block_of(const dcs_experiment *experiment, dcs_axis_set axes, size_t point);

/* How the points' values of an attribute make the file's. */
typedef enum { DCS_NO_TOTAL, DCS_TOTAL_SUM, DCS_TOTAL_LEAST, DCS_TOTAL_MOST } dcs_total;

/* An attribute that each point has for itself. If it depends on a swept key it becomes a variable,
 * and stays an attribute only if it has a total. */
typedef struct {
    const char *pattern; /* of its name, as for fnmatch */
    const char *keys;    /* that it depends on, with a space between them; NULL for all */
    const char *long_name;
    dcs_total total;
} dcs_point_attribute;

/* NULL for an attribute of the whole file, such as its provenance. */
const dcs_point_attribute *dcs_point_attribute_named(const char *name);

/* The label, without axes, of a key that can be swept. */
dcs_label dcs_label_of_key(const dcs_key *key);

#endif
