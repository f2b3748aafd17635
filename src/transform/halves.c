#include "transform/halves.h"

#include <cblas.h>

/* The place in the basis of the q-th even vector, for q above 0, and of the q-th odd one. */
static size_t even_place(const dcs_halves *h, size_t q)
{
    return 2 * q - h->shift;
}

static size_t odd_place(const dcs_halves *h, size_t q)
{
    return 2 * q + 1 + h->shift;
}

/* For j from `shift` on. */
static size_t reflection(const dcs_halves *h, size_t j)
{
    return h->n - 1 + h->shift - j;
}

dcs_code dcs_halves_create(dcs_halves *halves, bool dft, size_t n, const double *vectors,
                           dcs_pool *pool, dcs_error *error)
{
    const size_t half = (n + 1 + dft) / 2;
    *halves = (dcs_halves){.n = n,
                           .shift = dft,
                           .half = half,
                           .vectors = DCS_TAKE(pool, double, (n * half)),
                           .scratch = DCS_TAKE(pool, double, (n * (2 * half + n)))};
    DCS_TRY(dcs_pool_check(pool, error));
    for (size_t q = 0; q < n; q++) {
        const size_t even = q > 0 ? even_place(halves, q) : 0;
        const double *vector = vectors + n * (q < half ? even : odd_place(halves, q - half));
        for (size_t j = 0; j < half; j++) {
            const bool counts_twice = j < halves->shift || j == reflection(halves, j);
            halves->vectors[q * half + j] = counts_twice ? vector[j] / 2 : vector[j];
        }
    }
    return DCS_OK;
}

double dcs_halves_bytes(size_t n)
{
    return sizeof(double) * (double)n * (2.5 * (double)n + 3);
}

static void fold(const dcs_halves *h, const double *x, double *restrict sums,
                 double *restrict differences)
{
    sums[0] = 2 * x[0];
    differences[0] = 0;
    for (size_t j = h->shift; j < h->half; j++) {
        sums[j] = x[j] + x[reflection(h, j)];
        differences[j] = x[j] - x[reflection(h, j)];
    }
}

static void interleave(const dcs_halves *h, const double *sorted, double *restrict theta)
{
    theta[0] = sorted[0];
    for (size_t q = 1; q < h->half; q++) {
        theta[even_place(h, q)] = sorted[q];
    }
    for (size_t q = 0; q < h->n - h->half; q++) {
        theta[odd_place(h, q)] = sorted[h->half + q];
    }
}

void dcs_halves_analyse(dcs_halves *halves, size_t count, const double *x, double *theta)
{
    const size_t n = halves->n, half = halves->half;
    double *sums = halves->scratch, *differences = sums + count * half;
    double *sorted = differences + count * half;
    for (size_t i = 0; i < count; i++) {
        fold(halves, x + i * n, sums + i * half, differences + i * half);
    }
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, (int)count, (int)half, (int)half, 1, sums,
                (int)half, halves->vectors, (int)half, 0, sorted, (int)n);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, (int)count, (int)(n - half), (int)half, 1,
                differences, (int)half, halves->vectors + half * half, (int)half, 0, sorted + half,
                (int)n);
    for (size_t i = 0; i < count; i++) {
        interleave(halves, sorted + i * n, theta + i * n);
    }
}
