/* Where a noisy curve, known only at the points of a grid, comes down to a limit. */
#ifndef DCS_STATS_CROSSING_H
#define DCS_STATS_CROSSING_H

#include <stdbool.h>

#include "stats/estimate.h"

typedef struct {
    size_t count;
    const double *x; /* `count` rising values, none of them negative */
    dcs_estimate (*at)(const void *context, size_t i);
    const void *context;
    /* A rising function under which the curve is nearly straight, or NULL if it is so already.
     * Where that is not finite, the values are interpolated as they are. */
    double (*straighten)(double value);
    double limit;
    bool lasting; /* the curve must stay at or under the limit from there on, not just get there */
} dcs_curve;

/* The bands are for 95%. A value is NaN if its side of the band never meets the limit. Where the
 * grid's first point meets it, that point is only an upper limit, and the bands reach down to 0. */
typedef struct {
    double first;     /* the least x of the grid that meets the limit */
    double after, by; /* the crossing is after this x of the grid, and by that one */
    bool below_grid;  /* no x surely fails, so `after` is 0 and may itself be the crossing */
    double fine;      /* interpolated between `first` and the x before it */
    double fine_low, fine_high; /* for chance and for the error of interpolating */
} dcs_crossing;

dcs_crossing dcs_find_crossing(const dcs_curve *curve);

/* The index of the least x at which value + margin·error meets the limit, or `count`. */
size_t dcs_crossing_index(const dcs_curve *curve, double margin);

#endif
