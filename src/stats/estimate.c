#include "stats/estimate.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

/* The error of a mean of n terms whose squared deviations add up to `scatter`. That can be
 * negative by rounding, and is NaN where the squares have overflowed. */
static double error_of_mean(double scatter, double n)
{
    return n > 1 ? sqrt((scatter <= 0 ? 0 : scatter) / (n * (n - 1))) : NAN;
}

/* Σ(a − ā)(b − b̄). */
static double scatter_of(const dcs_sum *products, const dcs_sum *a, const dcs_sum *b, double n)
{
    return dcs_sum_value(products) - dcs_sum_value(a) * dcs_sum_value(b) / n;
}

dcs_estimate dcs_mean(const dcs_sum *sum, const dcs_sum *squares, double n)
{
    return (dcs_estimate){dcs_sum_value(sum) / n,
                          error_of_mean(scatter_of(squares, sum, sum, n), n)};
}

dcs_estimate dcs_root_ratio(const dcs_moments *a, const dcs_moments *b, double n)
{
    const double baseline = dcs_sum_value(&b->sum), ratio = dcs_sum_value(&a->sum) / baseline;
    const double scatter = dcs_sum_value(&a->squares) - 2 * ratio * dcs_sum_value(&a->products) +
                           ratio * ratio * dcs_sum_value(&b->squares); /* Σ(a − ratio·b)² */
    const double root = sqrt(ratio);
    return (dcs_estimate){root, error_of_mean(scatter, n) / (baseline / n) / (2 * root)};
}

dcs_estimate dcs_quantile(dcs_bins bins, const uint32_t *counts, double n, double lambda)
{
    const double level = gsl_cdf_ugaussian_P(lambda), rank = fmin(level * n, n - 0.5);
    const double spread = sqrt(n * level * (1 - level)); /* of the count below the quantile */
    const double reach = fmax(1, DCS_Z95 * spread);
    const double low = fmax(0.5, rank - reach), high = fmin(n - 0.5, rank + reach);
    const double slope =
        (dcs_histogram_value(bins, counts, high) - dcs_histogram_value(bins, counts, low)) /
        (high - low);
    /* With no sample to be expected above the quantile, the samples say nothing of its error. */
    return (dcs_estimate){dcs_histogram_value(bins, counts, rank),
                          n * (1 - level) >= 1 ? slope * spread : NAN};
}

/* For standard normals with correlation ρ, the correlation of the events that each exceeds λ:
 * (1/2π)·∫ exp(−λ²/(1 + sin t)) dt from 0 to asin ρ, over Φ(λ)(1 − Φ(λ)). By Simpson's rule. */
static double exceedance_correlation(double rho, double lambda)
{
    enum { PANELS = 16 };
    const double width = asin(fmax(0, fmin(1, rho))) / PANELS;
    double sum = 0;
    for (int i = 0; i <= PANELS; i++) {
        const double weight = i == 0 || i == PANELS ? 1 : 2 + 2 * (i % 2);
        sum += weight * exp(-lambda * lambda / (1 + sin(i * width)));
    }
    const double tail = gsl_cdf_ugaussian_Q(lambda);
    return fmin(1, sum * width / 3 / (2 * M_PI) / (tail * (1 - tail)));
}

double dcs_quantile_correlation(const dcs_moments *a, const dcs_moments *b, double n, double lambda,
                                double both_exceed)
{
    const double rho = scatter_of(&a->products, &a->sum, &b->sum, n) /
                       sqrt(scatter_of(&a->squares, &a->sum, &a->sum, n) *
                            scatter_of(&b->squares, &b->sum, &b->sum, n));
    const double tail = gsl_cdf_ugaussian_Q(lambda);
    const double known = (both_exceed - tail * tail) / (tail * (1 - tail));
    return fmin(1, fmax(known, exceedance_correlation(rho, lambda)));
}

dcs_estimate dcs_root_quantile_ratio(dcs_estimate a, dcs_estimate b, double correlation)
{
    const double of_a = a.error / a.value, of_b = b.error / b.value;
    const double variance = (of_a - of_b) * (of_a - of_b) + 2 * (1 - correlation) * of_a * of_b;
    const double root = sqrt(a.value / b.value);
    return (dcs_estimate){root, root * sqrt(variance) / 2};
}
