#include "decoder/link_noise.h"

#include <math.h>

/* The posterior is summed over s = variance·2^(step/2), for the prior's variance. That unit is
 * about one failure where they are rare, so the last step is as good as none. */
enum { HIGHEST_STEP = 14, STEPS = 80 };

/* Rarer failures are all alike to the sink, and the unit of s must stay finite. */
static const double FEWEST_FAILURES = 1e-100;

static double log_likelihood(size_t count, const dcs_noisy_entry *entries, double scale)
{
    double sum = 0;
    for (size_t j = 0; j < count; j++) {
        const double variance = entries[j].signal + entries[j].steady + scale * entries[j].failed;
        sum += log(variance) + entries[j].y * entries[j].y / variance;
    }
    return -sum / 2;
}

double dcs_link_noise_scale(size_t count, const dcs_noisy_entry *entries, double failures)
{
    const double variance = 3 / fmax(failures, FEWEST_FAILURES) + 1.0 / 3, shape = 1 / variance;
    const double width = M_LN2 / 2;
    double log_scales[STEPS], log_weights[STEPS], largest = -INFINITY;
    for (int i = 0; i < STEPS; i++) {
        const double log_units = (HIGHEST_STEP - i) * width, units = exp(log_units);
        log_scales[i] = log(variance) + log_units;
        log_weights[i] =
            shape * log_units - units + log_likelihood(count, entries, variance * units);
        if (i == STEPS - 1) { /* it also stands for all lower steps, a geometric series */
            log_weights[i] -= log(-expm1(-shape * width));
        }
        largest = fmax(largest, log_weights[i]);
    }
    double total = 0, moment = 0;
    for (int i = 0; i < STEPS; i++) {
        const double weight = exp(log_weights[i] - largest);
        total += weight;
        moment += weight * log_scales[i];
    }
    return exp(moment / total);
}

double dcs_link_noise_epsilon(size_t count, const dcs_noisy_entry *entries, double failures,
                              double margin)
{
    const double scale = failures > 0 ? dcs_link_noise_scale(count, entries, failures) : 0;
    double signal = 0, steady = 0, failed = 0;
    for (size_t j = 0; j < count; j++) {
        signal += entries[j].signal;
        steady += entries[j].steady;
        failed += scale * entries[j].failed;
    }
    const double noise_share = (steady + failed) / (signal + steady + failed);
    return sqrt(margin * steady + (1 + (margin - 1) * noise_share) * failed);
}
