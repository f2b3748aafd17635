/* Quantiles of squared norms and their ratios, with their errors, from histograms of n trials. */
#ifndef DCS_STATS_QUANTILE_H
#define DCS_STATS_QUANTILE_H

#include "stats/estimate.h"
#include "stats/histogram.h"

/* The Φ(λ) quantile, with the error that the order statistics around it show. */
dcs_estimate dcs_quantile(dcs_bins bins, const uint32_t *counts, double n, double lambda);

/* A squared norm a, and a baseline b from the same trials. */
typedef struct {
    double n, lambda;
    dcs_bins bins;
    const dcs_moments *a, *b;
    const uint32_t *b_counts;
    double equal; /* the chance that a is b itself, by a cause that is independent of b; or 0 */
} dcs_norm_pairs;

/* √(a/b) for their two quantiles from dcs_quantile, with the delta method's error.
 *
 * The quantiles move apart only by the trials in which one of a and b exceeds its quantile and the
 * other does not. Histograms cannot show how many those are, so a model counts them. It takes the
 * pairs that are not equal for squared norms of correlated Gaussian vectors. */
dcs_estimate dcs_root_quantile_ratio(const dcs_norm_pairs *pairs, dcs_estimate a, dcs_estimate b);

#endif
