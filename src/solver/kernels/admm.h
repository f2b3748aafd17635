/* Over-relaxed ADMM on  min ‖z‖ + [x in the ball],  x = z,  with one problem in each lane. In its
 * Douglas–Rachford form it has a single state s, and an iteration is
 *
 *     z = shrink(s, τ)      x = the point of the ball nearest to 2z − s      s ← s + α(x − z).
 *
 * The projection moves a point by −Qᵀw, so s stays a sparse part plus a part in the row space,
 * s = e + Qᵀu, and since QQᵀ = I the iteration needs no dense vector:
 *
 *     z = shrink(e + Qᵀu, τ)      w from Q(2z − e) − u      e ← e + α(z − e)      u ← u − α(w + u).
 *
 * At the optimum e = z = θ, and u/τ is the dual point ν. A group that is far from becoming active
 * has e = z = 0, and is left out: kernels/admm_check.h keeps the working set of the others. */
#ifndef DCS_SOLVER_KERNELS_ADMM_H
#define DCS_SOLVER_KERNELS_ADMM_H

#include "solver/kernels/lanes.h"

enum { MOST_ROOT_STEPS = 40 };

/* The over-relaxation α. */
static const double RELAXATION = 1.6;

/* The first τ, over the root mean square of the first u. */
static const double FIRST_THRESHOLD = 2.5;

/* Appends a group's columns to the list, whose length it returns. */
INLINE size_t list_group(const dcs_dictionary *d, size_t group, size_t *list, size_t length)
{
    list[length] = group;
    list[length + 1] = d->groups + group;
    return length + d->width;
}

INLINE bool is_working(dcs_lanes *lanes, size_t group)
{
    const vector *working = lanes_at(lanes->working, group);
    return any((mask)(working[0] + working[1] > 0));
}

/* Lists the columns of the groups that any lane works on, and fills the last tile with others. */
static void list_working_columns(const dcs_dictionary *d, dcs_lanes *lanes)
{
    size_t length = 0;
    for (size_t g = 0; g < d->groups; g++) {
        const size_t longer = list_group(d, g, lanes->listed, length);
        length = is_working(lanes, g) ? longer : length;
    }
    for (size_t g = 0; length % DCS_TILE != 0; g++) {
        length = is_working(lanes, g) ? length : list_group(d, g, lanes->listed, length);
    }
    lanes->listed_count = length;
}

/* From a tile of s at the listed columns from `first` on: z, 2z − e and the next e. */
INLINE void shrink_tile(size_t width, dcs_lanes *lanes, size_t first, tile s)
{
    const size_t *listed = lanes->listed + first;
    double *primal = lanes->primal, *sparse = lanes->sparse, *reflected = lanes->reflected;
    double *working = lanes->working;
    UNROLL
    for (size_t i = 0; i < DCS_TILE; i += width) {
        UNROLL
        for (size_t h = 0; h < HALVES; h++) {
            const vector tau = lanes_at(lanes->threshold, 0)[h];
            const vector on = lanes_at(working, listed[i])[h];
            vector z[2];
            if (width == 1) {
                z[0] = on * (s[i][h] - smaller(larger(s[i][h], -tau), tau));
            } else {
                const vector size = root(s[i][h] * s[i][h] + s[i + 1][h] * s[i + 1][h]);
                const vector kept = larger(on - tau / size, splat(0));
                z[0] = kept * s[i][h];
                z[1] = kept * s[i + 1][h];
            }
            for (size_t part = 0; part < width; part++) {
                vector *e = lanes_at(primal, listed[i + part]) + h;
                const vector move = z[part] - *e;
                *e += RELAXATION * move;
                lanes_at(sparse, first + i + part)[h] = z[part];
                lanes_at(reflected, first + i + part)[h] = z[part] + move;
            }
        }
    }
}

/* The z-step and the update of e. */
INLINE void update_z(size_t width, const dcs_svd *svd, dcs_lanes *lanes)
{
    for (size_t first = 0; first < lanes->listed_count; first += DCS_TILE) {
        tile s;
        const double *columns[DCS_TILE];
        for (size_t i = 0; i < DCS_TILE; i++) {
            const size_t j = lanes->listed[first + i];
            columns[i] = svd->q_columns + j * svd->rows;
            s[i][0] = lanes_at(lanes->primal, j)[0];
            s[i][1] = lanes_at(lanes->primal, j)[1];
        }
        multiply_tile(svd->rank, columns, 1, lanes->dual, LANES, s);
        shrink_tile(width, lanes, first, s);
    }
}

