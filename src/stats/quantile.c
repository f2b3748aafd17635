/* A value's score is Φ⁻¹ of the share of samples below it, so the quantile has the score λ. */
#include "stats/quantile.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>
#include <math.h>

/* Of the event that a sample exceeds its quantile. */
static double exceedance_variance(double lambda)
{
    return gsl_cdf_ugaussian_P(lambda) * gsl_cdf_ugaussian_Q(lambda);
}

/* The standard error of the sample quantile's true score. */
static double score_error(double n, double lambda)
{
    return sqrt(exceedance_variance(lambda) / n) / gsl_ran_ugaussian_pdf(lambda);
}

/* The slope is taken over scores. Over ranks a tail is so curved that it would come out high. */
dcs_estimate dcs_quantile(dcs_bins bins, const uint32_t *counts, double n, double lambda)
{
    const double level = gsl_cdf_ugaussian_P(lambda), rank = fmin(level * n, n - 0.5);
    const double reach = fmax(1, DCS_Z95 * sqrt(n * exceedance_variance(lambda)));
    const double low = fmax(0.5, rank - reach), high = fmin(n - 0.5, rank + reach);
    const double slope =
        (dcs_histogram_value(bins, counts, high) - dcs_histogram_value(bins, counts, low)) /
        (gsl_cdf_ugaussian_Pinv(high / n) - gsl_cdf_ugaussian_Pinv(low / n));
    /* With no sample to be expected above the quantile, the samples say nothing of its error. */
    return (dcs_estimate){dcs_histogram_value(bins, counts, rank),
                          n * (1 - level) >= 1 ? slope * score_error(n, lambda) : NAN};
}

/* The correlation of the unequal pairs' scores near the quantile, where b grows by `slope` for each
 * unit of score. It starts from the correlation ρ of their values. Between squared norms, a − b has
 * a variance in proportion to b, and so 1 − ρ shrinks or grows by the factor `local` there. */
static double score_correlation(const dcs_norm_pairs *pairs, double quantile, double slope)
{
    const double n = pairs->n, equal = pairs->equal;
    const double b = dcs_sum_value(&pairs->b->sum) / n, bb = dcs_sum_value(&pairs->b->squares) / n;
    const double a = (dcs_sum_value(&pairs->a->sum) / n - equal * b) / (1 - equal);
    const double aa = (dcs_sum_value(&pairs->a->squares) / n - equal * bb) / (1 - equal);
    const double ab = (dcs_sum_value(&pairs->a->products) / n - equal * bb) / (1 - equal);
    const double rho = (ab - a * b) / sqrt((aa - a * a) * (bb - b * b));
    const double local = (bb - b * b) * (quantile / b) / (slope * slope);
    return rho > 0 ? pow(fmin(1, rho), fmin(1, local)) : 0;
}

/* For standard normals with the correlation ρ, the chance that the first exceeds h or the second k,
 * but not both. By the midpoint rule, it is
 *
 *     |Φ(h) − Φ(k)| + (1/π)·∫ exp(−(h − k)²/(2 sin² t) − hk/(1 + cos t)) dt   from 0 to acos ρ */
static double chance_of_just_one(double h, double k, double rho)
{
    enum { PANELS = 16 };
    const double width = acos(rho) / PANELS;
    double sum = 0;
    for (int i = 0; i < PANELS && width > 0; i++) {
        const double t = (i + 0.5) * width, apart = (h - k) / sin(t);
        sum += exp(-apart * apart / 2 - h * k / (1 + cos(t)));
    }
    return fabs(gsl_cdf_ugaussian_Q(h) - gsl_cdf_ugaussian_Q(k)) + sum * width / M_PI;
}

/* A quantile is interpolated between the counts at the two edges of its bin. Where a and b differ
 * by much less than a bin, those vary independently, which takes a third off the variance. */
static double smoothing_by_bins(double bin_width, double mean_difference)
{
    return 1 - bin_width / (bin_width + mean_difference) / 3;
}

/* 2(1 − c), for the correlation c of the two quantiles. */
static double discord(const dcs_norm_pairs *pairs, dcs_estimate a, dcs_estimate b)
{
    const double n = pairs->n, lambda = pairs->lambda, equal = pairs->equal;
    const double tail = gsl_cdf_ugaussian_Q(lambda), slope = b.error / score_error(n, lambda);
    /* The shares of the equal pairs, and of the others, in which a exceeds its quantile. */
    const double equal_above = dcs_histogram_above(pairs->bins, pairs->b_counts, a.value) / n;
    const double others_above = (tail - equal * equal_above) / (1 - equal);
    const double score = gsl_cdf_ugaussian_Qinv(fmax(1e-9, fmin(1 - 1e-9, others_above)));

    const double others =
        chance_of_just_one(score, lambda, score_correlation(pairs, b.value, slope));
    /* Equal pairs count where they lie between the two quantiles. The others open some of that gap
     * by chance, with a variance of their own number. */
    const double gap = equal * (equal_above - tail), unequal = (1 - equal) * others;
    const double all = sqrt(fmax(0, gap * gap - unequal / n)) + unequal;
    return all / exceedance_variance(lambda) *
           smoothing_by_bins(dcs_bin_width(pairs->bins, b.value),
                             slope * others / gsl_ran_ugaussian_pdf(lambda));
}

dcs_estimate dcs_root_quantile_ratio(const dcs_norm_pairs *pairs, dcs_estimate a, dcs_estimate b)
{
    const double of_a = a.error / a.value, of_b = b.error / b.value;
    const double root = sqrt(a.value / b.value);
    double variance = (of_a - of_b) * (of_a - of_b);
    if (isfinite(variance) && pairs->equal < 1) {
        variance += discord(pairs, a, b) * of_a * of_b;
    }
    return (dcs_estimate){root, root * sqrt(variance) / 2};
}
