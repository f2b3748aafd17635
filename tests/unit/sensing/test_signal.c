#include "check.h"

#include <complex.h>

#include "sensing/harmonics.h"
#include "sensing/signal.h"

enum { N = 25, BAND = 6 };

static double fourier_modulus(const double *x, size_t frequency)
{
    double complex sum = 0;
    for (size_t k = 0; k < N; k++) {
        sum += x[k] * cexp(-2 * M_PI * I * (double)(frequency * k) / N);
    }
    return cabs(sum) / sqrt(N);
}

TEST(fourier_signals_are_sparse_and_band_limited)
{
    for (uint32_t trial = 0; trial < 100; trial++) {
        const dcs_source source = {N, DCS_SIGNAL_DFT, NULL, 1 + trial % 9, BAND, .energy = 3};
        double x[N], sensed[N], energy = 0;
        uint32_t order[N];
        dcs_signal_draw(&source, (dcs_draws){.trial = trial}, NULL, order, x, sensed);
        size_t nonzero = 0;
        for (size_t f = 0; f < N; f++) {
            const bool active = fourier_modulus(x, f) > 1e-12;
            assert_true(!active || f <= BAND || f >= N - BAND);
            nonzero += active;
            energy += x[f] * x[f];
        }
        assert_int_equal(nonzero, source.sparsity);
        assert_int_equal(fourier_modulus(x, 0) > 1e-12, source.sparsity % 2);
        assert_near(energy, 3, 1e-13);
        assert_memory_equal(x, sensed, sizeof x);
    }
}

TEST(a_sensor_one_step_off_reads_its_neighbours_value)
{
    for (dcs_signal_basis basis = DCS_SIGNAL_DFT; basis <= DCS_SIGNAL_DCT; basis++) {
        const dcs_source source = {N, basis, NULL, 5, BAND, .energy = 3};
        double offsets[N], x[N], sensed[N];
        uint32_t order[N];
        for (size_t k = 0; k < N; k++) {
            offsets[k] = 1;
        }
        dcs_signal_draw(&source, (dcs_draws){0}, offsets, order, x, sensed);
        for (size_t k = 0; k + 1 < N; k++) {
            assert_near(sensed[k], x[k + 1], 1e-14);
        }
    }
}

static void harmonics_of(dcs_topology topology, double *matrix)
{
    dcs_pool pool = {0};
    dcs_layout layout;
    dcs_error error;
    assert_ok(dcs_layout_generate(&pool, topology, N, 1, &layout, &error));
    assert_ok(dcs_harmonics(&layout, matrix, &error));
    dcs_pool_release(&pool);
}

TEST(the_mean_power_is_as_predicted_in_every_basis)
{
    enum { DRAWS = 20000 };
    static double harmonics[N * N];
    harmonics_of(DCS_TOPOLOGY_RANDOM, harmonics);
    for (dcs_signal_basis basis = 0; basis <= DCS_SIGNAL_GRAPH; basis++) {
        const dcs_source source = {N, basis, harmonics, 3, BAND, .energy = 3};
        double power[N], sum[N] = {0}, squares[N] = {0};
        for (uint32_t trial = 0; trial < DRAWS; trial++) {
            double x[N], sensed[N];
            uint32_t order[N];
            dcs_signal_draw(&source, (dcs_draws){.trial = trial}, NULL, order, x, sensed);
            for (size_t k = 0; k < N; k++) {
                sum[k] += x[k] * x[k] / DRAWS;
                squares[k] += pow(x[k], 4) / DRAWS;
            }
        }
        dcs_signal_power(&source, power);
        for (size_t k = 0; k < N; k++) {
            assert_near(sum[k], power[k], 4.5 * sqrt((squares[k] - sum[k] * sum[k]) / DRAWS));
        }
    }
}

TEST(the_graph_basis_of_a_line_is_the_dct)
{
    static double harmonics[N * N];
    harmonics_of(DCS_TOPOLOGY_LINE, harmonics);
    for (size_t j = 0; j < N; j++) {
        for (size_t k = 0; k < N; k++) {
            const double dct =
                sqrt((j ? 2.0 : 1.0) / N) * cos(M_PI * (double)(j * (2 * k + 1)) / 2 / N);
            assert_near(harmonics[k * N + j] * copysign(1, harmonics[j]), dct, 1e-12);
        }
    }
}

TEST(repeated_eigenvalues_still_give_an_orthonormal_basis)
{
    static double harmonics[N * N];
    harmonics_of(DCS_TOPOLOGY_GRID, harmonics);
    for (size_t i = 0; i < N; i++) {
        for (size_t j = 0; j < N; j++) {
            double product = 0;
            for (size_t k = 0; k < N; k++) {
                product += harmonics[k * N + i] * harmonics[k * N + j];
            }
            assert_near(product, i == j, 1e-13);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fourier_signals_are_sparse_and_band_limited),
        cmocka_unit_test(a_sensor_one_step_off_reads_its_neighbours_value),
        cmocka_unit_test(the_mean_power_is_as_predicted_in_every_basis),
        cmocka_unit_test(the_graph_basis_of_a_line_is_the_dct),
        cmocka_unit_test(repeated_eigenvalues_still_give_an_orthonormal_basis),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
