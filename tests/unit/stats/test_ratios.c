/* The ratio of means, and the rules that say when an error holds. The samples are pairs
 * a = exp(μ + s·u) and b = exp(s·v) of standard normals u and v with correlation ρ, whose means
 * are in the ratio exp(μ). */
#include "check.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics.h>

#include "base/random.h"
#include "stats/estimate.h"
#include "stats/reliability.h"

enum { SAMPLES = 1500, REPEATS = 300, MOST_BINS = 1000 };

static const double MU = 1, LAMBDA = 2;

typedef struct {
    double values[SAMPLES];
    dcs_moments moments;
    uint32_t counts[MOST_BINS];
} sample;

static dcs_bins bins(void)
{
    const dcs_bins covering = dcs_bins_covering(1e-3, 1e5);
    assert_true(covering.count <= MOST_BINS);
    return covering;
}

static void tally(sample *own, const sample *baseline)
{
    own->moments = (dcs_moments){0};
    memset(own->counts, 0, sizeof own->counts);
    const dcs_bins covering = bins();
    for (size_t i = 0; i < SAMPLES; i++) {
        dcs_moments_add(&own->moments, own->values[i], baseline->values[i]);
        own->counts[dcs_bin_of(covering, own->values[i])]++;
    }
}

static void draw_pairs(uint32_t repeat, double rho, sample *a, sample *b)
{
    const double s = 0.4;
    dcs_draw_gaussians((dcs_draws){.trial = repeat}, DCS_DRAW_SIGNAL, 1, SAMPLES, a->values);
    dcs_draw_gaussians((dcs_draws){.trial = repeat}, DCS_DRAW_NOISE, 1, SAMPLES, b->values);
    for (size_t i = 0; i < SAMPLES; i++) {
        a->values[i] = exp(MU + s * (rho * b->values[i] + sqrt(1 - rho * rho) * a->values[i]));
        b->values[i] = exp(s * b->values[i]);
    }
    tally(a, b);
    tally(b, b);
}

static dcs_estimate of_means(const sample *a, const sample *b)
{
    return dcs_root_ratio(&a->moments, &b->moments, SAMPLES);
}

/* The standard deviation of REPEATS normal values has a relative error of 1/√(2·REPEATS). */
TEST(a_ratio_of_means_is_unbiased_and_varies_by_its_error)
{
    static sample a, b;
    const double rhos[] = {0, 0.6, 0.95};
    for (size_t r = 0; r < COUNT(rhos); r++) {
        double values[REPEATS], variance = 0;
        for (uint32_t repeat = 0; repeat < REPEATS; repeat++) {
            draw_pairs(repeat, rhos[r], &a, &b);
            const dcs_estimate estimate = of_means(&a, &b);
            values[repeat] = estimate.value;
            variance += estimate.error * estimate.error / REPEATS;
        }
        const double deviation = gsl_stats_sd(values, 1, REPEATS);
        assert_near(gsl_stats_mean(values, 1, REPEATS), exp(MU / 2), 4 * deviation / sqrt(REPEATS));
        assert_near(sqrt(variance) / deviation, 1, 4 / sqrt(2 * REPEATS));
    }
}

TEST(the_error_of_a_ratio_of_means_is_the_jackknifes)
{
    static sample a, b;
    static double without[SAMPLES];
    draw_pairs(0, 0.6, &a, &b);
    const double sum_a = SAMPLES * gsl_stats_mean(a.values, 1, SAMPLES);
    const double sum_b = SAMPLES * gsl_stats_mean(b.values, 1, SAMPLES);
    for (size_t i = 0; i < SAMPLES; i++) {
        without[i] = sqrt((sum_a - a.values[i]) / (sum_b - b.values[i]));
    }
    const double jackknife = sqrt(gsl_stats_tss(without, 1, SAMPLES) * (SAMPLES - 1) / SAMPLES);
    assert_near(of_means(&a, &b).value, sqrt(sum_a / sum_b), 1e-12);
    assert_near(of_means(&a, &b).error / jackknife, 1, 5.0 / SAMPLES);
}

TEST(a_multiple_of_the_baseline_has_its_root_and_no_error)
{
    static sample a, b;
    draw_pairs(0, 0, &a, &b);
    for (size_t i = 0; i < SAMPLES; i++) {
        a.values[i] = 4 * b.values[i];
    }
    tally(&a, &b);
    assert_near(of_means(&a, &b).value, 2, 1e-12);
    assert_near(of_means(&a, &b).error, 0, 1e-4);
}

