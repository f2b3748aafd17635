/* LAPACK reads our row-major Ψ as the column-major Ψᵀ = Qᵀ·diag(s)·Uᵀ. */
#include "solver/svd.h"

#include <cblas.h>
#include <float.h>
#include <lapacke.h>
#include <limits.h>
#include <math.h>
#include <string.h>

/* The Gram matrix squares the condition number. Down to this ratio of its eigenvalues, the rows of
 * Q still come out orthonormal to 1e-10. */
static const double LEAST_EIGENVALUE = 1e-6;

/* Singular values below this share of ‖A‖_F are rounding errors. */
static const double LEAST_SINGULAR_VALUE = 8 * DBL_EPSILON;

static int call_dgesdd(dcs_svd *svd, const dcs_dictionary *d, double *work, int work_size)
{
    const int columns = (int)d->columns, thin = (int)dcs_least(d->m, d->columns);
    return LAPACKE_dgesdd_work(LAPACK_COL_MAJOR, 'S', columns, (int)d->m, svd->copy, columns,
                               svd->s, svd->q, columns, svd->square, thin, work, work_size,
                               svd->indices);
}

dcs_code dcs_svd_create(dcs_svd *svd, const dcs_dictionary *dictionary, dcs_pool *pool,
                        dcs_error *error)
{
    const size_t m = dictionary->m, rows = dcs_svd_capacity(dictionary);
    svd->left = DCS_TAKE(pool, double, rows * dictionary->rows);
    svd->s = DCS_TAKE(pool, double, rows);
    svd->q = DCS_TAKE(pool, double, rows * dictionary->columns);
    svd->inverse_s = DCS_TAKE(pool, double, rows);
    svd->q_columns = DCS_TAKE(pool, double, rows * dictionary->columns);
    svd->copy = DCS_TAKE(pool, double, m * dictionary->columns);
    svd->square = DCS_TAKE(pool, double, (rows * m));
    svd->indices = DCS_TAKE(pool, int, 8 * rows);
    DCS_TRY(dcs_pool_check(pool, error));
    double wanted = 0;
    if (call_dgesdd(svd, dictionary, &wanted, -1) != 0) {
        return DCS_FAIL(error, "LAPACK's dgesdd does not say how much memory it needs");
    }
    /* What LAPACK documents as enough for dgesdd and dsyevd, at this size and any smaller one. */
    const double enough = (4 * (double)rows + 7) * (double)rows + (double)(m + dictionary->columns);
    svd->work_size = (int)fmin(fmax(wanted, enough), INT_MAX);
    svd->work = DCS_TAKE(pool, double, (size_t)svd->work_size);
    return dcs_pool_check(pool, error);
}

/* From the eigenvectors of ΨΨᵀ, which is several times quicker. False if Ψ is ill-conditioned. */
static bool from_gram_matrix(dcs_svd *svd, const dcs_dictionary *d)
{
    const int m = (int)d->m, columns = (int)d->columns, stride = (int)d->rows;
    cblas_dsyrk(CblasColMajor, CblasLower, CblasTrans, m, columns, 1, d->psi, columns, 0, svd->left,
                stride);
    if (LAPACKE_dsyevd_work(LAPACK_COL_MAJOR, 'V', 'L', m, svd->left, stride, svd->s, svd->work,
                            svd->work_size, svd->indices, 8 * m) != 0 ||
        !(svd->s[0] > LEAST_EIGENVALUE * svd->s[m - 1])) {
        return false;
    }
    for (size_t i = 0; i < d->m; i++) {
        svd->s[i] = sqrt(svd->s[i]);
        for (size_t j = 0; j < d->m; j++) {
            svd->square[i * d->m + j] = svd->left[i * d->rows + j] / svd->s[i];
        }
    }
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, m, columns, m, 1, svd->square, m, d->psi,
                columns, 0, svd->q, columns);
    svd->rank = d->m;
    return true;
}

static dcs_code from_matrix(dcs_svd *svd, const dcs_dictionary *d, dcs_error *error)
{
    const size_t thin = dcs_least(d->m, d->columns);
    memcpy(svd->copy, d->psi, d->m * d->columns * sizeof *d->psi);
    const int outcome = call_dgesdd(svd, d, svd->work, svd->work_size);
    if (outcome != 0) {
        return DCS_FAIL(error, "LAPACK's dgesdd could not factor the matrix (code %d)", outcome);
    }
    size_t rank = 0;
    for (; rank < thin && svd->s[rank] > LEAST_SINGULAR_VALUE * d->norm; rank++) {
        cblas_dcopy((int)d->m, svd->square + rank, (int)thin, svd->left + rank * d->rows, 1);
    }
    svd->rank = rank;
    return DCS_OK;
}

dcs_code dcs_svd_compute(dcs_svd *svd, const dcs_dictionary *dictionary, dcs_error *error)
{
    if (dictionary->m > dictionary->n || !from_gram_matrix(svd, dictionary)) {
        DCS_TRY(from_matrix(svd, dictionary, error));
    }
    svd->rows = dcs_round_up(svd->rank, DCS_TILE);
    for (size_t i = svd->rank; i < svd->rows; i++) {
        svd->s[i] = 0;
        memset(svd->q + i * dictionary->columns, 0, dictionary->columns * sizeof *svd->q);
    }
    for (size_t i = 0; i < svd->rank; i++) {
        svd->inverse_s[i] = 1 / svd->s[i];
        memset(svd->left + i * dictionary->rows + dictionary->m, 0,
               (dictionary->rows - dictionary->m) * sizeof *svd->left);
    }
    for (size_t j = 0; j < dictionary->columns; j++) {
        for (size_t i = 0; i < svd->rows; i++) {
            svd->q_columns[j * svd->rows + i] = svd->q[i * dictionary->columns + j];
        }
    }
    return DCS_OK;
}
