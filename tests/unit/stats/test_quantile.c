/* The ratio of two quantiles, against its spread over repeats. The samples are b = ‖u‖² and
 * a = ‖r·u + √(1 − r²)·v‖² for standard normal vectors u and v, so their quantiles are equal. */
#include "check.h"

#include <gsl/gsl_statistics.h>

#include "base/random.h"
#include "stats/quantile.h"

enum { SAMPLES = 1500, REPEATS = 600, LENGTH = 6, MOST_BINS = 1000 };

static const double LAMBDA = 2;

typedef struct {
    double r;
    double equal; /* the share of pairs that have r = 1 */
    double scale; /* of a */
} pairing;

static dcs_estimate estimate_once(uint32_t repeat, pairing how)
{
    static double u[SAMPLES * LENGTH], v[SAMPLES * LENGTH];
    dcs_draw_gaussians((dcs_draws){.trial = repeat}, DCS_DRAW_SIGNAL, 1, COUNT(u), u);
    dcs_draw_gaussians((dcs_draws){.trial = repeat}, DCS_DRAW_NOISE, 1, COUNT(v), v);
    const dcs_bins bins = dcs_bins_covering(1e-3, 1e4);
    assert_true(bins.count <= MOST_BINS);
    uint32_t a_counts[MOST_BINS] = {0}, b_counts[MOST_BINS] = {0};
    dcs_moments a_moments = {0}, b_moments = {0};
    for (size_t i = 0; i < SAMPLES; i++) {
        const double r = (double)i < how.equal * SAMPLES ? 1 : how.r;
        double a = 0, b = 0;
        for (size_t at = i * LENGTH; at < (i + 1) * LENGTH; at++) {
            a += how.scale * pow(r * u[at] + sqrt(1 - r * r) * v[at], 2);
            b += u[at] * u[at];
        }
        dcs_moments_add(&a_moments, a, b);
        dcs_moments_add(&b_moments, b, b);
        a_counts[dcs_bin_of(bins, a)]++;
        b_counts[dcs_bin_of(bins, b)]++;
    }
    const dcs_norm_pairs pairs = {SAMPLES,    LAMBDA,   bins,     &a_moments,
                                  &b_moments, b_counts, how.equal};
    return dcs_root_quantile_ratio(&pairs, dcs_quantile(bins, a_counts, SAMPLES, LAMBDA),
                                   dcs_quantile(bins, b_counts, SAMPLES, LAMBDA));
}

/* The standard deviation of REPEATS normal values has a relative error of 1/√(2·REPEATS). */
static void check_against_repeats(pairing how)
{
    double values[REPEATS], variance = 0;
    for (uint32_t repeat = 0; repeat < REPEATS; repeat++) {
        const dcs_estimate estimate = estimate_once(repeat, how);
        values[repeat] = estimate.value;
        variance += estimate.error * estimate.error / REPEATS;
    }
    const double deviation = gsl_stats_sd(values, 1, REPEATS);
    assert_near(gsl_stats_mean(values, 1, REPEATS), sqrt(how.scale), 4 * deviation / sqrt(REPEATS));
    assert_near(deviation / sqrt(variance), 1, 4 / sqrt(2 * REPEATS));
}

TEST(it_is_unbiased_and_varies_by_its_error_at_any_correlation)
{
    const double correlations[] = {0, 0.8, 0.97, 0.998};
    for (size_t i = 0; i < COUNT(correlations); i++) {
        check_against_repeats((pairing){.r = correlations[i], .scale = 3});
    }
}

TEST(it_does_so_where_most_pairs_are_equal)
{
    check_against_repeats((pairing){.r = 0.8, .equal = 0.8, .scale = 1});
    check_against_repeats((pairing){.r = 0, .equal = 0.95, .scale = 1});
}

TEST(a_multiple_of_the_baseline_has_its_root_and_no_error)
{
    const dcs_estimate multiple = estimate_once(0, (pairing){.r = 1, .scale = 4});
    assert_near(multiple.value, 2, 1e-12);
    assert_near(multiple.error, 0, 1e-4);
    const dcs_estimate same = estimate_once(0, (pairing){.equal = 1, .scale = 1});
    assert_near(same.value, 1, 0);
    assert_near(same.error, 0, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_is_unbiased_and_varies_by_its_error_at_any_correlation),
        cmocka_unit_test(it_does_so_where_most_pairs_are_equal),
        cmocka_unit_test(a_multiple_of_the_baseline_has_its_root_and_no_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