/* The misfit d = diag(s)·(Q(2z − e) − u) − b of the point to be projected. */
INLINE void find_misfit(const dcs_svd *svd, dcs_lanes *lanes)
{
    for (size_t row = 0; row < svd->rows; row += DCS_TILE) {
        tile sums;
        clear_tile(sums);
        multiply_tile_picked(lanes->listed_count, svd->q_columns + row, 1, lanes->listed, svd->rows,
                             lanes->reflected, sums);
        for (size_t i = 0; i < DCS_TILE; i++) {
            for (size_t h = 0; h < HALVES; h++) {
                sums[i][h] = svd->s[row + i] * (sums[i][h] - lanes_at(lanes->dual, row + i)[h]) -
                             lanes_at(lanes->centre, row + i)[h];
            }
        }
        store_tile(lanes->misfit, row, sums);
    }
}

/* Sets damping = 1/(1 + μs²), with one division for two rows. */
INLINE void find_damping(const dcs_svd *svd, dcs_lanes *lanes)
{
    const vector mu[HALVES] = {load(lanes->multiplier), load(lanes->multiplier + VECTOR)};
    double *damping = lanes->damping;
    for (size_t i = 0, rank = svd->rank; i < rank; i += 2) {
        const double first = svd->s[i] * svd->s[i], second = svd->s[i + 1] * svd->s[i + 1];
        for (size_t h = 0; h < HALVES; h++) {
            const vector a = 1 + mu[h] * first, b = 1 + mu[h] * second, inverse = 1 / (a * b);
            lanes_at(damping, i)[h] = b * inverse;
            lanes_at(damping, i + 1)[h] = a * inverse;
        }
    }
}

/* The μ ≥ 0 at which ‖d/(1 + μs²)‖ = radius, by Newton's method on the reciprocal, from the last
 * iteration's μ. It need not be exact: its error vanishes as ADMM settles. */
INLINE void update_multiplier(const dcs_svd *svd, dcs_lanes *lanes)
{
    mask moving[HALVES] = {~(mask){0}, ~(mask){0}};
    for (int step = 0; step < MOST_ROOT_STEPS && any(moving[0] | moving[1]); step++) {
        vector squares[HALVES] = {0}, slope[HALVES] = {0};
        for (size_t i = 0; i < svd->rank; i++) {
            for (size_t h = 0; h < HALVES; h++) {
                const vector damping = lanes_at(lanes->damping, i)[h];
                const vector damped = lanes_at(lanes->misfit, i)[h] * damping;
                const vector weighted = damped * svd->s[i];
                squares[h] += damped * damped;
                slope[h] += weighted * weighted * damping;
            }
        }
        for (size_t h = 0; h < HALVES; h++) {
            vector *mu = lanes_at(lanes->multiplier, 0) + h;
            const vector excess = root(squares[h]) * (1 / lanes_at(lanes->radius, 0)[h]) - 1;
            const vector next = larger(*mu + excess * (squares[h] / slope[h]), splat(0));
            const mask far = (mask)(excess * excess > 1e-2) & (mask)(next + *mu > 0);
            *mu = choose(moving[h], next, *mu);
            moving[h] &= far;
        }
        find_damping(svd, lanes);
    }
}

/* The x-step, w = μs·d/(1 + μs²), and the update of u. */
INLINE void update_x(const dcs_svd *svd, dcs_lanes *lanes)
{
    find_misfit(svd, lanes);
    update_multiplier(svd, lanes);
    const vector mu[HALVES] = {load(lanes->multiplier), load(lanes->multiplier + VECTOR)};
    double *dual = lanes->dual, *misfit = lanes->misfit, *damping = lanes->damping;
    for (size_t i = 0, rank = svd->rank; i < rank; i++) {
        const double s = svd->s[i];
        for (size_t h = 0; h < HALVES; h++) {
            vector *u = lanes_at(dual, i) + h;
            const vector w = mu[h] * s * lanes_at(misfit, i)[h] * lanes_at(damping, i)[h];
            *u -= RELAXATION * (w + *u);
        }
    }
}

/* Gives a τ to the lanes that have none, which have had one iteration from s = 0. */
static void choose_first_threshold(const dcs_svd *svd, dcs_lanes *lanes)
{
    for (size_t h = 0; h < HALVES; h++) {
        vector squares = splat(0), *tau = lanes_at(lanes->threshold, 0) + h;
        for (size_t i = 0; i < svd->rank; i++) {
            squares += lanes_at(lanes->dual, i)[h] * lanes_at(lanes->dual, i)[h];
        }
        const vector first = FIRST_THRESHOLD * root(squares / (double)svd->rank);
        *tau = choose((mask)(*tau > 0), *tau, first);
    }
}

static void iterate(const dcs_dictionary *d, const dcs_svd *svd, dcs_lanes *lanes, int iterations)
{
    list_working_columns(d, lanes);
    find_damping(svd, lanes);
    for (int iteration = 0; iteration < iterations; iteration++) {
        if (d->width == 1) {
            update_z(1, svd, lanes);
        } else {
            update_z(2, svd, lanes);
        }
        update_x(svd, lanes);
        if (iteration == 0) {
            choose_first_threshold(svd, lanes);
        }
    }
}

#endif
