#include "solver/dictionary.h"

#include <cblas.h>
#include <float.h>
#include <math.h>
#include <string.h>

enum { ROWS_AT_ONCE = 64 };

static void place_coefficients(dcs_dictionary *d)
{
    for (size_t k = 0; k < d->n; k++) {
        const bool paired = d->width == 2 && k > 0 && !(d->n % 2 == 0 && k == d->n - 1);
        const size_t group = d->width == 2 ? (k + 1) / 2 : k;
        d->column_of[k] = paired && k % 2 == 0 ? d->groups + group : group;
        d->unit[d->column_of[k]] = paired ? M_SQRT1_2 : 1;
    }
}

dcs_code dcs_dictionary_create(dcs_dictionary *dictionary, size_t m, size_t n, dcs_basis basis,
                               const double *matrix, size_t padding, dcs_pool *pool,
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
    d->signals = DCS_TAKE(pool, double, dcs_least(m, ROWS_AT_ONCE) * n);
    d->coefficients = DCS_TAKE(pool, double, dcs_least(m, ROWS_AT_ONCE) * n);
    DCS_TRY(dcs_pool_check(pool, error));
    place_coefficients(d);
    return dcs_transform_create(&d->transform, basis, n, matrix, pool, error);
}

double dcs_binary_scale(size_t count, const double *values)
{
    double largest = 0;
    for (size_t i = 0; i < count; i++) {
        largest = fabs(values[i]) > largest ? fabs(values[i]) : largest;
    }
    return largest > 0 && isfinite(largest) ? ldexp(1, ilogb(fmax(largest, DBL_MIN))) : 1;
}

static double widest_group(dcs_dictionary *d)
{
    double *squares = d->group_squares, largest = 0;
    memset(squares, 0, d->groups * sizeof *squares);
    for (const double *part = d->psi; part < d->psi + d->m * d->columns; part += d->groups) {
        for (size_t g = 0; g < d->groups; g++) {
            squares[g] += part[g] * part[g];
        }
    }
    for (size_t g = 0; g < d->groups; g++) {
        largest = squares[g] > largest ? squares[g] : largest;
    }
    return sqrt(largest);
}

void dcs_dictionary_load(dcs_dictionary *dictionary, size_t m, const double *a, bool in_basis)
{
    dcs_dictionary *d = dictionary;
    const size_t n = d->n;
    d->m = m;
    d->rows = dcs_round_up(m, d->padding);
    memset(d->psi + m * d->columns, 0, (d->rows - m) * d->columns * sizeof *d->psi);
    d->scale = dcs_binary_scale(d->m * n, a);
    const double inverse = 1 / d->scale;
    double squares = 0;
    for (size_t first = 0; first < d->m; first += ROWS_AT_ONCE) {
        const size_t count = dcs_least(d->m - first, ROWS_AT_ONCE);
        for (size_t i = 0; i < count * n; i++) {
            d->signals[i] = a[first * n + i] * inverse;
        }
        squares += cblas_ddot((int)(count * n), d->signals, 1, d->signals, 1);
        if (!in_basis) {
            dcs_analyse(d->transform, count, d->signals, d->coefficients);
        }
        const double *coefficients = in_basis ? d->signals : d->coefficients;
        for (size_t i = 0; i < count; i++) {
            double *row = d->psi + (first + i) * d->columns;
            for (size_t k = 0; k < n; k++) {
                row[d->column_of[k]] = coefficients[i * n + k] * d->unit[d->column_of[k]];
            }
        }
    }
    d->norm = sqrt(squares);
    d->widest = widest_group(d);
    d->rounding = 4 * DBL_EPSILON * d->norm / sqrt((double)n);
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
    for (size_t k = 0; k < d->n; k++) {
        d->coefficients[k] = theta[d->column_of[k]] * d->unit[d->column_of[k]];
    }
    dcs_synthesise(d->transform, d->coefficients, d->signals);
    for (size_t j = 0; j < d->n; j++) {
        x[j] = factor * d->signals[j];
    }
}
