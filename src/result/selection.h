/* Choosing points of a sweep and places on the grid, as `--at KEY=VALUE` does. */
#ifndef DCS_RESULT_SELECTION_H
#define DCS_RESULT_SELECTION_H

#include "result/sweep.h"

/* All zero selects everything. */
typedef struct {
    bool fixed[DCS_MAX_SWEPT_KEYS];
    size_t places[DCS_MAX_SWEPT_KEYS]; /* among the values of each axis that is fixed */
    unsigned grid_axes;                /* those of R, p and L that are fixed */
    dcs_place place;                   /* on them */
} dcs_selection;

/* From `count` texts of the form KEY=VALUE. Refuses a key that is neither swept nor R, p or L, a
 * second value for a key, and a value that the result lacks, and says what there is. */
dcs_code dcs_select(const dcs_experiment *experiment, const char *const *texts, size_t count,
                    dcs_selection *selection, dcs_error *error);

bool dcs_is_selected(const dcs_experiment *experiment, const dcs_selection *selection,
                     size_t point);

/* Whether a place agrees with the selection on each of a scheme's `axes`. */
bool dcs_is_place_selected(const dcs_selection *selection, unsigned axes, dcs_place place);

/* Refuses a selection that leaves open a key which the site gives, as it does the SNR. The others,
 * such as M, are the designer's to choose. */
dcs_code dcs_require_one_site(const dcs_experiment *experiment, const dcs_selection *selection,
                              dcs_error *error);

typedef struct {
    char text[160];
} dcs_axis_text;

/* One value of an axis; and all of them, with "..." in place of those that do not fit. */
dcs_axis_text dcs_axis_value(const dcs_axis *axis, size_t place);
dcs_axis_text dcs_axis_values(const dcs_axis *axis);

#endif
