/* Newton's step of kernels/newton.h in every lane at once, for problems that share one support. It
 * needs only the Gram matrix G, since Ψ_Sᵀr and ‖r‖² follow from that. */
#ifndef DCS_SOLVER_KERNELS_NEWTON_LANES_H
#define DCS_SOLVER_KERNELS_NEWTON_LANES_H

#include "solver/kernels/lanes.h"

/* One number in every lane. */
typedef vector lanewise[HALVES];
typedef lanewise lane_block[2][2];

#define EACH_HALF(h) UNROLL for (size_t h = 0; (h) < HALVES; (h)++)

typedef struct {
    _Alignas(64) lanewise theta[DCS_MOST_LANE_UNKNOWNS], correlations[DCS_MOST_LANE_UNKNOWNS];
    lanewise direction[DCS_MOST_LANE_UNKNOWNS];
    lanewise curvature[DCS_MOST_LANE_UNKNOWNS]; /* ℓ/‖θ_g‖, at a group's first unknown */
    lanewise p[DCS_MOST_LANE_UNKNOWNS], q[DCS_MOST_LANE_UNKNOWNS];
    lanewise epsilon, norm, aim, penalty;
    lanewise squares;            /* ‖r‖² */
    lanewise objective, largest; /* as in an `evaluation` */
    size_t size;                 /* the count of unknowns */
    lanewise *y, *residual;      /* for each row */
    lane_block *factor;          /* the lower triangle of H's factorisation, row after row */
} newton_lanes;

INLINE unsigned lane_bits(const mask condition[HALVES])
{
    return bits_of(condition[0]) | bits_of(condition[1]) << VECTOR;
}

/* Sets the directions, the curvatures, the objective and the largest correlation. Returns the lanes
 * whose gap would be within the tolerance if no group outside S counted. */
INLINE unsigned evaluate_lanes(size_t width, newton_lanes *l, double tolerance)
{
    lanewise objective = {0}, largest = {0}, bound = {0};
    for (size_t j = 0; j < l->size; j += width) {
        EACH_HALF (h) {
            vector squares = splat(0), correlation = splat(0);
            for (size_t i = 0; i < width; i++) {
                const vector theta = l->theta[j + i][h], c = l->correlations[j + i][h];
                squares += theta * theta;
                correlation += c * c;
                bound[h] += theta * c;
            }
            const vector norm = root(squares), inverse = 1 / norm;
            for (size_t i = 0; i < width; i++) {
                l->direction[j + i][h] = l->theta[j + i][h] * inverse;
            }
            l->curvature[j][h] = l->penalty[h] * inverse;
            objective[h] += norm;
            largest[h] = larger(correlation, largest[h]);
        }
    }
    mask converged[HALVES];
    EACH_HALF (h) {
        l->objective[h] = objective[h];
        l->largest[h] = root(largest[h]);
        converged[h] = (mask)(bound[h] >= (1 - tolerance) * objective[h] * l->largest[h]);
    }
    return lane_bits(converged);
}

/* In a real basis, H is G in every lane, and G⁻¹ = WᵀW as in kernels/cholesky.h. */
INLINE void solve_lanes_by_inverse_factor(const dcs_support *s, newton_lanes *l)
{
    EACH_HALF (h) {
        vector sides[DCS_MOST_LANE_UNKNOWNS];
        for (size_t i = 0; i < l->size; i++) {
            const double *row = s->gram + i * s->stride;
            sides[i] = l->correlations[i][h] - l->penalty[h] * l->direction[i][h];
            vector a = splat(0), b = splat(0);
            for (size_t j = 0; j <= i; j++) {
                a += row[j] * sides[j];
                b += row[j] * l->direction[j][h];
            }
            l->p[i][h] = l->q[i][h] = splat(0);
            for (size_t j = 0; j <= i; j++) {
                l->p[j][h] += row[j] * a;
                l->q[j][h] += row[j] * b;
            }
        }
    }
}

/* to −= a·bᵀ, for 2×2 blocks. */
INLINE void subtract_product(lane_block to, lane_block a, lane_block b)
{
    for (size_t r = 0; r < 2; r++) {
        for (size_t c = 0; c < 2; c++) {
            EACH_HALF (h) {
                to[r][c][h] = to[r][c][h] - a[r][0][h] * b[c][0][h] - a[r][1][h] * b[c][1][h];
            }
        }
    }
}

/* to = a·bᵀ */
INLINE void set_product(lane_block to, lane_block a, lane_block b)
{
    for (size_t r = 0; r < 2; r++) {
        for (size_t c = 0; c < 2; c++) {
            EACH_HALF (h) {
                to[r][c][h] = a[r][0][h] * b[c][0][h] + a[r][1][h] * b[c][1][h];
            }
        }
    }
}

INLINE void copy_block(lane_block to, lane_block from, bool transposed)
{
    for (size_t r = 0; r < 2; r++) {
        for (size_t c = 0; c < 2; c++) {
            EACH_HALF (h) {
                to[r][c][h] = transposed ? from[c][r][h] : from[r][c][h];
            }
        }
    }
}

/* The block of G for the pairs i and j. */
INLINE void set_gram_block(lane_block to, const dcs_support *s, size_t i, size_t j)
{
    for (size_t r = 0; r < 2; r++) {
        for (size_t c = 0; c < 2; c++) {
            to[r][c][0] = to[r][c][1] = splat(s->gram[(2 * i + r) * s->stride + 2 * j + c]);
        }
    }
}

