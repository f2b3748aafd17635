#include "decoder/whiten.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "base/blas.h"
#include "decoder/eigen.h"

struct dcs_whitener {
    double *h, *values; /* some rows of n entries, and what they make of z */
    double *gram;       /* its lower triangle */
    double *combined;   /* GᵀY: n×m */
    double *correlated; /* HᵀY */
    double *covariance; /* of one packet's noise: m×m */
    double *work;
    int *pivots; /* counted from 1 */
    dcs_eigen eigen;
};

dcs_code dcs_whitener_create(dcs_pool *pool, size_t most_rows, size_t m, size_t n, bool noisy,
                             dcs_whitener **whitener, dcs_error *error)
{
    dcs_whitener *w = *whitener = DCS_TAKE(pool, dcs_whitener, 1);
    DCS_TRY(dcs_pool_check(pool, error));
    const size_t height = most_rows > m ? most_rows : m;
    *w = (dcs_whitener){.h = DCS_TAKE(pool, double, (height * n)),
                        .values = DCS_TAKE(pool, double, height),
                        .covariance = DCS_TAKE(pool, double, noisy ? m *m : 0),
                        .gram = DCS_TAKE(pool, double, (most_rows * most_rows)),
                        .combined = DCS_TAKE(pool, double, (most_rows * m)),
                        .correlated = DCS_TAKE(pool, double, most_rows),
                        .work = DCS_TAKE(pool, double, 2 * most_rows),
                        .pivots = DCS_TAKE(pool, int, most_rows)};
    return dcs_eigen_create(pool, noisy ? most_rows : 0, &w->eigen, error);
}

double dcs_whitener_bytes(size_t most_rows, size_t m, size_t n, bool noisy)
{
    return sizeof(double) * fmax((double)most_rows, (double)m) *
               (double)(n + most_rows + 2 * m + 5) +
           dcs_eigen_bytes(noisy ? most_rows : 0);
}

/* ---- The Gram matrices ---- */

static void write_packet(const dcs_packet_block *block, size_t l, double *restrict h,
                         double *values)
{
    const size_t m = block->m, n = block->n;
    memcpy(values, block->values + l * m, m * sizeof *values);
    memcpy(h, block->a, m * n * sizeof *h);
    for (size_t row = 0; block->gains && row < m; row++) {
        for (size_t k = 0; k < n; k++) {
            h[row * n + k] *= block->gains[l * n + k];
        }
    }
}

/* Replaces the lower triangle of a Gram matrix G with the Cholesky factor of I + G. */
static dcs_code factor_with_identity(size_t side, size_t stride, double *gram, dcs_error *error)
{
    for (size_t i = 0; i < side; i++) {
        gram[i * stride + i] += 1;
    }
    const int info = LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', (int)side, gram, (int)stride);
    return info == 0 ? DCS_OK : DCS_FAIL(error, "LAPACK's dpotrf failed with code %d", info);
}

/* Leaves the packet that was written with white noise of variance 1. */
static dcs_code whiten_own_noise(dcs_whitener *w, const dcs_packet_block *block, size_t l,
                                 double *h, double *values, dcs_error *error)
{
    const int m = (int)block->m, n = (int)block->n;
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, m, n, block->own_noise[l], h, n, 0,
                w->covariance, m);
    DCS_TRY(factor_with_identity(block->m, block->m, w->covariance, error));
    cblas_dtrsm(CblasRowMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, m, n, 1,
                w->covariance, m, h, n);
    cblas_dtrsv(CblasRowMajor, CblasLower, CblasNoTrans, CblasNonUnit, m, w->covariance, m, values,
                1);
    return DCS_OK;
}

/* Writes out H and Y, and forms HHᵀ. */
static dcs_code stack_rows(dcs_whitener *w, const dcs_packet_block *block, dcs_error *error)
{
    for (size_t l = 0; l < block->packets; l++) {
        double *h = w->h + l * block->m * block->n, *values = w->values + l * block->m;
        write_packet(block, l, h, values);
        if (block->own_noise) {
            DCS_TRY(whiten_own_noise(w, block, l, h, values, error));
        }
    }
    const int rows = (int)(block->packets * block->m), n = (int)block->n;
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, rows, n, 1, w->h, n, 0, w->gram, rows);
    return DCS_OK;
}

