#include "check.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics.h>

#include "base/random.h"
#include "stats/estimate.h"
#include "stats/quantile.h"

enum { SAMPLES = 5000 };

TEST(a_mean_and_its_error_are_gsls)
{
    static double values[SAMPLES];
    dcs_draw_gaussians((dcs_draws){0}, 0, 1, SAMPLES, values);
    dcs_moments moments = {0};
    for (size_t i = 0; i < SAMPLES; i++) {
        values[i] = 1e-20 * exp(values[i]);
        dcs_moments_add(&moments, values[i], 1);
    }
    const dcs_estimate mean = dcs_mean(&moments.sum, &moments.squares, SAMPLES);
    assert_near(mean.value / gsl_stats_mean(values, 1, SAMPLES), 1, 1e-13);
    assert_near(mean.error / (gsl_stats_sd(values, 1, SAMPLES) / sqrt(SAMPLES)), 1, 1e-12);
    assert_true(isnan(dcs_mean(&moments.sum, &moments.squares, 1).error));
}

TEST(squares_that_overflow_leave_the_error_unknown)
{
    dcs_moments moments = {0}, baseline = {0};
    for (int i = 1; i <= 3; i++) {
        dcs_moments_add(&moments, i * 1e200, i);
        dcs_moments_add(&baseline, i, i);
    }
    const dcs_estimate mean = dcs_mean(&moments.sum, &moments.squares, 3);
    assert_near(mean.value / 2e200, 1, 1e-13);
    assert_true(isnan(mean.error));
    assert_true(isnan(dcs_root_ratio(&moments, &baseline, 3).error));
}

TEST(a_quantile_of_norms_is_within_a_hundredth)
{
    static double squares[SAMPLES];
    static uint32_t counts[4000];
    const dcs_bins bins = dcs_bins_covering(1e-12, 1e20);
    assert_true(bins.count <= COUNT(counts));
    for (uint32_t trial = 0; trial < 40; trial++) {
        memset(counts, 0, sizeof counts);
        dcs_draw_gaussians((dcs_draws){.trial = trial}, 0, 0.05 * (1 + trial), SAMPLES, squares);
        for (size_t i = 0; i < SAMPLES; i++) {
            squares[i] = exp(squares[i] + trial / 2.0);
            counts[dcs_bin_of(bins, squares[i])]++;
        }
        gsl_sort(squares, 1, SAMPLES);
        const double sorted = squares[(size_t)(gsl_cdf_ugaussian_P(2) * SAMPLES)];
        assert_near(sqrt(dcs_quantile(bins, counts, SAMPLES, 2).value / sorted), 1, 0.01);
    }
}

TEST(a_quantile_beyond_the_bins_is_not_made_up)
{
    const dcs_bins bins = dcs_bins_covering(1, 2);
    uint32_t *counts = test_calloc(bins.count, sizeof *counts);
    counts[dcs_bin_of(bins, 0)] += 10;
    counts[dcs_bin_of(bins, INFINITY)] += 10;
    assert_true(isnan(dcs_histogram_value(bins, counts, 5)));
    assert_true(isinf(dcs_histogram_value(bins, counts, 15)));
    test_free(counts);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_mean_and_its_error_are_gsls),
        cmocka_unit_test(squares_that_overflow_leave_the_error_unknown),
        cmocka_unit_test(a_quantile_of_norms_is_within_a_hundredth),
        cmocka_unit_test(a_quantile_beyond_the_bins_is_not_made_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
