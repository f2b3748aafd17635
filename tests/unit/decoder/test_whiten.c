/* Whitening must keep all that noisy packets say of x. For Y = Hx + noise of covariance C, that is
 * HᵀC⁻¹H and HᵀC⁻¹Y, which are worked out here with C written out in full. */
#include "check.h"

#include <lapacke.h>

#include "base/random.h"
#include "decoder/whiten.h"

enum { M = 3, N = 8, MOST_PACKETS = 4, MOST_ROWS = MOST_PACKETS * M };

static const double NOISE_VARIANCE = 0.3;

static double dot(size_t count, const double *a, size_t a_step, const double *b, size_t b_step)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += a[i * a_step] * b[i * b_step];
    }
    return sum;
}

/* Fills h with H, and `weighed` with C⁻¹·[H Y]. */
static void weigh(const dcs_packet_block *block, double h[][N], double weighed[][N + 1])
{
    const size_t rows = block->packets * M;
    double covariance[MOST_ROWS][MOST_ROWS];
    for (size_t i = 0; i < rows; i++) {
        for (size_t k = 0; k < N; k++) {
            weighed[i][k] = h[i][k] = block->a[i % M * N + k] * block->gains[i / M * N + k];
        }
        weighed[i][N] = block->values[i];
        for (size_t j = 0; j <= i; j++) {
            const double own = i / M == j / M ? block->own_noise[i / M] : 0;
            covariance[i][j] = covariance[j][i] =
                (i == j) + (NOISE_VARIANCE + own) * dot(N, h[i], 1, h[j], 1);
        }
    }
    assert_int_equal(LAPACKE_dposv(LAPACK_ROW_MAJOR, 'L', (int)rows, N + 1, *covariance, MOST_ROWS,
                                   *weighed, N + 1),
                     0);
}

static void check_information(size_t packets)
{
    const dcs_draws draws = {.seed = 1};
    const double own_noise[MOST_PACKETS] = {0.5, 0, 20, 3};
    double a[M * N], gains[MOST_PACKETS * N], values[MOST_ROWS];
    dcs_draw_gaussians(draws, DCS_DRAW_MATRIX, 1, COUNT(a), a);
    dcs_draw_gaussians(draws, DCS_DRAW_SIGNAL, 1, COUNT(gains), gains);
    dcs_draw_gaussians(draws, DCS_DRAW_NOISE, 1, COUNT(values), values);
    const dcs_packet_block block = {.packets = packets,
                                    .m = M,
                                    .n = N,
                                    .a = a,
                                    .gains = gains,
                                    .values = values,
                                    .noisy = true,
                                    .noise_variance = NOISE_VARIANCE,
                                    .reading_power = 1e9, /* so that no direction is left out */
                                    .own_noise = own_noise};
    dcs_pool pool = {0};
    dcs_error error;
    dcs_whitener *whitener;
    double v[N * N], y[N], h[MOST_ROWS][N], weighed[MOST_ROWS][N + 1];
    dcs_whitened out = {.matrix = v, .y = y};
    assert_ok(dcs_whitener_create(&pool, N, M, N, true, &whitener, &error));
    assert_ok(dcs_whiten(whitener, &block, &out, &error));
    dcs_pool_release(&pool);

    weigh(&block, h, weighed);
    for (size_t k = 0; k < N; k++) {
        for (size_t j = 0; j <= N; j++) {
            const double ours =
                j < N ? dot(out.rows, v + k, N, v + j, N) : dot(out.rows, v + k, N, y, 1);
            assert_near(ours / NOISE_VARIANCE,
                        dot(packets * M, (double *)h + k, N, (double *)weighed + j, N + 1), 1e-10);
        }
    }
}

TEST(packets_with_noise_of_their_own_lose_nothing)
{
    for (size_t packets = 1; packets <= MOST_PACKETS; packets++) {
        check_information(packets);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(packets_with_noise_of_their_own_lose_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