/* Adds the curvature of pair i to a pivot, and inverts it. */
INLINE void invert_pivot(lane_block to, lane_block pivot, const newton_lanes *l, size_t i)
{
    EACH_HALF (h) {
        const vector u0 = l->direction[2 * i][h], u1 = l->direction[2 * i + 1][h];
        const vector weight = l->curvature[2 * i][h];
        const vector a = pivot[0][0][h] + weight * u1 * u1, b = pivot[1][0][h] - weight * u0 * u1;
        const vector c = pivot[1][1][h] + weight * u0 * u0, inverse = 1 / (a * c - b * b);
        to[0][0][h] = c * inverse;
        to[0][1][h] = to[1][0][h] = -b * inverse;
        to[1][1][h] = a * inverse;
    }
}

/* For pairs: factors H = LDLᵀ in 2×2 blocks, row by row, with D⁻¹ in the place of L's diagonal. A
 * block of x holds a pair's p in its first row and its q in the second. */
INLINE void solve_lanes_by_ldl(const dcs_support *s, newton_lanes *l)
{
    _Alignas(64) lane_block x[DCS_MOST_LANE_UNKNOWNS / 2], unscaled[DCS_MOST_LANE_UNKNOWNS / 2];
    lane_block *row = l->factor;
    for (size_t i = 0; i < s->count; row += ++i) {
        lane_block pivot, sides, *above = l->factor;
        set_gram_block(pivot, s, i, i);
        for (size_t c = 0; c < 2; c++) {
            EACH_HALF (h) {
                sides[1][c][h] = l->direction[2 * i + c][h];
                sides[0][c][h] = l->correlations[2 * i + c][h] - l->penalty[h] * sides[1][c][h];
            }
        }
        for (size_t j = 0; j < i; above += ++j) {
            lane_block entry;
            set_gram_block(entry, s, i, j);
            for (size_t k = 0; k < j; k++) {
                subtract_product(entry, unscaled[k], above[k]);
            }
            copy_block(unscaled[j], entry, false);
            set_product(row[j], entry, above[j]);
            subtract_product(pivot, entry, row[j]);
            subtract_product(sides, x[j], entry);
        }
        invert_pivot(row[i], pivot, l, i);
        set_product(x[i], sides, row[i]);
    }
    for (size_t i = s->count; i-- > 0;) {
        row -= i + 1;
        for (size_t j = i; j-- > 0;) {
            lane_block transposed;
            copy_block(transposed, row[j], true);
            subtract_product(x[j], x[i], transposed);
        }
        for (size_t c = 0; c < 2; c++) {
            EACH_HALF (h) {
                l->p[2 * i + c][h] = x[i][0][c][h];
                l->q[2 * i + c][h] = x[i][1][c][h];
            }
        }
    }
}

/* For a group from unknown j on, takes its share of (H − G)·x from `hx`. */
INLINE void subtract_curvature(size_t width, const newton_lanes *l, size_t j, size_t h, lanewise *x,
                               vector hx[2])
{
    if (width == 2) {
        const vector u0 = l->direction[j][h], u1 = l->direction[j + 1][h];
        const vector across = l->curvature[j][h] * (u1 * x[j][h] - u0 * x[j + 1][h]);
        hx[0] -= across * u1;
        hx[1] += across * u0;
    }
}

/* Takes the step p − δq that brings ‖r‖ to the aim. Returns the lanes in which there is such a step
 * and no group vanishes on it. */
INLINE unsigned step_lanes(size_t width, newton_lanes *l)
{
    lanewise gp[DCS_MOST_LANE_UNKNOWNS], gq[DCS_MOST_LANE_UNKNOWNS];
    lanewise over = {0}, ef = {0}, ff = {0}, change;
    for (size_t j = 0; j < l->size; j += width) {
        EACH_HALF (h) {
            vector hp[2], hq[2];
            for (size_t i = 0; i < width; i++) {
                hq[i] = l->direction[j + i][h];
                hp[i] = l->correlations[j + i][h] - l->penalty[h] * hq[i];
            }
            subtract_curvature(width, l, j, h, l->p, hp);
            subtract_curvature(width, l, j, h, l->q, hq);
            for (size_t i = 0; i < width; i++) {
                over[h] += l->p[j + i][h] * (hp[i] - 2 * l->correlations[j + i][h]);
                ef[h] += l->q[j + i][h] * (l->correlations[j + i][h] - hp[i]);
                ff[h] += l->q[j + i][h] * hq[i];
                gp[j + i][h] = hp[i];
                gq[j + i][h] = hq[i];
            }
        }
    }
    mask whole[HALVES];
    EACH_HALF (h) {
        over[h] += l->squares[h] - l->aim[h] * l->aim[h];
        change[h] = -over[h] / (ef[h] + root(ef[h] * ef[h] - ff[h] * over[h]));
        l->penalty[h] += change[h];
        l->squares[h] = l->aim[h] * l->aim[h];
        whole[h] = (mask)(l->penalty[h] > 0);
    }
    for (size_t j = 0; j < l->size; j += width) {
        EACH_HALF (h) {
            vector along = splat(0);
            for (size_t part = 0, i = j; part < width; part++, i++) {
                l->theta[i][h] += l->p[i][h] - change[h] * l->q[i][h];
                l->correlations[i][h] -= gp[i][h] - change[h] * gq[i][h];
                along += l->theta[i][h] * l->direction[i][h];
            }
            whole[h] &= (mask)(along > 0);
        }
    }
    return lane_bits(whole);
}

#endif
