/* In a real basis, Newton's matrix is the Gram matrix G = Ψ_SᵀΨ_S, which changes only when S does.
 * It is kept as the lower triangular W with G⁻¹ = WᵀW, the inverse of its Cholesky factor. Adding
 * an unknown, removing one and solving each take O(k²), in products that wait for no division.
 *
 * W is filled up with zeros to whole tiles of rows, and a tile's rows to whole vectors. */
#ifndef DCS_SOLVER_KERNELS_CHOLESKY_H
#define DCS_SOLVER_KERNELS_CHOLESKY_H

#include "solver/kernels/products.h"

/* A pivot is at least this share of its diagonal entry. A singular matrix then gives a long step
 * along its null space, which ends where some group vanishes: a simplex pivot. */
static const double LEAST_PIVOT = 1e-14;

INLINE size_t row_length(size_t row)
{
    return dcs_round_up(dcs_round_up(row + 1, DCS_TILE), VECTOR);
}

/* Entry i is `first` + i. */
INLINE vector counting_from(size_t first)
{
    vector indices = {0};
    for (size_t i = 0; i < VECTOR; i++) {
        indices[i] = (double)i;
    }
    return indices + (double)(int64_t)first;
}

/* x = WᵀWb for one or two `sides`. Returns ‖Wb‖² of the first. */
INLINE double solve_by_inverse_factor(size_t sides, size_t size, const double *w, size_t stride,
                                      double *const b[], double *const x[])
{
    for (size_t side = 0; side < sides; side++) {
        for (size_t j = size / VECTOR * VECTOR; j < row_length(size); j += VECTOR) {
            store(b[side] + j, choose((mask)(counting_from(j) < (double)(int64_t)size),
                                      load(b[side] + j), splat(0)));
        }
    }
    double squares = 0;
    for (size_t first = 0, done = 0; first < size; first += DCS_TILE, w += DCS_TILE * stride) {
        const size_t length = row_length(first);
        const double *const rows[DCS_TILE] = {w, w + stride, w + 2 * stride, w + 3 * stride};
        double wb[2][DCS_TILE];
        correlate_block(sides, DCS_TILE, 0, rows, length, (const double *const *)b,
                        (double *[]){wb[0], wb[1]});
        for (size_t j = 0; j < length; j += VECTOR) {
            for (size_t side = 0; side < sides; side++) {
                vector sum = j < done ? load(x[side] + j) : splat(0);
                for (size_t i = 0; i < DCS_TILE; i++) {
                    sum += wb[side][i] * load(rows[i] + j);
                }
                store(x[side] + j, sum);
            }
        }
        squares +=
            wb[0][0] * wb[0][0] + wb[0][1] * wb[0][1] + wb[0][2] * wb[0][2] + wb[0][3] * wb[0][3];
        done = length;
    }
    return squares;
}

/* Borders G with the column g and the diagonal entry. W gains the row (−G⁻¹g, 1)/√pivot. */
INLINE void append_to_inverse_factor(size_t size, double *w, size_t stride, double *g,
                                     double diagonal, double *scratch)
{
    const double pivot = diagonal - solve_by_inverse_factor(1, size, w, stride, &g, &scratch);
    const double scale = 1 / sqrt(pivot > LEAST_PIVOT * diagonal ? pivot : LEAST_PIVOT * diagonal);
    const double last = (double)(int64_t)size;
    double *row = w + size * stride;
    for (size_t j = 0; j < row_length(size); j += VECTOR) {
        const vector index = counting_from(j);
        const vector rest = choose((mask)(index == last), splat(1), splat(0));
        store(row + j, scale * choose((mask)(index < last), -load(scratch + j), rest));
        for (size_t i = 1; size % DCS_TILE == 0 && i < DCS_TILE; i++) {
            store(row + i * stride + j, splat(0));
        }
    }
}

/* Takes unknown k out of G. Givens rotations gather column k of W into one row, which is carried
 * down and dropped at the end; the rows below k move up, and their entries past k to the left. */
static void remove_from_inverse_factor(size_t size, double *w, size_t stride, size_t k,
                                       double *carried)
{
    memset(carried, 0, row_length(size) * sizeof *carried);
    memcpy(carried, w + k * stride, k * sizeof *carried);
    double norm = w[k * stride + k], squares = norm * norm;
    for (size_t i = k + 1; i < size; i++) {
        const double *from = w + i * stride;
        double *to = w + (i - 1) * stride;
        squares += from[k] * from[k];
        const double inverse = 1 / sqrt(squares), cosine = norm * inverse, sine = from[k] * inverse;
        const double end = (double)(int64_t)i;
        norm = sqrt(squares);
        for (size_t j = 0; j < i; j += VECTOR) {
            const vector index = counting_from(j);
            const vector moved = choose((mask)(index < end), load(from + j + 1), splat(0));
            const vector entries =
                choose((mask)(index < (double)(int64_t)k), load(from + j), moved);
            store(to + j, cosine * entries - sine * load(carried + j));
            store(carried + j, cosine * load(carried + j) + sine * entries);
        }
    }
    memset(w + (size - 1) * stride, 0, row_length(size - 1) * sizeof *w);
}

#endif
