/* Prints the core's peak in GFLOP/s, then what ADMM's iterations reach at 20×100 and at 200×1,000,
 * in the DFT basis and with every group in the working set. Only the 4MN operations of an
 * iteration's two products count as work. */
#include <stdio.h>
#include <time.h>

#include "base/random.h"
#include "solver/kernels/vector.h"
#include "solver/workspace.h"

enum { CHAINS = 12, ROUNDS = 1000000, REPEATS = 50, ITERATIONS = 50 };

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* Independent chains of multiply-adds that never leave the registers. */
static double peak(void)
{
    volatile double opaque = 0.5;
    const double start = now(), factor = opaque;
    vector chains[CHAINS];
    for (int c = 0; c < CHAINS; c++) {
        chains[c] = splat(opaque);
    }
    for (int round = 0; round < ROUNDS; round++) {
        for (int c = 0; c < CHAINS; c++) {
            chains[c] = chains[c] * factor + factor;
        }
    }
    for (int c = 0; c < CHAINS; c++) {
        opaque = total(chains[c]);
    }
    return 2e-9 * CHAINS * ROUNDS * DCS_VECTOR / (now() - start);
}

/* Gives every lane a random problem, and times iterations from their cold starts. */
static dcs_code time_kernel(dcs_bpdn *solver, dcs_pool *pool, double *best, dcs_error *error)
{
    const size_t m = solver->dictionary.m, n = solver->dictionary.n;
    double *a = DCS_TAKE(pool, double, (m * n));
    DCS_TRY(dcs_pool_check(pool, error));
    dcs_draw_gaussians((dcs_draws){.seed = 1}, DCS_DRAW_MATRIX, 1, m * n, a);
    DCS_TRY(dcs_bpdn_factor(solver, a, error));
    DCS_TRY(dcs_svd_compute(&solver->svd, &solver->dictionary, error));
    dcs_lanes *lanes = &solver->admm.lanes;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        for (size_t lane = 0; lane < lanes->count; lane++) {
            const dcs_problem problem = {.y = a + lane * m, .epsilon = 0.3 * sqrt((double)m)};
            dcs_ball_set(&solver->ball, &problem);
            dcs_lane_clear(lanes, lane, &solver->ball);
            dcs_lane_load(lanes, lane, &solver->ball, &problem);
        }
        const double start = now();
        solver->kernel->iterate(&solver->dictionary, &solver->svd, lanes, ITERATIONS);
        *best = fmax(*best, 4e-9 * ITERATIONS * (double)(m * n * lanes->count) / (now() - start));
    }
    return DCS_OK;
}

static dcs_code kernel_rate(size_t m, size_t n, double *rate, dcs_error *error)
{
    dcs_bpdn *solver = NULL;
    DCS_TRY(dcs_bpdn_create(&solver, m, n, DCS_BASIS_DFT, NULL, error));
    dcs_pool pool = {0};
    const dcs_code code = time_kernel(solver, &pool, rate, error);
    dcs_pool_release(&pool);
    dcs_bpdn_destroy(solver);
    return code;
}

int main(void)
{
    double most = 0, small = 0, large = 0;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        most = fmax(most, peak());
    }
    dcs_error error;
    if (kernel_rate(20, 100, &small, &error) || kernel_rate(200, 1000, &large, &error)) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    printf("%g %g %g\n", most, small, large);
    return 0;
}
