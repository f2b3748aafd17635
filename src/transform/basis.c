#include "transform/basis.h"

#include <cblas.h>
#include <math.h>
#include <stdbool.h>
#include <string.h>

#include "transform/fft.h"
#include "transform/halves.h"

/* Up to this length a product with the whole matrix is quicker than an FFT. */
enum { LONGEST_TABULATED = 128 };

/* For fewer signals, halving that product saves too little. */
enum { FEWEST_TO_HALVE = 33 };

struct dcs_transform {
    dcs_basis basis;
    size_t n;
    double *vectors;   /* Bᵀ, one basis vector a row; NULL for the identity and for FFTs */
    dcs_halves halves; /* of a tabulated DFT or DCT; otherwise all 0 */
    dcs_fft fft;
    double complex *line;
    double complex *shift; /* DCT: exp(−πik/2N), times the norm of the k-th cosine */
};

static void analyse_dft(dcs_transform *t, const double *x, double *theta)
{
    const size_t n = t->n;
    const double single = sqrt(1 / (double)n), paired = sqrt(2 / (double)n);
    for (size_t j = 0; j < n; j++) {
        t->line[j] = x[j];
    }
    dcs_fft_forward(&t->fft, t->line);
    theta[0] = single * creal(t->line[0]);
    for (size_t k = 1; 2 * k < n; k++) {
        theta[2 * k - 1] = paired * creal(t->line[k]);
        theta[2 * k] = -paired * cimag(t->line[k]);
    }
    if (n % 2 == 0) {
        theta[n - 1] = single * creal(t->line[n / 2]);
    }
}

static void synthesise_dft(dcs_transform *t, const double *theta, double *x)
{
    const size_t n = t->n;
    const double single = sqrt(1 / (double)n), paired = sqrt(2 / (double)n);
    memset(t->line, 0, n * sizeof *t->line);
    t->line[0] = single * theta[0];
    for (size_t k = 1; 2 * k < n; k++) {
        t->line[k] = paired * (theta[2 * k - 1] + I * theta[2 * k]);
    }
    if (n % 2 == 0) {
        t->line[n / 2] = single * theta[n - 1];
    }
    dcs_fft_forward(&t->fft, t->line);
    for (size_t j = 0; j < n; j++) {
        x[j] = creal(t->line[j]);
    }
}

/* The DCT-II is a shifted DFT of the even samples followed by the odd ones backwards (Makhoul). */
static size_t folded(size_t j, size_t n)
{
    return j % 2 == 0 ? j / 2 : n - 1 - j / 2;
}

static void analyse_dct(dcs_transform *t, const double *x, double *theta)
{
    for (size_t j = 0; j < t->n; j++) {
        t->line[folded(j, t->n)] = x[j];
    }
    dcs_fft_forward(&t->fft, t->line);
    for (size_t k = 0; k < t->n; k++) {
        theta[k] = creal(t->shift[k] * t->line[k]);
    }
}

static void synthesise_dct(dcs_transform *t, const double *theta, double *x)
{
    for (size_t k = 0; k < t->n; k++) {
        t->line[k] = theta[k] * t->shift[k];
    }
    dcs_fft_forward(&t->fft, t->line);
    for (size_t j = 0; j < t->n; j++) {
        x[j] = creal(t->line[folded(j, t->n)]);
    }
}

/* Most coefficients of an answer are zero. */
static void synthesise_from_vectors(const dcs_transform *t, const double *theta, double *x)
{
    memset(x, 0, t->n * sizeof *x);
    for (size_t k = 0; k < t->n; k++) {
        if (theta[k] != 0) {
            cblas_daxpy((int)t->n, theta[k], t->vectors + k * t->n, 1, x, 1);
        }
    }
}

void dcs_analyse(dcs_transform *transform, size_t count, const double *x, double *theta)
{
    const size_t n = transform->n;
    if (count >= FEWEST_TO_HALVE && count <= transform->halves.n) {
        dcs_halves_analyse(&transform->halves, count, x, theta);
    } else if (transform->vectors) {
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, (int)count, (int)n, (int)n, 1, x,
                    (int)n, transform->vectors, (int)n, 0, theta, (int)n);
    } else if (transform->basis == DCS_BASIS_IDENTITY) {
        memcpy(theta, x, count * n * sizeof *x);
    } else {
        for (size_t i = 0; i < count * n; i += n) {
            (transform->basis == DCS_BASIS_DFT ? analyse_dft : analyse_dct)(transform, x + i,
                                                                            theta + i);
        }
    }
}