TEST(terms_that_differ_by_less_than_their_squares_resolve_still_have_an_error)
{
    static sample a, b;
    for (uint32_t repeat = 0; repeat < 20; repeat++) {
        draw_pairs(repeat, 0, &a, &b);
        for (size_t i = 0; i < SAMPLES; i++) {
            a.values[i] = b.values[i] * (1 + 1e-10 * (i % 2 ? 3 : -1));
        }
        tally(&a, &b);
        const dcs_estimate ratio = of_means(&a, &b);
        assert_near(ratio.value, 1 + 0.5e-10, 4 * ratio.error);
        assert_at_most(ratio.error, 1e-8);
    }
}

TEST(a_mean_that_rests_on_a_few_outliers_needs_more_trials)
{
    static sample a, b;
    draw_pairs(0, 0, &a, &b);
    assert_near(dcs_trials_for_mean(&a.moments.sum, &a.moments.squares, SAMPLES), DCS_FEWEST_TRIALS,
                0);
    for (size_t i = 0; i < 5; i++) {
        a.values[i] = 1e12;
    }
    tally(&a, &b);
    /* Five terms count, of the fifty that it takes. */
    assert_near(dcs_trials_for_mean(&a.moments.sum, &a.moments.squares, SAMPLES), 10 * SAMPLES, 1);
}

TEST(errors_that_hardly_vary_may_hide_a_rare_failure)
{
    static sample a;
    const double deviations[] = {0.25, 0.0625, 0.001, 0}, needed[] = {16, 256, 1000, 1000};
    for (size_t k = 0; k < COUNT(deviations); k++) {
        for (size_t i = 0; i < SAMPLES; i++) {
            a.values[i] = 0.5 + (i % 2 ? deviations[k] : -deviations[k]);
        }
        tally(&a, &a);
        assert_near(dcs_trials_for_failures(&a.moments.sum, &a.moments.squares, SAMPLES, 1),
                    needed[k], 0);
    }
}

TEST(a_small_mean_needs_more_trials_to_rule_out_failures)
{
    static sample a;
    const double means[] = {0x1p-3, 0x1p-6, 0x1p-20}, needed[] = {1000, 3200, 10000};
    for (size_t k = 0; k < COUNT(means); k++) {
        for (size_t i = 0; i < SAMPLES; i++) {
            a.values[i] = means[k];
        }
        tally(&a, &a);
        assert_near(dcs_trials_for_failures(&a.moments.sum, &a.moments.squares, SAMPLES, 1),
                    needed[k], 0);
    }
}

TEST(a_log_normal_tail_has_the_outlier_that_is_foreseen)
{
    static sample a;
    for (size_t i = 0; i < SAMPLES; i++) {
        a.values[i] = exp(0.7 * gsl_cdf_ugaussian_Pinv(((double)i + 0.5) / SAMPLES));
    }
    tally(&a, &a);
    const double score = log(dcs_foreseen_outlier(bins(), a.counts, SAMPLES)) / 0.7;
    assert_near(1 / gsl_cdf_ugaussian_Q(score), 2000, 400);
}

TEST(a_quantile_at_the_edge_of_a_gap_needs_more_trials)
{
    static sample a, b;
    const double tail = gsl_cdf_ugaussian_Q(LAMBDA);
    draw_pairs(0, 0, &a, &b);
    assert_near(dcs_trials_for_quantile(bins(), a.counts, SAMPLES, LAMBDA), ceil(15 / tail), 0);
    for (size_t i = 0; i < (size_t)(0.8 * tail * SAMPLES); i++) {
        a.values[i] *= 1000;
    }
    tally(&a, &b);
    assert_near(dcs_trials_for_quantile(bins(), a.counts, SAMPLES, LAMBDA), 2 * SAMPLES, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_ratio_of_means_is_unbiased_and_varies_by_its_error),
        cmocka_unit_test(the_error_of_a_ratio_of_means_is_the_jackknifes),
        cmocka_unit_test(a_multiple_of_the_baseline_has_its_root_and_no_error),
        cmocka_unit_test(terms_that_differ_by_less_than_their_squares_resolve_still_have_an_error),
        cmocka_unit_test(a_mean_that_rests_on_a_few_outliers_needs_more_trials),
        cmocka_unit_test(errors_that_hardly_vary_may_hide_a_rare_failure),
        cmocka_unit_test(a_small_mean_needs_more_trials_to_rule_out_failures),
        cmocka_unit_test(a_log_normal_tail_has_the_outlier_that_is_foreseen),
        cmocka_unit_test(a_quantile_at_the_edge_of_a_gap_needs_more_trials),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
