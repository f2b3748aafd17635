/* Products of one vector. Lengths are whole numbers of vector registers. */
#ifndef DCS_SOLVER_KERNELS_PRODUCTS_H
#define DCS_SOLVER_KERNELS_PRODUCTS_H

#include <cblas.h>
#include <string.h>

#include "solver/kernels/kernel.h"
#include "solver/kernels/vector.h"

enum { WIDEST_STRIP = 8 };

INLINE double dot(size_t length, const double *a, const double *b)
{
    vector sum = splat(0);
    for (size_t i = 0; i < length; i += VECTOR) {
        sum += load(a + i) * load(b + i);
    }
    return total(sum);
}

/* to += factor·from */
INLINE void add_multiple(size_t length, double factor, const double *from, double *to)
{
    for (size_t i = 0; i < length; i += VECTOR) {
        store(to + i, load(to + i) + factor * load(from + i));
    }
}

/* The first `vectors` registers of `combine`'s result, summed without leaving the registers. */
INLINE void combine_strip(size_t vectors, size_t count, const double *weights, const double *rows,
                          size_t length, double *out)
{
    vector sums[WIDEST_STRIP];
    for (size_t j = 0; j < vectors; j++) {
        sums[j] = splat(0);
    }
    for (size_t i = 0; i < count; i++, rows += length) {
        for (size_t j = 0; j < vectors; j++) {
            sums[j] += weights[i] * load(rows + j * VECTOR);
        }
    }
    for (size_t j = 0; j < vectors; j++) {
        store(out + j * VECTOR, sums[j]);
    }
}

/* out = Σ_i weights[i]·rows[i], for `count` rows of `length` entries. */
static void combine(size_t count, const double *weights, const double *rows, size_t length,
                    double *out)
{
    if (count * length >= DCS_BLAS_ENTRIES) {
        memset(out, 0, length * sizeof *out);
        cblas_dgemv(CblasRowMajor, CblasTrans, (int)count, (int)length, 1, rows, (int)length,
                    weights, 1, 1, out, 1);
        return;
    }
    size_t at = 0;
    for (; at + WIDEST_STRIP * VECTOR <= length; at += WIDEST_STRIP * VECTOR) {
        combine_strip(WIDEST_STRIP, count, weights, rows + at, length, out + at);
    }
    if (at + 5 * VECTOR <= length) {
        combine_strip(5, count, weights, rows + at, length, out + at);
        at += 5 * VECTOR;
    }
    for (; at + 2 * VECTOR <= length; at += 2 * VECTOR) {
        combine_strip(2, count, weights, rows + at, length, out + at);
    }
    if (at < length) {
        combine_strip(1, count, weights, rows + at, length, out + at);
    }
}

/* out[i] = rows[i]·v, for `count` rows of `length` entries. */
INLINE void correlate(size_t count, const double *rows, size_t length, const double *v, double *out)
{
    size_t i = 0;
    for (; i + 4 <= count; i += 4, rows += 4 * length) {
        vector sums[4] = {0};
        for (size_t at = 0; at < length; at += VECTOR) {
            for (size_t j = 0; j < 4; j++) {
                sums[j] += load(rows + j * length + at) * load(v + at);
            }
        }
        for (size_t j = 0; j < 4; j++) {
            out[i + j] = total(sums[j]);
        }
    }
    for (; i < count; i++, rows += length) {
        out[i] = dot(length, rows, v);
    }
}

/* squares[g] = ‖values_g‖² for every group. */
INLINE void group_squares(const dcs_dictionary *d, const double *values, double *squares)
{
    for (size_t g = 0; g < d->groups; g += VECTOR) {
        vector square = load(values + g) * load(values + g);
        if (d->width == 2) {
            square += load(values + d->groups + g) * load(values + d->groups + g);
        }
        store(squares + g, square);
    }
}

/* Of values that are not negative. */
INLINE double maximum(size_t length, const double *values)
{
    vector largest = splat(0);
    for (size_t i = 0; i < length; i += VECTOR) {
        largest = larger(load(values + i), largest);
    }
    return greatest(largest);
}

#endif
