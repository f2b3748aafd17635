/* Solves Hp = a and Hq = b for a symmetric H that is positive definite, or nearly so. */
#ifndef DCS_SOLVER_KERNELS_ELIMINATE_H
#define DCS_SOLVER_KERNELS_ELIMINATE_H

#include <lapacke.h>

#include "solver/kernels/products.h"

/* From this many unknowns on, LAPACK is quicker. */
enum { LAPACK_SIZE = 64 };

/* A pivot is at least this share of its diagonal entry. A singular H then gives a long step along
 * its null space, which ends where some group vanishes: a simplex pivot. */
static const double LEAST_PIVOT = 1e-14;

/* H's rows are whole vectors long, and each is followed by a vector that begins with a and b. */
INLINE size_t system_stride(size_t size)
{
    return dcs_round_up(size, VECTOR) + VECTOR;
}

/* The symmetric matrix (a, b; b, c). */
typedef struct {
    double a, b, c;
} block;

/* The inverse of a diagonal block, once its two pivots are raised to `least`. */
INLINE block invert(block h, const double least[2])
{
    double determinant = h.a * h.c - h.b * h.b;
    if (!(h.a > least[0] && determinant > h.a * least[1])) {
        h.a = fmax(h.a, least[0]);
        h.c = fmax(h.c, h.b * h.b / h.a + least[1]);
        determinant = h.a * h.c - h.b * h.b;
    }
    const double inverse = 1 / determinant;
    return (block){h.c * inverse, -h.b * inverse, h.a * inverse};
}

/* Takes the rows k and k + 1 out of those below them, two at a time. */
INLINE void clear_below(size_t size, size_t stride, double *system, size_t k, block inverse)
{
    const double *top = system + k * stride, *low = top + stride;
    for (size_t i = k + 2; i < size; i += 2) {
        double of_top[2], of_low[2];
        for (size_t r = 0; r < 2; r++) {
            of_top[r] = inverse.a * top[i + r] + inverse.b * low[i + r];
            of_low[r] = inverse.b * top[i + r] + inverse.c * low[i + r];
        }
        for (size_t j = i / VECTOR * VECTOR; j < stride; j += VECTOR) {
            const vector t = load(top + j), l = load(low + j);
            for (size_t r = 0; r < 2; r++) {
                double *at = system + (i + r) * stride + j;
                store(at, load(at) - of_top[r] * t - of_low[r] * l);
            }
        }
    }
}

/* Makes the size even with an unknown that has nothing to do with the others. */
INLINE void add_idle_unknown(size_t size, size_t stride, double *system)
{
    for (size_t i = 0; i < size; i++) {
        system[i * stride + size] = 0;
    }
    system[size * stride + size] = 1;
    store(system + (size + 1) * stride - VECTOR, splat(0));
}

/* Gaussian elimination on the upper triangle. Its time goes in waiting for divisions, and 2×2
 * pivots halve their number. Until the end, p and q hold the pivots' floors and inverses. */
static void eliminate(size_t size, double *system, double *p, double *q)
{
    const size_t stride = system_stride(size), sides = stride - VECTOR;
    if (size % 2 == 1) {
        add_idle_unknown(size++, stride, system);
    }
    for (size_t k = 0; k < size; k++) {
        p[k] = LEAST_PIVOT * system[k * stride + k];
    }
    for (size_t k = 0; k < size; k += 2) {
        const double *corner = system + k * stride + k;
        const block inverse = invert((block){corner[0], corner[1], corner[stride + 1]}, p + k);
        clear_below(size, stride, system, k, inverse);
        p[k] = inverse.a;
        q[k] = inverse.b;
        p[k + 1] = inverse.c;
    }
    for (size_t end = size; end > 0; end -= 2) {
        const size_t k = end - 2;
        const vector t = load(system + k * stride + sides);
        const vector l = load(system + (k + 1) * stride + sides);
        const vector first = p[k] * t + q[k] * l, second = q[k] * t + p[k + 1] * l;
        for (double *row = system; row < system + k * stride; row += stride) {
            store(row + sides, load(row + sides) - row[k] * first - row[k + 1] * second);
        }
        p[k] = first[0];
        q[k] = first[1];
        p[k + 1] = second[0];
        q[k + 1] = second[1];
    }
}

/* False, with the system spoilt, if H is singular. Our upper triangle is LAPACK's lower one. */
static bool solve_by_lapack(size_t size, double *system, double *p, double *q)
{
    const int n = (int)size, stride = (int)system_stride(size);
    if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', n, system, stride) != 0) {
        return false;
    }
    double *const solutions[] = {p, q};
    for (int side = 0; side < 2; side++) {
        double *x = solutions[side];
        cblas_dcopy(n, system + stride - VECTOR + side, stride, x, 1);
        cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, n, system, stride, x, 1);
        cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, n, system, stride, x, 1);
    }
    return true;
}

#endif