void dcs_synthesise(dcs_transform *transform, const double *theta, double *x)
{
    if (transform->vectors) {
        synthesise_from_vectors(transform, theta, x);
    } else if (transform->basis == DCS_BASIS_IDENTITY) {
        memcpy(x, theta, transform->n * sizeof *x);
    } else if (transform->basis == DCS_BASIS_DFT) {
        synthesise_dft(transform, theta, x);
    } else {
        synthesise_dct(transform, theta, x);
    }
}

static dcs_code tabulate(dcs_transform *t, dcs_pool *pool, dcs_error *error)
{
    double *vectors = DCS_TAKE(pool, double, t->n * t->n);
    DCS_TRY(dcs_pool_check(pool, error));
    for (size_t k = 0; k < t->n; k++) {
        double unit[LONGEST_TABULATED] = {0};
        unit[k] = 1;
        dcs_synthesise(t, unit, vectors + k * t->n);
    }
    t->vectors = vectors;
    return dcs_halves_create(&t->halves, t->basis == DCS_BASIS_DFT, t->n, vectors, pool, error);
}

static dcs_code prepare_fft(dcs_transform *t, dcs_pool *pool, dcs_error *error)
{
    const double n = (double)t->n;
    t->line = DCS_TAKE(pool, double complex, t->n);
    t->shift = DCS_TAKE(pool, double complex, t->n);
    DCS_TRY(dcs_pool_check(pool, error));
    DCS_TRY(dcs_fft_create(&t->fft, t->n, pool, error));
    for (size_t k = 0; k < t->n; k++) {
        t->shift[k] = sqrt((k == 0 ? 1 : 2) / n) * cexp(-I * M_PI * (double)k / (2 * n));
    }
    return t->n <= LONGEST_TABULATED ? tabulate(t, pool, error) : DCS_OK;
}

/* Tries BBᵀv = v on one vector with no pattern, which takes O(N²) where BBᵀ would take O(N³). */
static dcs_code check_orthonormal(dcs_transform *t, dcs_pool *pool, dcs_error *error)
{
    const size_t n = t->n;
    double *probe = DCS_TAKE(pool, double, 3 * n);
    DCS_TRY(dcs_pool_check(pool, error));
    double *theta = probe + n, *back = theta + n;
    for (size_t j = 0; j < n; j++) {
        const double wave = sin((double)(j + 1) * (double)(j + 1));
        probe[j] = wave + copysign(1, wave);
    }
    dcs_analyse(t, 1, probe, theta);
    dcs_synthesise(t, theta, back);
    for (size_t j = 0; j < n; j++) {
        if (!(fabs(back[j] - probe[j]) <= 1e-6)) {
            return DCS_REFUSE(error, "the basis matrix is not orthonormal: B·Bᵀ is off by %.2g",
                              fabs(back[j] - probe[j]));
        }
    }
    return DCS_OK;
}

static dcs_code copy_matrix(dcs_transform *t, const double *matrix, dcs_pool *pool,
                            dcs_error *error)
{
    const size_t n = t->n;
    t->vectors = dcs_pool_take(pool, n, n * sizeof(double));
    DCS_TRY(dcs_pool_check(pool, error));
    for (size_t j = 0; j < n; j++) {
        for (size_t k = 0; k < n; k++) {
            t->vectors[k * n + j] = matrix[j * n + k];
        }
    }
    return check_orthonormal(t, pool, error);
}

dcs_code dcs_transform_create(dcs_transform **transform, dcs_basis basis, size_t n,
                              const double *matrix, dcs_pool *pool, dcs_error *error)
{
    if ((basis == DCS_BASIS_MATRIX) != (matrix != NULL)) {
        return DCS_REFUSE(error, "a basis matrix goes with DCS_BASIS_MATRIX, and with no other");
    }
    dcs_transform *t = *transform = DCS_TAKE(pool, dcs_transform, 1);
    DCS_TRY(dcs_pool_check(pool, error));
    t->basis = basis;
    t->n = n;
    switch (basis) {
    case DCS_BASIS_DFT:
    case DCS_BASIS_DCT:
        return prepare_fft(t, pool, error);
    case DCS_BASIS_IDENTITY:
        return DCS_OK;
    case DCS_BASIS_MATRIX:
        return copy_matrix(t, matrix, pool, error);
    }
    return DCS_REFUSE(error, "there is no basis number %d", (int)basis);
}

double dcs_transform_bytes(dcs_basis basis, size_t n)
{
    const bool dense = basis == DCS_BASIS_MATRIX || n <= LONGEST_TABULATED;
    const double lines = 32; /* of N reals, most of them for a convolution of length over 2N */
    return 4096 + sizeof(double) * (double)n * (lines + (dense ? (double)n : 0)) +
           (n <= LONGEST_TABULATED ? dcs_halves_bytes(n) : 0);
}
