/* Expectation propagation beside the exact sum, on problems drawn from the model of both. */
#include "check.h"

#include <gsl/gsl_math.h>
#include <gsl/gsl_randist.h>

#include "base/distance.h"
#include "base/random.h"
#include "decoder/propagation.h"
#include "decoder/support_sum.h"

enum { NODES = 100, MOST_ROWS = 40, MOST_COLUMNS = 41, TRIALS = 100 };

typedef struct {
    dcs_band band;
    size_t rows;
    double snr_db;
    bool readings; /* the rows are the basis at single nodes, and not Gaussian projections */
} setting;

typedef struct {
    double matrix[MOST_ROWS * MOST_COLUMNS], y[MOST_ROWS], u[MOST_COLUMNS];
} problem;

static void draw_coefficients(gsl_rng *rng, dcs_band band, double *u)
{
    uint32_t order[MOST_COLUMNS];
    dcs_draw_order(rng, band.groups, band.active, order);
    for (size_t j = 0; j < dcs_band_sparsity(band); j++) {
        const size_t at = j - band.fixed;
        u[j < band.fixed ? j : band.fixed + order[at / band.width] * band.width + at % band.width] =
            gsl_ran_ugaussian(rng);
    }
}

static problem draw_problem(setting s, uint32_t trial)
{
    dcs_stream stream;
    gsl_rng *rng =
        dcs_stream_open(&stream, (dcs_draws){.seed = 1, .trial = trial}, DCS_DRAW_SIGNAL);
    const size_t columns = dcs_band_columns(s.band);
    const double gain = sqrt(pow(10, s.snr_db / 10) / (double)dcs_band_sparsity(s.band));
    problem p = {0};
    uint32_t nodes[NODES];
    draw_coefficients(rng, s.band, p.u);
    dcs_draw_order(rng, NODES, s.rows, nodes);
    for (size_t i = 0; i < s.rows; i++) {
        p.y[i] = gsl_ran_ugaussian(rng);
        for (size_t j = 0; j < columns; j++) {
            const double cosine = M_SQRT2 * cos(M_PI * (nodes[i] + 0.5) * (double)(j + 1) / NODES);
            p.matrix[i * columns + j] = gain * (s.readings ? cosine : gsl_ran_ugaussian(rng));
            p.y[i] += p.matrix[i * columns + j] * p.u[j];
        }
    }
    return p;
}

static const dcs_band SINGLES = {.groups = 30, .width = 1, .active = 4};
static const dcs_band PAIRS = {.fixed = 1, .groups = 20, .width = 2, .active = 3};

/* Squared errors over K. The posterior mean's error is orthogonal to every function of y, so the
 * approximation's mean exceeds the exact one by their mean squared distance, which is less noisy.
 */
typedef struct {
    double exact, excess, worst_excess;
} errors;

static errors compare(setting s)
{
    dcs_pool pool = {0};
    dcs_error error;
    dcs_support_sum *sum;
    dcs_propagation *propagation;
    assert_ok(dcs_support_sum_create(&pool, s.band, &sum, &error));
    assert_ok(dcs_propagation_create(&pool, s.band, s.rows, &propagation, &error));
    const size_t columns = dcs_band_columns(s.band);
    const double k = (double)dcs_band_sparsity(s.band);
    errors found = {0};
    for (uint32_t trial = 0; trial < TRIALS; trial++) {
        const problem p = draw_problem(s, trial);
        const dcs_sparse_model model = {s.band, s.rows, p.matrix, p.y};
        double exact[MOST_COLUMNS], approximate[MOST_COLUMNS];
        dcs_support_sum_mean(sum, &model, exact);
        assert_ok(dcs_propagate(propagation, &model, approximate, &error));
        const double excess = dcs_squared_distance(columns, exact, approximate) / k;
        found.exact += dcs_squared_distance(columns, exact, p.u) / k / TRIALS;
        found.excess += excess / TRIALS;
        found.worst_excess = fmax(found.worst_excess, excess);
    }
    dcs_pool_release(&pool);
    return found;
}

static void check_close(size_t rows, double snr_db)
{
    for (int readings = 0; readings < 2; readings++) {
        const errors singles = compare((setting){SINGLES, rows, snr_db, readings});
        const errors pairs = compare((setting){PAIRS, rows, snr_db, readings});
        assert_at_most(singles.excess, 0.05 * singles.exact);
        assert_at_most(pairs.excess, 0.05 * pairs.exact);
    }
}

TEST(with_ample_rows_it_is_within_5_percent_at_any_snr)
{
    check_close(24, 0);
    check_close(24, 20);
    check_close(40, 80);
}

TEST(with_too_few_rows_it_is_within_5_percent)
{
    check_close(4, 80);
}

/* Here the exact sum finds the support, and propagation often does not. The best linear estimate
 * has an error of 1 − rows/columns at least. An error of 10 is a mean three times as long as u. */
TEST(with_barely_enough_rows_it_beats_the_linear_estimate_and_never_blows_up)
{
    const dcs_band bands[] = {SINGLES, PAIRS};
    for (size_t i = 0; i < 2 * COUNT(bands); i++) {
        const setting s = {bands[i / 2], 10, i % 2 ? 80 : 20, .readings = true};
        const errors found = compare(s);
        assert_at_most(found.exact + found.excess, 1 - 10 / (double)dcs_band_columns(s.band));
        assert_at_most(found.worst_excess, 10);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(with_ample_rows_it_is_within_5_percent_at_any_snr),
        cmocka_unit_test(with_too_few_rows_it_is_within_5_percent),
        cmocka_unit_test(with_barely_enough_rows_it_beats_the_linear_estimate_and_never_blows_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
