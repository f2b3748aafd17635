/* GSL transforms lengths whose factors are at most 7. It would take O(N²) for a prime, so other
 * lengths become a convolution (Bluestein), from jk = (j² + k² − (k − j)²)/2. */
#include "transform/fft.h"

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* Splits n into the radices for which GSL has a butterfly. False if something is left over. */
static bool factorise(gsl_fft_complex_wavetable *table, size_t n)
{
    static const size_t radices[] = {7, 6, 5, 4, 3, 2};
    table->n = n;
    table->nf = 0;
    for (size_t i = 0; i < sizeof radices / sizeof *radices; i++) {
        for (; n % radices[i] == 0; n /= radices[i]) {
            table->factor[table->nf++] = radices[i];
        }
    }
    return n == 1;
}

/* gsl_fft_complex_wavetable_alloc would do this, but it aborts when memory runs out. */
static void fill_twiddles(gsl_fft_complex_wavetable *table)
{
    gsl_complex *next = table->trig;
    size_t done = 1;
    for (size_t pass = 0; pass < table->nf; pass++) {
        const size_t radix = table->factor[pass];
        table->twiddle[pass] = next;
        for (size_t j = 1; j < radix; j++) {
            for (size_t k = 1; k <= table->n / (done * radix); k++, next++) {
                const double angle = -2 * M_PI * (double)(j * k * done) / (double)table->n;
                GSL_SET_COMPLEX(next, cos(angle), sin(angle));
            }
        }
        done *= radix;
    }
}

/* GSL fails only on lengths that do not match, and these are all the table's. */
static void transform(dcs_fft *fft, double complex *values)
{
    gsl_fft_complex_forward((double *)values, 1, fft->table.n, &fft->table, &fft->workspace);
}

static void fill_chirp(dcs_fft *fft)
{
    const size_t n = fft->n, length = fft->table.n;
    for (size_t j = 0; j < n; j++) {
        const uint64_t phase = (uint64_t)j * j % (2 * (uint64_t)n);
        fft->chirp[j] = cexp(-I * M_PI * (double)phase / (double)n);
        fft->filter[j] = fft->filter[(length - j) % length] = conj(fft->chirp[j]) / (double)length;
    }
    transform(fft, fft->filter);
}

dcs_code dcs_fft_create(dcs_fft *fft, size_t n, dcs_pool *pool, dcs_error *error)
{
    *fft = (dcs_fft){.n = n};
    size_t length = n;
    if (!factorise(&fft->table, n)) {
        length = 2 * n - 1;
        while (!factorise(&fft->table, length)) {
            length++;
        }
        fft->chirp = DCS_TAKE(pool, double complex, n);
        fft->filter = DCS_TAKE(pool, double complex, length);
        fft->padded = DCS_TAKE(pool, double complex, length);
    }
    fft->table.trig = DCS_TAKE(pool, gsl_complex, length);
    fft->workspace.n = length;
    fft->workspace.scratch = DCS_TAKE(pool, double, 2 * length);
    DCS_TRY(dcs_pool_check(pool, error));
    fill_twiddles(&fft->table);
    if (fft->chirp) {
        fill_chirp(fft);
    }
    return DCS_OK;
}

void dcs_fft_forward(dcs_fft *fft, double complex *values)
{
    if (!fft->chirp) {
        transform(fft, values);
        return;
    }
    const size_t n = fft->n, length = fft->table.n;
    for (size_t j = 0; j < n; j++) {
        fft->padded[j] = values[j] * fft->chirp[j];
    }
    memset(fft->padded + n, 0, (length - n) * sizeof *fft->padded);
    transform(fft, fft->padded);
    for (size_t k = 0; k < length; k++) { /* the inverse is the conjugate's transform, conjugated */
        fft->padded[k] = conj(fft->padded[k] * fft->filter[k]);
    }
    transform(fft, fft->padded);
    for (size_t k = 0; k < n; k++) {
        values[k] = conj(fft->padded[k]) * fft->chirp[k];
    }
}
