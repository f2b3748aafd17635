/* The two estimators of ζ, and the rules that say when their errors hold. The samples are pairs
 * a = exp(μ + s·u) and b = exp(s·v) of standard normals u and v with correlation ρ, whose means
 * and quantiles are both in the ratio exp(μ). */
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

static dcs_estimate of_quantiles(const sample *a, const sample *b)
{
    return dcs_root_quantile_ratio(
        dcs_quantile(bins(), a->counts, SAMPLES, LAMBDA),
        dcs_quantile(bins(), b->counts, SAMPLES, LAMBDA),
        dcs_quantile_correlation(&a->moments, &b->moments, SAMPLES, LAMBDA, 0));
}

/* The standard deviation of REPEATS normal values has a relative error of 1/√(2·REPEATS). Beyond
 * that, the stated error may be too large by the share `caution`, and never too small. */
static void check_against_repeats(dcs_estimate (*estimator)(const sample *, const sample *),
                                  double caution)
{
    static sample a, b;
    const double rhos[] = {0, 0.6, 0.95};
    for (size_t r = 0; r < COUNT(rhos); r++) {
        double values[REPEATS], variance = 0;
        for (uint32_t repeat = 0; repeat < REPEATS; repeat++) {
            draw_pairs(repeat, rhos[r], &a, &b);
            const dcs_estimate estimate = estimator(&a, &b);
            values[repeat] = estimate.value;
            variance += estimate.error * estimate.error / REPEATS;
        }
        const double deviation = gsl_stats_sd(values, 1, REPEATS);
        assert_near(gsl_stats_mean(values, 1, REPEATS), exp(MU / 2), 4 * deviation / sqrt(REPEATS));
        const double chance = 4 / sqrt(2 * REPEATS);
        assert_at_most(1 - chance, sqrt(variance) / deviation);
        assert_at_most(sqrt(variance) / deviation, 1 + caution + chance);
    }
}

TEST(a_ratio_of_means_is_unbiased_and_varies_by_its_error)
{
    check_against_repeats(of_means, 0);
}

/* The errors of the two quantiles rest on a few dozen samples each. Their noise adds to that of the
 * ratio, and most of all where the true errors nearly cancel. */
TEST(a_ratio_of_quantiles_is_unbiased_and_varies_by_its_error)
{
    check_against_repeats(of_quantiles, 0.2);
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
    const dcs_estimate estimates[] = {of_means(&a, &b), of_quantiles(&a, &b)};
    for (size_t i = 0; i < COUNT(estimates); i++) {
        assert_near(estimates[i].value, 2, 1e-12);
        assert_near(estimates[i].error, 0, 1e-4);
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
        cmocka_unit_test(a_ratio_of_quantiles_is_unbiased_and_varies_by_its_error),
        cmocka_unit_test(the_error_of_a_ratio_of_means_is_the_jackknifes),
        cmocka_unit_test(a_multiple_of_the_baseline_has_its_root_and_no_error),
        cmocka_unit_test(a_mean_that_rests_on_a_few_outliers_needs_more_trials),
        cmocka_unit_test(errors_that_hardly_vary_may_hide_a_rare_failure),
        cmocka_unit_test(a_quantile_at_the_edge_of_a_gap_needs_more_trials),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
