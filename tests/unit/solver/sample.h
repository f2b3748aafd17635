/* Seeded batches of problems, and their certificates recomputed by the definitions. */
#ifndef DCS_TESTS_SOLVER_SAMPLE_H
#define DCS_TESTS_SOLVER_SAMPLE_H

#include <complex.h>

#include "base/pool.h"
#include "base/random.h"
#include "check.h"
#include "solver/internal.h"

typedef struct {
    dcs_pool pool;
    size_t m, n, count;
    dcs_basis basis;
    double *a, *truth, *y, *epsilon;
    double *x, *dual, *distance;
    dcs_bpdn_info *info;
} sample;

static inline double length_of(size_t count, const double *values)
{
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        squares += values[i] * values[i];
    }
    return sqrt(squares);
}

static inline void take_arrays(sample *s)
{
    dcs_error error;
    s->a = DCS_TAKE(&s->pool, double, s->m * s->n);
    s->truth = DCS_TAKE(&s->pool, double, s->n);
    s->y = DCS_TAKE(&s->pool, double, s->count * s->m);
    s->epsilon = DCS_TAKE(&s->pool, double, s->count);
    s->x = DCS_TAKE(&s->pool, double, s->count * s->n);
    s->dual = DCS_TAKE(&s->pool, double, s->count * s->m);
    s->distance = DCS_TAKE(&s->pool, double, s->count);
    s->info = DCS_TAKE(&s->pool, dcs_bpdn_info, s->count);
    assert_ok(dcs_pool_check(&s->pool, &error));
}

/* One wave, measured under noise that falls along the batch from −10 to 80 dB. Each ε is the
 * noise's norm, times a factor from 0 to 2. */
static inline sample draw_sample(uint32_t seed, size_t m, size_t n, dcs_basis basis, size_t count)
{
    sample s = {.m = m, .n = n, .count = count, .basis = basis};
    take_arrays(&s);
    const dcs_draws draws = {.seed = seed};
    dcs_draw_gaussians(draws, DCS_DRAW_MATRIX, 1 / sqrt((double)m), m * n, s.a);
    dcs_draw_gaussians(draws, DCS_DRAW_NOISE, 1, count * n, s.x);
    for (size_t j = 0; j < n; j++) {
        s.truth[j] = M_SQRT2 * cos(4 * M_PI * (double)j / (double)n + seed);
    }
    for (size_t c = 0; c < count; c++) {
        const double deviation = pow(10, 0.5 - 4.5 * (double)c / (double)count);
        for (size_t j = 0; j < n; j++) {
            const double z = s.truth[j] + deviation * s.x[c * n + j];
            for (size_t i = 0; i < m; i++) {
                s.y[c * m + i] += s.a[i * n + j] * z;
            }
        }
        s.epsilon[c] = deviation * sqrt((double)n) * (double)(c % 5) / 2;
    }
    return s;
}

/* |θ_k| of a signal. */
static inline double modulus(const sample *s, const double *x, size_t k)
{
    if (s->basis == DCS_BASIS_IDENTITY) {
        return fabs(x[k]);
    }
    const double n = (double)s->n;
    const double angle = (s->basis == DCS_BASIS_DFT ? 2 : 1) * M_PI * (double)k / n;
    const double complex turn = cexp(I * angle);
    double complex wave = cexp(I * angle / 2), sum = 0;
    for (size_t j = 0; j < s->n; j++) {
        sum += x[j] * wave;
        wave *= turn;
    }
    return (s->basis == DCS_BASIS_DFT || k == 0 ? cabs(sum) : M_SQRT2 * fabs(creal(sum))) / sqrt(n);
}

/* Checks that answer c is feasible, that its λ is, and that the gap between them is as reported. */
static inline void check_certificate(const sample *s, size_t c, double tolerance)
{
    const double *x = s->x + c * s->n, *y = s->y + c * s->m, *dual = s->dual + c * s->m;
    dcs_error error;
    dcs_pool pool = {0};
    double *back = DCS_TAKE(&pool, double, s->n), *residual = DCS_TAKE(&pool, double, s->m);
    assert_ok(dcs_pool_check(&pool, &error));
    double objective = 0, bound = -s->epsilon[c] * length_of(s->m, dual);
    for (size_t i = 0; i < s->m; i++) {
        bound += y[i] * dual[i];
        residual[i] = y[i];
        for (size_t j = 0; j < s->n; j++) {
            residual[i] -= s->a[i * s->n + j] * x[j];
            back[j] += s->a[i * s->n + j] * dual[i];
        }
    }
    for (size_t k = 0; k < s->n; k++) {
        objective += modulus(s, x, k);
        assert_at_most(modulus(s, back, k), 1 + 1e-11);
    }
    const double size = length_of(s->m, y) + length_of(s->m * s->n, s->a) * length_of(s->n, x);
    assert_int_equal(s->info[c].status, DCS_BPDN_CERTIFIED);
    assert_at_most(length_of(s->m, residual), s->epsilon[c] + 1e-13 * size);
    assert_near(s->info[c].objective, objective, 1e-10 * objective);
    assert_at_most(objective - bound, (s->info[c].gap + 1e-10) * objective);
    assert_at_most(s->info[c].gap, tolerance);
    dcs_pool_release(&pool);
}

static inline dcs_bpdn *workspace_for(const sample *s)
{
    dcs_error error;
    dcs_bpdn *solver = NULL;
    assert_ok(dcs_bpdn_create(&solver, s->m, s->n, s->basis, NULL, &error));
    return solver;
}

static inline void solve_sample(dcs_bpdn *solver, sample *s)
{
    dcs_error error;
    assert_ok(dcs_bpdn_factor(solver, s->a, &error));
    assert_ok(dcs_bpdn_solve_with_dual(solver, s->count, s->y, s->epsilon, s->x, s->dual, s->info,
                                       &error));
}

static inline void measure_sample(dcs_bpdn *solver, sample *s)
{
    dcs_error error;
    assert_ok(dcs_bpdn_factor(solver, s->a, &error));
    assert_ok(dcs_bpdn_distances(solver, s->count, NULL, s->y, s->epsilon, s->truth, s->distance,
                                 s->info, &error));
}

#endif
