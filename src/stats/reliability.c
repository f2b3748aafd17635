#include "stats/reliability.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

#include "stats/estimate.h"

static const double EVENTS = 50, TAIL_SAMPLES = 15;
static const double FEWEST_TO_RULE_OUT = 1000, MOST_TO_RULE_OUT = 10000;

/* The order statistics three standard deviations to each side of a quantile lie about twice as far
 * above it as below in a smooth tail. */
static const double REACH = 3, MOST_LOPSIDED = 8;

double dcs_trials_for_event(double chance)
{
    return chance > 0 ? ceil(EVENTS / chance) : 0;
}

double dcs_trials_for_mean(const dcs_sum *sum, const dcs_sum *squares, double n)
{
    const double total = dcs_sum_value(sum);
    const double effective = total > 0 ? total / dcs_sum_value(squares) * total : n;
    return fmax(DCS_FEWEST_TRIALS, ceil(n * EVENTS / effective));
}

double dcs_trials_for_outlier(const dcs_sum *sum, const dcs_sum *squares, double n, double size)
{
    const double error = dcs_mean(sum, squares, n).error;
    return size > 0 ? fmin(MOST_TO_RULE_OUT, ceil(size * size / (n * error * error))) : 0;
}

double dcs_trials_for_failures(const dcs_sum *sum, const dcs_sum *squares, double n, double size)
{
    /* A failure that nothing foretells leaves an estimate of about 0, and so an error of 1. */
    const double to_rule_out = ceil(10 * DCS_UNSEEN_EVENTS / (dcs_sum_value(sum) / n));
    return fmin(dcs_trials_for_outlier(sum, squares, n, size),
                fmax(FEWEST_TO_RULE_OUT, to_rule_out));
}

double dcs_foreseen_outlier(dcs_bins bins, const uint32_t *counts, double n)
{
    const double near = dcs_histogram_value(bins, counts, n * gsl_cdf_ugaussian_P(1));
    const double far = dcs_histogram_value(bins, counts, n * gsl_cdf_ugaussian_P(2));
    return far * pow(fmin(4, far / near), 1.25);
}

double dcs_trials_for_quantile(dcs_bins bins, const uint32_t *counts, double n, double lambda)
{
    const double level = gsl_cdf_ugaussian_P(lambda), tail = gsl_cdf_ugaussian_Q(fabs(lambda));
    const double needed = fmax(DCS_FEWEST_TRIALS, ceil(TAIL_SAMPLES / tail));
    if (n < needed) {
        return needed;
    }
    const double rank = level * n, reach = REACH * sqrt(n * tail * (1 - tail));
    const double quantile = dcs_histogram_value(bins, counts, rank);
    const double below = log(quantile / dcs_histogram_value(bins, counts, rank - reach));
    const double above = log(dcs_histogram_value(bins, counts, rank + reach) / quantile);
    return above <= MOST_LOPSIDED * below && below <= MOST_LOPSIDED * above ? needed : 2 * n;
}
