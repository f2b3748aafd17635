/* Products of one vector or two. Lengths are whole numbers of vector registers, but in the first
 * two functions. */
#ifndef DCS_SOLVER_KERNELS_PRODUCTS_H
#define DCS_SOLVER_KERNELS_PRODUCTS_H

#include <string.h>

#include "solver/kernels/kernel.h"
#include "solver/kernels/vector.h"

/* The sums of two combinations of this many vectors fit in 16 registers. */
enum { WIDEST_STRIP = 5 };

static double largest_magnitude(size_t count, const double *values)
{
    vector even = splat(0), odd = splat(0);
    size_t i = 0;
    for (; i + 2 * VECTOR <= count; i += 2 * VECTOR) {
        even = larger(magnitude(load(values + i)), even);
        odd = larger(magnitude(load(values + i + VECTOR)), odd);
    }
    double largest = greatest(larger(even, odd));
    for (; i < count; i++) {
        largest = fabs(values[i]) > largest ? fabs(values[i]) : largest;
    }
    return largest;
}

static double copy_scaled(size_t count, const double *from, double factor, double *to)
{
    vector sum = splat(0);
    size_t i = 0;
    for (; i + VECTOR <= count; i += VECTOR) {
        const vector scaled = factor * load(from + i);
        store(to + i, scaled);
        sum += scaled * scaled;
    }
    double squares = total(sum);
    for (; i < count; i++) {
        to[i] = factor * from[i];
        squares += to[i] * to[i];
    }
    return squares;
}

INLINE double dot(size_t length, const double *a, const double *b)
{
    vector sum = splat(0);
    for (size_t i = 0; i < length; i += VECTOR) {
        sum += load(a + i) * load(b + i);
    }
    return total(sum);
}

/* Like `dot`, in two sums that do not wait for each other. */
INLINE double squared_norm(size_t length, const double *a)
{
    const size_t half = length / (2 * VECTOR) * VECTOR;
    vector first = splat(0),
           second = 2 * half < length ? load(a + 2 * half) * load(a + 2 * half) : splat(0);
    for (size_t i = 0; i < half; i += VECTOR) {
        first += load(a + i) * load(a + i);
        second += load(a + half + i) * load(a + half + i);
    }
    return total(first + second);
}

/* to += factor·from */
INLINE void add_multiple(size_t length, double factor, const double *from, double *to)
{
    for (size_t i = 0; i < length; i += VECTOR) {
        store(to + i, load(to + i) + factor * load(from + i));
    }
}

/* `vectors` registers of `combine`'s results from `at` on, summed without leaving the registers. */
INLINE void combine_strip(size_t sides, size_t vectors, size_t count, const double *const *columns,
                          size_t at, const double *const weights[], double *const out[])
{
    vector sums[2][WIDEST_STRIP] = {0};
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < vectors; j++) {
            const vector entries = load(columns[i] + at + j * VECTOR);
            for (size_t side = 0; side < sides; side++) {
                sums[side][j] += weights[side][i] * entries;
            }
        }
    }
    for (size_t side = 0; side < sides; side++) {
        UNROLL
        for (size_t j = 0; j < vectors; j++) {
            store(out[side] + at + j * VECTOR, sums[side][j]);
        }
    }
}

/* out = Σ_i weights[i]·columns[i], for `count` columns and one or two `sides`. */
INLINE void combine(size_t sides, size_t count, const double *const *columns, size_t length,
                    const double *const weights[], double *const out[])
{
    size_t at = 0;
    for (; at + WIDEST_STRIP * VECTOR <= length; at += WIDEST_STRIP * VECTOR) {
        combine_strip(sides, WIDEST_STRIP, count, columns, at, weights, out);
    }
    if (at + 3 * VECTOR <= length) {
        combine_strip(sides, 3, count, columns, at, weights, out);
        at += 3 * VECTOR;
    }
    for (; at < length; at += VECTOR) {
        combine_strip(sides, 1, count, columns, at, weights, out);
    }
}

/* out[side][i] = columns[i]·v[side], for `block` columns from `first` on. */
INLINE void correlate_block(size_t sides, size_t block, size_t first, const double *const *columns,
                            size_t length, const double *const v[], double *const out[])
{
    vector sums[2][8] = {0};
    for (size_t at = 0; at < length; at += VECTOR) {
        for (size_t j = 0; j < block; j++) {
            const vector entries = load(columns[first + j] + at);
            for (size_t side = 0; side < sides; side++) {
                sums[side][j] += entries * load(v[side] + at);
            }
        }
    }
    for (size_t side = 0; side < sides; side++) {
        UNROLL
        for (size_t j = 0; j < block; j++) {
            out[side][first + j] = total(sums[side][j]);
        }
    }
}

/* out[i] = columns[i]·v, for `count` columns and one or two `sides`. */
INLINE void correlate(size_t sides, size_t count, const double *const *columns, size_t length,
                      const double *const v[], double *const out[])
{
    size_t i = 0;
    for (; i + 8 / sides <= count; i += 8 / sides) {
        correlate_block(sides, 8 / sides, i, columns, length, v, out);
    }
    for (; i + 2 <= count; i += 2) {
        correlate_block(sides, 2, i, columns, length, v, out);
    }
    if (i < count) {
        correlate_block(sides, 1, i, columns, length, v, out);
    }
}

#endif
