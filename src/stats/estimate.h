/* Estimates with their standard errors, from the sums over n trials. */
#ifndef DCS_STATS_ESTIMATE_H
#define DCS_STATS_ESTIMATE_H

#include "stats/sum.h"

/* Standard errors each side of an estimate that make a 95% band. */
#define DCS_Z95 1.959963984540054

typedef struct {
    double value;
    double error; /* NaN with fewer than two trials, or if their squares overflow */
} dcs_estimate;

/* Of a quantity a that is compared with a baseline b from the same trial. */
typedef struct {
    dcs_sum sum, squares, products; /* Σa, Σa², Σab */
} dcs_moments;

static inline void dcs_moments_add(dcs_moments *moments, double a, double b)
{
    dcs_sum_add(&moments->sum, a);
    dcs_sum_add(&moments->squares, a * a);
    dcs_sum_add(&moments->products, a * b);
}

dcs_estimate dcs_mean(const dcs_sum *sum, const dcs_sum *squares, double n);

/* √(mean a / mean b), with the delta method's error. */
dcs_estimate dcs_root_ratio(const dcs_moments *a, const dcs_moments *b, double n);

#endif
