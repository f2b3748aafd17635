#include "stats/estimate.h"

#include <float.h>
#include <math.h>

/* The error of a mean of n terms whose squared deviations add up to `scatter`. That can be
 * negative by rounding, and is NaN where the squares have overflowed. */
static double error_of_mean(double scatter, double n)
{
    return n > 1 ? sqrt((scatter <= 0 ? 0 : scatter) / (n * (n - 1))) : NAN;
}

dcs_estimate dcs_mean(const dcs_sum *sum, const dcs_sum *squares, double n)
{
    const double total = dcs_sum_value(sum);
    return (dcs_estimate){total / n, error_of_mean(dcs_sum_value(squares) - total * total / n, n)};
}

dcs_estimate dcs_root_ratio(const dcs_moments *a, const dcs_moments *b, double n)
{
    const double baseline = dcs_sum_value(&b->sum), ratio = dcs_sum_value(&a->sum) / baseline;
    const double scatter = dcs_sum_value(&a->squares) - 2 * ratio * dcs_sum_value(&a->products) +
                           ratio * ratio * dcs_sum_value(&b->squares); /* Σ(a − ratio·b)² */
    /* Where a is nearly b those terms cancel, and their rounding would claim an error of 0. */
    const double least = ratio == 1 ? 0 : DBL_EPSILON * dcs_sum_value(&a->squares);
    const double root = sqrt(ratio);
    return (dcs_estimate){root, error_of_mean(scatter < least ? least : scatter, n) /
                                    (baseline / n) / (2 * root)};
}