/* Forms HᵀH and HᵀY packet by packet, for those that have noise of their own. */
static dcs_code add_up_packets(dcs_whitener *w, const dcs_packet_block *block, dcs_error *error)
{
    const int m = (int)block->m, n = (int)block->n;
    for (size_t l = 0; l < block->packets; l++) {
        const double kept = l > 0;
        write_packet(block, l, w->h, w->values);
        DCS_TRY(whiten_own_noise(w, block, l, w->h, w->values, error));
        cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, n, m, 1, w->h, n, kept, w->gram, n);
        cblas_dgemv(CblasRowMajor, CblasTrans, m, n, 1, w->h, n, w->values, 1, kept, w->correlated,
                    1);
    }
    return DCS_OK;
}

/* Forms HᵀH and HᵀY, with no need for H. */
static void normal_equations(dcs_whitener *w, const dcs_packet_block *block)
{
    const int m = (int)block->m, n = (int)block->n, packets = (int)block->packets;
    if (!block->gains) {
        cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, n, m, 1, block->a, n, 0, w->gram, n);
        cblas_dgemv(CblasRowMajor, CblasTrans, m, n, 1, block->a, n, block->values, 1, 0,
                    w->correlated, 1);
        return;
    }
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, n, packets, 1, block->gains, n, 0, w->gram,
                n);
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, n, m, packets, 1, block->gains, n,
                block->values, m, 0, w->combined, m);
    for (size_t k = 0; k < block->n; k++) {
        for (size_t at = k * block->n; at <= k * block->n + k; at++) {
            w->gram[at] *= block->a_gram[at];
        }
        w->correlated[k] = cblas_ddot(m, w->combined + k * block->m, 1, block->a + k, n);
    }
}

/* ---- Exact packets ---- */

/* With its rows and columns in the order of the pivots, the Gram matrix becomes LLᵀ, for an L of
 * `rank` columns that takes its place. */
static dcs_code factor(dcs_whitener *w, size_t side, size_t *rank, dcs_error *error)
{
    double strongest = 0;
    for (size_t i = 0; i < side; i++) {
        strongest = fmax(strongest, w->gram[i * side + i]);
    }
    int found = 0;
    const int info =
        LAPACKE_dpstrf_work(LAPACK_COL_MAJOR, 'U', (int)side, w->gram, (int)side, w->pivots, &found,
                            DCS_WEAKEST_DIRECTION * strongest, w->work);
    *rank = (size_t)found;
    return info >= 0 ? DCS_OK : DCS_FAIL(error, "LAPACK's dpstrf failed with code %d", info);
}

/* v ← L⁻¹v, or L⁻ᵀv, for the first `rank` rows of L. */
static void divide(const dcs_whitener *w, size_t side, size_t rank, bool transposed, double *v)
{
    cblas_dtrsv(CblasRowMajor, CblasLower, transposed ? CblasTrans : CblasNoTrans, CblasNonUnit,
                (int)rank, w->gram, (int)side, v, 1);
}

/* Cholesky QR: the pivots' rows of H and of Y, divided by L. */
static dcs_code orthonormalise(dcs_whitener *w, size_t rows, size_t n, dcs_whitened *out,
                               dcs_error *error)
{
    DCS_TRY(factor(w, rows, &out->rows, error));
    for (size_t j = 0; j < out->rows; j++) {
        const size_t row = (size_t)w->pivots[j] - 1;
        memcpy(out->matrix + j * n, w->h + row * n, n * sizeof *w->h);
        out->y[j] = w->values[row];
    }
    cblas_dtrsm(CblasRowMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, (int)out->rows,
                (int)n, 1, w->gram, (int)rows, out->matrix, (int)n);
    divide(w, rows, out->rows, false, out->y);
    return DCS_OK;
}

/* Let L₁ be the first `rank` rows of L, and L₂ the others. With the nodes in the order of the
 * pivots, the rows of [I C] span H's row space for Cᵀ = L₂L₁⁻¹, and `values` holds [I C]z. Their
 * Gram matrix I + CCᵀ = KKᵀ is cheap and well conditioned, and V = [K⁻¹ K⁻¹C]. */
