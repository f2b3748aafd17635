#include "solver/dictionary.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

/* Up to this length, a product with the table of waves is quicker than an FFT. */
enum { LONGEST_WAVE = 400 };

static void place_coefficients(dcs_dictionary *d)
{
    for (size_t k = 0; k < d->n; k++) {
        const bool paired = d->width == 2 && k > 0 && !(d->n % 2 == 0 && k == d->n - 1);
        const size_t group = d->width == 2 ? (k + 1) / 2 : k;
        d->column_of[k] = paired && k % 2 == 0 ? d->groups + group : group;
        d->unit[d->column_of[k]] = paired ? M_SQRT1_2 : 1;
    }
}

/* A panel holds `lanes` frequencies at the samples 0 to N/2: their cosines, then their sines. */
static void fill_waves(dcs_dictionary *d, size_t frequencies, size_t lanes)
{
    const size_t n = d->n, samples = n / 2 + 1;
    for (size_t k = 0; k < frequencies; k++) {
        double *cosines = d->waves + k / lanes * 2 * samples * lanes + k % lanes;
        double *sines = cosines + samples * lanes;
        for (size_t j = 0; j < samples; j++) {
            const double angle = 2 * M_PI * (double)(j * k % n) / (double)n;
            cosines[j * lanes] = cos(angle) / sqrt((double)n);
            sines[j * lanes] = 2 * j * k % n == 0 ? 0 : sin(angle) / sqrt((double)n);
        }
    }
}

double dcs_waves_bytes(size_t n, dcs_basis basis)
{
    const double length = (double)n;
    return basis == DCS_BASIS_DFT && n <= LONGEST_WAVE
               ? sizeof(double) * (length + 2) * (length / 4 + 17)
               : 0;
}

dcs_code dcs_dictionary_create(dcs_dictionary *dictionary, size_t m, size_t n, dcs_basis basis,
                               const double *matrix, size_t padding, size_t lanes, dcs_pool *pool,
                               dcs_error *error)
{
    dcs_dictionary *d = dictionary;
    *d = (dcs_dictionary){.m = m, .n = n, .max_m = m, .padding = padding};
    d->rows = dcs_round_up(m, padding);
    d->width = basis == DCS_BASIS_DFT ? 2 : 1;
    d->groups = dcs_round_up(d->width == 2 ? n / 2 + 1 : n, padding);
    d->columns = d->width * d->groups;
    d->psi = DCS_TAKE(pool, double, d->rows * d->columns);
    d->column_of = DCS_TAKE(pool, size_t, n);
    d->unit = DCS_TAKE(pool, double, d->columns);
    d->group_squares = DCS_TAKE(pool, double, d->groups);
    d->single = DCS_TAKE(pool, float, d->rows * d->columns + lanes);
    d->atoms = DCS_TAKE(pool, double, d->rows * d->columns);
    d->has_atoms = DCS_TAKE(pool, bool, d->groups);
    d->signals = DCS_TAKE(pool, double, dcs_least(d->rows, DCS_ROWS_AT_ONCE) * n);
    d->coefficients = DCS_TAKE(pool, double, dcs_least(d->rows, DCS_ROWS_AT_ONCE) * n);
    d->is_identity = basis == DCS_BASIS_IDENTITY;
    const size_t frequencies = dcs_round_up(n / 4 + 1, lanes);
    if (basis == DCS_BASIS_DFT && n % 2 == 0 && n <= LONGEST_WAVE && frequencies <= n / 2) {
        d->waves = DCS_TAKE(pool, double, frequencies *(n + 2));
    }
    DCS_TRY(dcs_pool_check(pool, error));
    place_coefficients(d);
    if (d->waves) {
        fill_waves(d, frequencies, lanes);
    }
    return dcs_transform_create(&d->transform, basis, n, matrix, pool, error);
}

double dcs_binary_scale(double size)
{
    if (!(size > 0 && size <= DBL_MAX)) {
        return 1;
    }
    uint64_t bits;
    memcpy(&bits, &size, sizeof bits);
    bits &= UINT64_C(0x7ff) << 52;
    memcpy(&size, &bits, sizeof size);
    return bits == 0 ? DBL_MIN : size;
}

/* Here and below the transform sees only our own arrays, since BLAS may round differently at a
 * different alignment. */
void dcs_dictionary_analyse(dcs_dictionary *dictionary, const double *x, double *coefficients)
{
    dcs_dictionary *d = dictionary;
    memcpy(d->signals, x, d->n * sizeof *x);
    dcs_analyse(d->transform, 1, d->signals, d->coefficients);
    for (size_t k = 0; k < d->n; k++) {
        coefficients[d->column_of[k]] = d->coefficients[k];
    }
}

void dcs_dictionary_synthesise(dcs_dictionary *dictionary, const double *theta, double factor,
                               double *x)
{
    dcs_dictionary *d = dictionary;
    if (d->is_identity) {
        for (size_t j = 0; j < d->n; j++) {
            x[j] = factor * theta[j];
        }
        return;
    }
    for (size_t k = 0; k < d->n; k++) {
        d->coefficients[k] = theta[d->column_of[k]] * d->unit[d->column_of[k]];
    }
    dcs_synthesise(d->transform, d->coefficients, d->signals);
    for (size_t j = 0; j < d->n; j++) {
        x[j] = factor * d->signals[j];
    }
}
