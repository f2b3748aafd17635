#include "decoder/ridge.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "base/blas.h"

enum { BLOCK = 8 }; /* reflectors that LAPACK applies at once */

static const double QR_FLOPS_PER_SECOND = 1e10, CALL_SECONDS = 3e-6;

dcs_code dcs_ridge_create(dcs_pool *pool, size_t most_rows, size_t columns, dcs_ridge *ridge,
                          dcs_error *error)
{
    const size_t order = (most_rows < columns ? most_rows : columns) + 1;
    *ridge = (dcs_ridge){.columns = columns,
                         .matrix = DCS_TAKE(pool, double, (most_rows * columns)),
                         .y = DCS_TAKE(pool, double, most_rows),
                         .mean = DCS_TAKE(pool, double, columns),
                         .reflectors = DCS_TAKE(pool, double, (most_rows * (columns + 1))),
                         .triangle = DCS_TAKE(pool, double, (order * order)),
                         .block = DCS_TAKE(pool, double, (order * BLOCK)),
                         .work = DCS_TAKE(pool, double, (order * BLOCK))};
    return dcs_pool_check(pool, error);
}

double dcs_ridge_bytes(size_t most_rows, size_t columns)
{
    const double rows = (double)most_rows, width = (double)columns + 1,
                 order = fmin(rows + 1, width);
    return sizeof(double) * ((2 * rows + 1) * width + order * (order + 2 * BLOCK));
}

double dcs_ridge_seconds(size_t rows, size_t columns)
{
    const double m = (double)rows, n = (double)columns;
    return CALL_SECONDS + 2 * m * n * fmin(m, n) / QR_FLOPS_PER_SECOND;
}

/* QR of I stacked on `reflectors`, which is height×order. It and R are column-major. */
static dcs_code factor(dcs_ridge *ridge, size_t height, size_t order, dcs_error *error)
{
    memset(ridge->triangle, 0, order * order * sizeof *ridge->triangle);
    for (size_t j = 0; j < order; j++) {
        ridge->triangle[j * order + j] = 1;
    }
    const int m = (int)height, n = (int)order, block = n < BLOCK ? n : BLOCK;
    const int info = LAPACKE_dtpqrt_work(LAPACK_COL_MAJOR, m, n, 0, block, ridge->triangle, n,
                                         ridge->reflectors, m, ridge->block, block, ridge->work);
    return info == 0 ? DCS_OK : DCS_FAIL(error, "LAPACK's dtpqrt failed with code %d", info);
}

/* With y as a last column, that column of R starts with Qᵀy. */
static dcs_code solve_tall(dcs_ridge *ridge, size_t rows, dcs_error *error)
{
    const size_t columns = ridge->columns, order = columns + 1;
    cblas_domatcopy(CblasRowMajor, CblasTrans, (int)rows, (int)columns, 1, ridge->matrix,
                    (int)columns, ridge->reflectors, (int)rows);
    memcpy(ridge->reflectors + columns * rows, ridge->y, rows * sizeof *ridge->y);
    DCS_TRY(factor(ridge, rows, order, error));
    memcpy(ridge->mean, ridge->triangle + columns * order, columns * sizeof *ridge->mean);
    cblas_dtrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, (int)columns,
                ridge->triangle, (int)order, ridge->mean, 1);
    return DCS_OK;
}

/* RᵀR = ΦΦᵀ + I. */
static dcs_code solve_wide(dcs_ridge *ridge, size_t rows, dcs_error *error)
{
    const int m = (int)rows, n = (int)ridge->columns;
    memcpy(ridge->reflectors, ridge->matrix, rows * ridge->columns * sizeof *ridge->matrix);
    DCS_TRY(factor(ridge, ridge->columns, rows, error));
    double *multipliers = memcpy(ridge->work, ridge->y, rows * sizeof *ridge->y);
    cblas_dtrsv(CblasColMajor, CblasUpper, CblasTrans, CblasNonUnit, m, ridge->triangle, m,
                multipliers, 1);
    cblas_dtrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, m, ridge->triangle, m,
                multipliers, 1);
    cblas_dgemv(CblasRowMajor, CblasTrans, m, n, 1, ridge->matrix, n, multipliers, 1, 0,
                ridge->mean, 1);
    return DCS_OK;
}

dcs_code dcs_ridge_solve(dcs_ridge *ridge, size_t rows, dcs_error *error)
{
    return (rows >= ridge->columns ? solve_tall : solve_wide)(ridge, rows, error);
}
