#include "sensing/harmonics.h"

#include <cblas.h>
#include <string.h>

#include "network/spectrum.h"

/* LAPACK may return any basis of a repeated eigenvalue, and either sign of a single one, and the
 * choice differs between CPUs. This replaces `count` such vectors (rows) by the Gram–Schmidt basis
 * of fixed random probes projected on their span, which depends on the span alone. */
static void settle(size_t n, size_t count, const double *vectors, double *probe, double *shares,
                   double *settled)
{
    const int length = (int)n, rows = (int)count;
    for (int j = 0; j < rows; j++) {
        double *next = settled + (size_t)j * n;
        dcs_draw_gaussians((dcs_draws){.trial = (uint32_t)j}, DCS_DRAW_BASIS, 1, n, probe);
        cblas_dgemv(CblasRowMajor, CblasNoTrans, rows, length, 1, vectors, length, probe, 1, 0,
                    shares, 1);
        cblas_dgemv(CblasRowMajor, CblasTrans, rows, length, 1, vectors, length, shares, 1, 0, next,
                    1);
        for (int pass = 0; j > 0 && pass < 2; pass++) { /* twice, for full orthogonality */
            cblas_dgemv(CblasRowMajor, CblasNoTrans, j, length, 1, settled, length, next, 1, 0,
                        shares, 1);
            cblas_dgemv(CblasRowMajor, CblasTrans, j, length, -1, settled, length, shares, 1, 1,
                        next, 1);
        }
        cblas_dscal(length, 1 / cblas_dnrm2(length, next, 1), next, 1);
    }
}

static void transpose(size_t n, double *matrix)
{
    for (size_t k = 1; k < n; k++) {
        cblas_dswap((int)k, matrix + k * n, 1, matrix + k, (int)n);
    }
}

static dcs_code compute(dcs_pool *pool, const dcs_layout *layout, double *matrix, dcs_error *error)
{
    const size_t n = layout->n;
    double radius;
    dcs_graph graph;
    DCS_TRY(dcs_layout_connecting_radius(layout, &radius, error));
    DCS_TRY(dcs_graph_create(pool, layout, radius, &graph, error));
    double *values = DCS_TAKE(pool, double, n), *probe = DCS_TAKE(pool, double, n);
    double *shares = DCS_TAKE(pool, double, n);
    DCS_TRY(dcs_pool_check(pool, error));
    DCS_TRY(dcs_laplacian_eigenvectors(&graph, values, matrix, error));

    double *settled = DCS_TAKE(pool, double, (n * n));
    DCS_TRY(dcs_pool_check(pool, error));
    for (size_t first = 0, end = 1; first < n; first = end++) {
        while (end < n && values[end] - values[end - 1] < 1e-11 * values[n - 1]) {
            end++;
        }
        settle(n, end - first, matrix + first * n, probe, shares, settled);
        memcpy(matrix + first * n, settled, (end - first) * n * sizeof *matrix);
    }
    transpose(n, matrix);
    return DCS_OK;
}

dcs_code dcs_harmonics(const dcs_layout *layout, double *matrix, dcs_error *error)
{
    dcs_pool pool = {0};
    const dcs_code code = compute(&pool, layout, matrix, error);
    dcs_pool_release(&pool);
    return code;
}
