/* Makes the dictionary Ψ = AB from a matrix. Where a matrix serves once, this costs more than the
 * solve. */
#ifndef DCS_SOLVER_KERNELS_DICTIONARY_H
#define DCS_SOLVER_KERNELS_DICTIONARY_H

#include <float.h>

#include "solver/kernels/lanes.h"
#include "solver/kernels/products.h"

/* For j from 0 to N/2: even[j] and odd[j] are factor·(a_j ± a_{N−j}), where the ends count once. */
INLINE void fold_row(size_t n, const double *restrict a, double factor, double *restrict even,
                     double *restrict odd)
{
    const size_t half = n / 2;
    for (size_t next = 1; next < half; next += VECTOR) {
        const size_t j = dcs_least(next, half - VECTOR);
        const vector front = factor * load(a + j);
        const vector back = factor * reversed(load(a + n - j - (VECTOR - 1)));
        store(even + j, front + back);
        store(odd + j, front - back);
    }
    even[0] = factor * a[0];
    even[half] = factor * a[half];
    odd[0] = odd[half] = 0;
}

/* One part of LANES frequencies from k on, and of their mirror images N/2 − k, for a tile of folded
 * rows. The wave of N/2 − k is that of k with every other sample negated. */
INLINE void transform_tile(const dcs_dictionary *d, const double *folded, size_t part, size_t k,
                           double *out)
{
    const size_t n = d->n, half = n / 2, columns = d->columns;
    const double *waves = d->waves + (2 * k + part * LANES) * (half + 1);
    tile sums[2];
    for (size_t parity = 0; parity < 2; parity++) {
        const double *first = folded + parity;
        const double *const rows[DCS_TILE] = {first, first + n, first + 2 * n, first + 3 * n};
        clear_tile(sums[parity]);
        multiply_tile((half + 2 - parity) / 2, rows, 2, waves + parity * LANES, (size_t)2 * LANES,
                      sums[parity]);
    }
    for (size_t i = 0; i < DCS_TILE; i++, out += columns) {
        for (size_t h = 0; h < HALVES; h++) {
            const vector even = sums[0][i][h], odd = sums[1][i][h];
            store(out + k + h * VECTOR, even + odd);
            store(out + half - k - (h + 1) * VECTOR + 1, reversed(part ? odd - even : even - odd));
        }
    }
}

/* The DFT of even length as a product with d->waves, which two symmetries cut to a quarter. */
static void transform_by_waves(dcs_dictionary *d, size_t first, size_t count, const double *a)
{
    const size_t n = d->n, rows = dcs_round_up(count, DCS_TILE);
    double *const folded[] = {d->signals, d->coefficients};
    for (size_t i = 0; i < rows; i++) { /* the last tile is filled up with zeros */
        fold_row(n, a + dcs_least(i, count - 1) * n, i < count ? 1 / d->scale : 0,
                 folded[0] + i * n, folded[1] + i * n);
    }
    for (size_t part = 0; part < 2; part++) {
        for (size_t k = 0; k <= n / 4; k += LANES) {
            for (size_t i = 0; i < rows; i += DCS_TILE) {
                transform_tile(d, folded[part] + i * n, part, k,
                               d->psi + (first + i) * d->columns + part * d->groups);
            }
        }
    }
}

/* A row of Ψ from factor·coefficients, which are in the order of dcs_analyse. */
INLINE void place_row(const dcs_dictionary *d, const double *restrict coefficients, double factor,
                      double *restrict row)
{
    const size_t n = d->n, groups = d->groups;
    if (d->width == 1) {
        for (size_t k = 0; k < n; k++) {
            row[k] = factor * coefficients[k];
        }
        return;
    }
    row[0] = factor * coefficients[0];
    for (size_t g = 1; g <= (n - 1) / 2; g++) {
        row[g] = factor * coefficients[2 * g - 1] * M_SQRT1_2;
        row[groups + g] = factor * coefficients[2 * g] * M_SQRT1_2;
    }
    if (n % 2 == 0) {
        row[n / 2] = factor * coefficients[n - 1];
    }
}

