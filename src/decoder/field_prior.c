#include "decoder/field_prior.h"

#include <lapacke.h>
#include <math.h>

#include "base/blas.h"

enum { BLOCK = 32 }; /* rows of scratch, and snapshots to a product */

static double sum_of_squares(size_t count, const double *values)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += values[i] * values[i];
    }
    return sum;
}

static size_t block_at(size_t first, size_t count)
{
    return count - first < BLOCK ? count - first : BLOCK;
}

static void average(size_t n, size_t count, const double *snapshots, double *mean)
{
    for (size_t s = 0; s < count; s++) {
        cblas_daxpy((int)n, 1, snapshots + s * n, 1, mean, 1);
    }
    for (size_t k = 0; k < n; k++) {
        mean[k] /= (double)count;
    }
}

static void centre(size_t n, size_t count, const double *snapshots, const double *mean,
                   double *centred)
{
    for (size_t s = 0; s < count; s++) {
        for (size_t k = 0; k < n; k++) {
            centred[s * n + k] = snapshots[s * n + k] - mean[k];
        }
    }
}

/* α, from the traces of any multiple of S and of its square. */
static double shrinkage(size_t n, size_t count, double trace, double trace_of_square)
{
    const double above = trace_of_square + trace * trace;
    const double below = (double)(count + 1) * (trace_of_square - trace * trace / (double)n);
    return above < below ? above / below : 1;
}

/* F is a multiple of the centred snapshots X, and tr (XᵀX)² = ‖XXᵀ‖². */
static void factor_by_snapshots(size_t n, size_t count, const double *snapshots, double *scratch,
                                dcs_field_prior *prior)
{
    double *x = prior->factor, trace_of_square = 0;
    centre(n, count, snapshots, prior->mean, x);
    for (size_t first = 0; first < count; first += BLOCK) {
        const size_t block = block_at(first, count);
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, (int)block, (int)count, (int)n, 1,
                    x + first * n, (int)n, x, (int)n, 0, scratch, (int)count);
        trace_of_square += sum_of_squares(block * count, scratch);
    }
    const double trace = sum_of_squares(count * n, x);
    const double alpha = shrinkage(n, count, trace, trace_of_square);
    for (size_t s = 0; s < count; s++) {
        cblas_dscal((int)n, sqrt((1 - alpha) / (double)count), x + s * n, 1);
    }
    prior->white = alpha * trace / (double)(count * n);
}

/* F is the Cholesky factor of C, in whose upper triangle S is summed up. */
static dcs_code factor_by_nodes(size_t n, size_t count, const double *snapshots, double *scratch,
                                dcs_field_prior *prior, dcs_error *error)
{
    double *c = prior->factor, trace = 0, diagonal_squares = 0;
    for (size_t first = 0; first < count; first += BLOCK) {
        const size_t block = block_at(first, count);
        centre(n, block, snapshots + first * n, prior->mean, scratch);
        cblas_dsyrk(CblasRowMajor, CblasUpper, CblasTrans, (int)n, (int)block, 1 / (double)count,
                    scratch, (int)n, 1, c, (int)n);
    }
    for (size_t k = 0; k < n; k++) {
        trace += c[k * n + k];
        diagonal_squares += c[k * n + k] * c[k * n + k];
    }
    if (trace == 0) {
        return DCS_OK; /* the snapshots are all the same */
    }
    const double alpha =
        shrinkage(n, count, trace, 2 * sum_of_squares(n * n, c) - diagonal_squares);
    for (size_t k = 0; k < n; k++) {
        cblas_dscal((int)n, 1 - alpha, c + k * n, 1);
        c[k * n + k] += alpha * trace / (double)n;
    }
    const int info = LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', (int)n, c, (int)n);
    return info == 0
               ? DCS_OK
               : DCS_FAIL(error, "LAPACK could not factor the field's covariance (code %d)", info);
}

dcs_code dcs_field_prior_learn(dcs_pool *pool, size_t n, size_t count, const double *snapshots,
                               dcs_field_prior *prior, dcs_error *error)
{
    const size_t rank = count < n ? count : n;
    *prior = (dcs_field_prior){.rank = rank,
                               .mean = DCS_TAKE(pool, double, n),
                               .factor = DCS_TAKE(pool, double, (rank * n))};
    double *scratch = DCS_TAKE(pool, double, (BLOCK * n));
    DCS_TRY(dcs_pool_check(pool, error));
    average(n, count, snapshots, prior->mean);
    if (count > n) {
        return factor_by_nodes(n, count, snapshots, scratch, prior, error);
    }
    factor_by_snapshots(n, count, snapshots, scratch, prior);
    return DCS_OK;
}

double dcs_field_prior_bytes(size_t n, size_t count)
{
    return sizeof(double) * (double)n * (1 + BLOCK + fmin((double)count, (double)n));
}
