/* Products of one matrix with LANES vectors at once. The vectors are interleaved: an array holds
 * one row of LANES entries for each coordinate, so a lane's result depends on no other lane. */
#ifndef DCS_SOLVER_KERNELS_LANES_H
#define DCS_SOLVER_KERNELS_LANES_H

#include "solver/kernels/kernel.h"
#include "solver/kernels/vector.h"

/* A tile of DCS_TILE × HALVES sums keeps two FMA units of latency 4 busy. */
enum { HALVES = 2, LANES = HALVES * DCS_VECTOR };

/* A tile is always the same coordinates in every lane. */
typedef vector tile[DCS_TILE][HALVES];

/* One coordinate of an interleaved array, as HALVES vectors. */
INLINE vector *lanes_at(double *array, size_t coordinate)
{
    return (vector *)(array + coordinate * LANES);
}

INLINE void clear_tile(tile sums)
{
    for (size_t i = 0; i < DCS_TILE; i++) {
        sums[i][0] = sums[i][1] = splat(0);
    }
}

/* sums[i] += Σ_k a[i][k·along] · b[k], for k below `depth`, where the rows of b are `down` apart.
 */
INLINE void multiply_tile(size_t depth, const double *const a[DCS_TILE], size_t along,
                          const double *b, size_t down, tile sums)
{
    for (size_t k = 0, at = 0; k < depth; k++, at += along, b += down) {
        const vector first = load(b), second = load(b + VECTOR);
        for (size_t i = 0; i < DCS_TILE; i++) {
            sums[i][0] += a[i][at] * first;
            sums[i][1] += a[i][at] * second;
        }
    }
}

/* sums[i] += Σ_k a[i·across + picked[k]·along] · b[k], for k below `depth`. */
INLINE void multiply_tile_picked(size_t depth, const double *a, size_t across, const size_t *picked,
                                 size_t along, const double *b, tile sums)
{
    for (size_t k = 0; k < depth; k++, b += LANES) {
        const vector first = load(b), second = load(b + VECTOR);
        const double *entries = a + picked[k] * along;
        for (size_t i = 0; i < DCS_TILE; i++) {
            sums[i][0] += entries[i * across] * first;
            sums[i][1] += entries[i * across] * second;
        }
    }
}

INLINE void store_tile(double *array, size_t coordinate, tile sums)
{
    for (size_t i = 0; i < DCS_TILE; i++) {
        lanes_at(array, coordinate + i)[0] = sums[i][0];
        lanes_at(array, coordinate + i)[1] = sums[i][1];
    }
}

/* out = Aᵀb, for a row-major A of depth × length, where `length` is whole tiles. */
static void multiply_transposed(size_t depth, size_t length, const double *a, const double *b,
                                double *out)
{
    for (size_t j = 0; j < length; j += DCS_TILE) {
        tile sums;
        clear_tile(sums);
        const double *const columns[DCS_TILE] = {a + j, a + j + 1, a + j + 2, a + j + 3};
        multiply_tile(depth, columns, length, b, LANES, sums);
        store_tile(out, j, sums);
    }
}

#endif