/* Sets `count` rows of Ψ from `first` on. The transform sees only our own arrays, since BLAS may
 * round differently at a different alignment. */
static void load_rows(dcs_dictionary *d, size_t first, size_t count, const double *a, bool in_basis)
{
    if (!in_basis && d->waves) {
        transform_by_waves(d, first, count, a);
        return;
    }
    if (!in_basis) {
        copy_scaled(count * d->n, a, 1 / d->scale, d->signals);
        dcs_analyse(d->transform, count, d->signals, d->coefficients);
    }
    for (size_t i = 0; i < count; i++) {
        place_row(d, (in_basis ? a : d->coefficients) + i * d->n, in_basis ? 1 / d->scale : 1,
                  d->psi + (first + i) * d->columns);
    }
}

/* Copies rows of Ψ to single precision, and adds their squares to those of the groups. */
static void summarise_rows(dcs_dictionary *d, size_t first, size_t end)
{
    const size_t columns = d->columns, groups = d->groups;
    const double *psi = d->psi;
    double *squares = d->group_squares;
    float *single = d->single;
    for (size_t row = first * columns; row < end * columns; row += DCS_TILE * columns) {
        for (size_t part = row; part < row + columns; part += groups) {
            for (size_t g = 0; g < groups; g += VECTOR) {
                vector sum = load(squares + g);
                for (size_t i = 0; i < DCS_TILE; i++) {
                    const vector entries = load(psi + part + i * columns + g);
                    store_floats(single + part + i * columns + g, entries);
                    sum += entries * entries;
                }
                store(squares + g, sum);
            }
        }
    }
}

/* ‖A‖_F, which is ‖AB‖_F. The columns of a pair have been divided by √2. */
static double frobenius_norm(const dcs_dictionary *d)
{
    vector sum = splat(0);
    for (size_t g = 0; g < d->groups; g += VECTOR) {
        const vector squares = load(d->group_squares + g);
        sum += choose((mask)(load(d->unit + g) < 1), 2 * squares, squares);
    }
    return sqrt(total(sum));
}

static void load_dictionary(dcs_dictionary *d, size_t m, const double *a, bool in_basis)
{
    d->m = m;
    d->rows = dcs_round_up(m, d->padding);
    d->scale = dcs_binary_scale(largest_magnitude(m * d->n, a));
    memset(d->psi + m * d->columns, 0, (d->rows - m) * d->columns * sizeof *d->psi);
    memset(d->group_squares, 0, d->groups * sizeof *d->group_squares);
    memset(d->has_atoms, 0, d->groups * sizeof *d->has_atoms);
    for (size_t first = 0; first < m; first += DCS_ROWS_AT_ONCE) {
        load_rows(d, first, dcs_least(m - first, DCS_ROWS_AT_ONCE), a + first * d->n,
                  in_basis || d->is_identity);
        summarise_rows(d, first, dcs_least(first + DCS_ROWS_AT_ONCE, d->rows));
    }
    d->norm = frobenius_norm(d);
    d->largest_group_norm = sqrt(largest_magnitude(d->groups, d->group_squares));
    d->rounding = 4 * DBL_EPSILON * d->norm / sqrt((double)d->n);
}

/* The columns of a group, one after the other. */
INLINE const double *atoms_of(dcs_dictionary *d, size_t width, size_t group)
{
    const size_t rows = d->rows, columns = d->columns;
    double *atoms = d->atoms + group * width * rows;
    for (size_t part = 0; part < width && !d->has_atoms[group]; part++) {
        const double *column = d->psi + part * d->groups + group;
        for (size_t i = 0; i < rows; i++) {
            atoms[part * rows + i] = column[i * columns];
        }
    }
    d->has_atoms[group] = true;
    return atoms;
}

#endif
