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

static void eliminate(size_t size, double *system, double *p, double *q)
{
    const size_t stride = system_stride(size), sides = stride - VECTOR;
    for (size_t k = 0; k < size; k++) {
        p[k] = LEAST_PIVOT * system[k * stride + k];
    }
    for (size_t k = 0; k < size; k++) {
        const double *row = system + k * stride;
        const double inverse = 1 / (row[k] > p[k] ? row[k] : p[k]);
        p[k] = inverse;
        for (size_t i = k + 1; i < size; i++) {
            const size_t from = i / VECTOR * VECTOR;
            add_multiple(stride - from, -row[i] * inverse, row + from, system + i * stride + from);
        }
    }
    for (size_t k = size; k-- > 0;) {
        const vector solved = load(system + k * stride + sides) * p[k];
        for (size_t i = 0; i < k; i++) {
            double *row = system + i * stride;
            store(row + sides, load(row + sides) - row[k] * solved);
        }
        p[k] = solved[0];
        q[k] = solved[1];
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