static dcs_code span_row_space(dcs_whitener *w, size_t n, dcs_whitened *out, dcs_error *error)
{
    const size_t rank = out->rows;
    const int r = (int)rank, rest = (int)(n - rank), stride = (int)n;
    double *upper = w->gram, *lower = w->gram + rank * n; /* L₁, K and K⁻¹; L₂, Cᵀ and CᵀK⁻ᵀ */
    cblas_dtrsm(CblasRowMajor, CblasRight, CblasLower, CblasNoTrans, CblasNonUnit, rest, r, 1,
                upper, stride, lower, stride);
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, r, rest, 1, lower, stride, 0, upper, stride);
    DCS_TRY(factor_with_identity(rank, n, upper, error));
    memcpy(out->y, w->values, rank * sizeof *out->y);
    divide(w, n, rank, false, out->y);
    const int info = LAPACKE_dtrtri_work(LAPACK_COL_MAJOR, 'U', 'N', r, upper, stride);
    if (info != 0) {
        return DCS_FAIL(error, "LAPACK's dtrtri failed with code %d", info);
    }
    cblas_dtrmm(CblasRowMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, rest, r, 1, upper,
                stride, lower, stride);
    memset(out->matrix, 0, rank * n * sizeof *out->matrix);
    for (size_t j = 0; j < rank; j++) {
        double *row = out->matrix + j * n;
        for (size_t k = 0; k <= j; k++) {
            row[w->pivots[k] - 1] = w->gram[j * n + k];
        }
        for (size_t k = rank; k < n; k++) {
            row[w->pivots[k] - 1] = w->gram[k * n + j];
        }
    }
    return DCS_OK;
}

/* Solves HᵀHz = HᵀY for the pivots' nodes alone. At full rank that gives z itself. */
static dcs_code solve_normal_equations(dcs_whitener *w, size_t n, dcs_whitened *out,
                                       dcs_error *error)
{
    DCS_TRY(factor(w, n, &out->rows, error));
    for (size_t j = 0; j < out->rows; j++) {
        w->values[j] = w->correlated[w->pivots[j] - 1];
    }
    divide(w, n, out->rows, false, w->values);
    divide(w, n, out->rows, true, w->values);
    out->identity = out->rows == n;
    if (out->identity) {
        for (size_t j = 0; j < n; j++) {
            out->y[w->pivots[j] - 1] = w->values[j];
        }
        return DCS_OK;
    }
    return out->rows > 0 ? span_row_space(w, n, out, error) : DCS_OK;
}

/* ---- Noisy packets ---- */

/* The strongest direction always stays. Those with more noise than signal would only swell ε. */
static size_t directions_to_keep(const dcs_packet_block *block, size_t side, const double *squares)
{
    const double least = fmax(1 / block->reading_power, DCS_WEAKEST_DIRECTION * squares[side - 1]);
    size_t count = squares[side - 1] > 0;
    while (count < side && squares[side - 1 - count] >= least) {
        count++;
    }
    return count;
}

/* The eigenvectors of HHᵀ are the columns of U, and those of HᵀH the columns of W. */
static dcs_code weigh_directions(dcs_whitener *w, const dcs_packet_block *block, size_t side,
                                 dcs_whitened *out, dcs_error *error)
{
    const size_t n = block->n;
    DCS_TRY(dcs_eigen_solve(&w->eigen, side, w->gram, error));
    out->rows = directions_to_keep(block, side, w->eigen.values);
    double *vectors = w->gram + (side - out->rows) * side;
    for (size_t j = 0; j < out->rows; j++) {
        const double square = w->eigen.values[side - out->rows + j];
        const double scale = 1 / sqrt(square + 1 / block->noise_variance);
        double *vector = vectors + j * side;
        if (side < n) {
            cblas_dscal((int)side, scale, vector, 1);
            out->y[j] = cblas_ddot((int)side, vector, 1, w->values, 1);
        } else {
            out->y[j] = scale / sqrt(square) * cblas_ddot((int)n, vector, 1, w->correlated, 1);
            cblas_dscal((int)n, scale * sqrt(square), vector, 1);
        }
    }
    if (side < n) {
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)out->rows, (int)n, (int)side, 1,
                    vectors, (int)side, w->h, (int)n, 0, out->matrix, (int)n);
    } else {
        memcpy(out->matrix, vectors, out->rows * n * sizeof *vectors);
    }
    return DCS_OK;
}

dcs_code dcs_whiten(dcs_whitener *whitener, const dcs_packet_block *block, dcs_whitened *out,
                    dcs_error *error)
{
    const size_t rows = block->packets * block->m, n = block->n;
    out->identity = false;
    if (rows < n) {
        DCS_TRY(stack_rows(whitener, block, error));
        return block->noisy ? weigh_directions(whitener, block, rows, out, error)
                            : orthonormalise(whitener, rows, n, out, error);
    }
    if (block->own_noise) {
        DCS_TRY(add_up_packets(whitener, block, error));
    } else {
        normal_equations(whitener, block);
    }
    return block->noisy ? weigh_directions(whitener, block, n, out, error)
                        : solve_normal_equations(whitener, n, out, error);
}
