/* What follows some of ADMM's iterations, in every lane at once: the duality gap, a better τ,
 * and the next working set. The gap is computed from Ψ itself, so it does not rest on the SVD.
 *
 * The primal point is t·z, where t brings the residual to the aim. It is as sparse as z, and its
 * objective is off by only the square of z's error. The dual point is λ = U·diag(1/s)·u, scaled. */
#ifndef DCS_SOLVER_KERNELS_ADMM_CHECK_H
#define DCS_SOLVER_KERNELS_ADMM_CHECK_H

#include "solver/kernels/lanes.h"

/* A group is in the working set if ‖s_g‖ passes this share of τ. */
static const double NEARLY_ACTIVE = 0.95;

/* ADMM is quickest when ‖u‖ is about 1.5ρ + 1.2√(ρ‖z‖) + 0.05‖z‖, where ρ is the ball's radius
 * along u. The first term damps the iteration critically on a small support, and the last takes
 * over as ε goes to 0. The weights were fitted on the experiments in jobs/. */
static const double BY_RADIUS = 1.5, BY_BOTH = 1.2, BY_SIZE = 0.05;

/* τ changes if it is off by more than the first factor, and by no more than the second. */
static const double LEAST_CHANGE = 1.3, GREATEST_CHANGE = 4;

/* For half of the lanes. */
typedef struct {
    vector objective, size; /* Σ‖z_g‖ and ‖z‖ */
    vector dual, unscaled;  /* ‖u‖ and ‖u/s‖ */
} iterate_norms;

INLINE vector lanes_dot(size_t length, double *a, double *b, size_t h)
{
    vector sum = splat(0);
    for (size_t i = 0; i < length; i++) {
        sum += lanes_at(a, i)[h] * lanes_at(b, i)[h];
    }
    return sum;
}

/* Also leaves u/s in lanes->misfit. */
INLINE iterate_norms find_norms(size_t width, const dcs_svd *svd, dcs_lanes *lanes, size_t h)
{
    vector objective = splat(0), size = splat(0), dual = splat(0), unscaled = splat(0);
    for (size_t k = 0; k < lanes->listed_count; k += width) {
        const vector squares =
            lanes_dot(width, lanes->sparse + k * LANES, lanes->sparse + k * LANES, h);
        objective += root(squares);
        size += squares;
    }
    for (size_t i = 0; i < svd->rank; i++) {
        const vector u = lanes_at(lanes->dual, i)[h], divided = u * svd->inverse_s[i];
        lanes_at(lanes->misfit, i)[h] = divided;
        dual += u * u;
        unscaled += divided * divided;
    }
    return (iterate_norms){objective, root(size), root(dual), root(unscaled)};
}

/* Sets λ, not yet scaled, and Ψᵀλ. At the optimum λ is parallel to the residual, which fixes its
 * part outside the range. */
INLINE void find_dual_point(const dcs_dictionary *d, const dcs_svd *svd, dcs_lanes *lanes,
                            const iterate_norms norms[HALVES])
{
    multiply_transposed(svd->rank, d->rows, svd->left, lanes->misfit, lanes->lambda);
    for (size_t h = 0; h < HALVES && svd->rank < d->m; h++) {
        const vector stretch = norms[h].unscaled / lanes_at(lanes->radius, 0)[h];
        for (size_t i = 0; i < d->m; i++) {
            lanes_at(lanes->lambda, i)[h] += stretch * lanes_at(lanes->outside, i)[h];
        }
    }
    multiply_transposed(d->m, d->columns, d->psi, lanes->lambda, lanes->correlations);
}

/* Sets the working set, and returns the largest ‖Ψ_gᵀλ‖. As Ψᵀλ = Qᵀu, s is e + Ψᵀλ. */
INLINE vector update_working_set(const dcs_dictionary *d, size_t width, dcs_lanes *lanes, size_t h)
{
    const vector tau = lanes_at(lanes->threshold, 0)[h];
    const vector floor = NEARLY_ACTIVE * NEARLY_ACTIVE * tau * tau;
    const vector settled = 1 - lanes_at(lanes->adapting, 0)[h];
    double *correlations = lanes->correlations, *primal = lanes->primal, *working = lanes->working;
    vector largest = splat(0);
    for (size_t g = 0, groups = d->groups; g < groups; g++) {
        vector squares = splat(0), state = splat(0);
        for (size_t j = g, part = 0; part < width; part++, j += groups) {
            const vector c = lanes_at(correlations, j)[h], s = c + lanes_at(primal, j)[h];
            squares += c * c;
            state += s * s;
        }
        largest = larger(squares, largest);
        const vector near = choose((mask)(state > floor), splat(1), splat(0));
        const vector on = larger(near, settled * lanes_at(working, g)[h]);
        lanes_at(working, g)[h] = on;
        for (size_t j = g, part = 0; part < width; part++, j += groups) {
            lanes_at(primal, j)[h] *= on;
        }
    }
    return root(largest);
}

/* The t at which ‖y − t·Ψz‖ is the aim; NaN if there is none, or if rounding has spoilt it. */
INLINE vector scale_to_fit(const dcs_dictionary *d, dcs_lanes *lanes, vector size, size_t h)
{
    vector rr = splat(0), rf = splat(0), ff = splat(0), squares = splat(0);
    for (size_t i = 0; i < d->m; i++) {
        const vector f = lanes_at(lanes->fit, i)[h], r = lanes_at(lanes->y, i)[h] - f;
        rr += r * r;
        rf += r * f;
        ff += f * f;
    }
    const vector epsilon = lanes_at(lanes->epsilon, 0)[h], norm = lanes_at(lanes->norm, 0)[h];
    const vector aim = epsilon + DCS_MARGIN * norm, over = rr - aim * aim;
    const vector t = 1 + over / (rf + root(rf * rf - ff * over));
    for (size_t i = 0; i < d->m; i++) {
        const vector r = lanes_at(lanes->y, i)[h] - t * lanes_at(lanes->fit, i)[h];
        squares += r * r;
    }
    const vector radius = epsilon + DCS_SLACK * (norm + d->norm / (double)d->width * t * size);
    return choose((mask)(squares <= radius * radius) & (mask)(t > 0), t, splat(NAN));
}

/* Scales τ, and with it u and μ, which leaves the primal and dual points as they are. While z is 0,
 * u can take very long to reach τ, so τ comes down to it. */
INLINE void adapt_threshold(const dcs_svd *svd, dcs_lanes *lanes, iterate_norms norms,
                            vector largest, size_t h)
{
    const vector radius = lanes_at(lanes->radius, 0)[h] * norms.unscaled / norms.dual;
    const vector wanted =
        (BY_RADIUS * radius + BY_SIZE * norms.size + BY_BOTH * root(radius * norms.size)) /
        norms.dual;
    const mask off = (mask)(wanted > LEAST_CHANGE) | (mask)(wanted < 1 / LEAST_CHANGE);
    const mask change = off & (mask)(norms.size * lanes_at(lanes->adapting, 0)[h] > 0);
    const vector held = smaller(larger(wanted, splat(1 / GREATEST_CHANGE)), splat(GREATEST_CHANGE));
    const vector factor = choose(change, held, splat(1));
    vector *tau = lanes_at(lanes->threshold, 0) + h;
    const mask empty =
        (mask)(norms.size == 0) & (mask)(largest * lanes_at(lanes->adapting, 0)[h] > 0);
    *tau = choose(empty, smaller(largest, *tau), *tau * factor);
    lanes_at(lanes->multiplier, 0)[h] *= factor;
    for (size_t i = 0; i < svd->rank; i++) {
        lanes_at(lanes->dual, i)[h] *= factor;
    }
}

INLINE void check_at_width(const dcs_dictionary *d, size_t width, const dcs_svd *svd,
                           dcs_lanes *lanes)
{
    const iterate_norms norms[HALVES] = {find_norms(width, svd, lanes, 0),
                                         find_norms(width, svd, lanes, 1)};
    find_dual_point(d, svd, lanes, norms);
    for (size_t row = 0; row < d->m; row += DCS_TILE) {
        tile sums;
        clear_tile(sums);
        multiply_tile_picked(lanes->listed_count, d->psi + row * d->columns, d->columns,
                             lanes->listed, 1, lanes->sparse, sums);
        store_tile(lanes->fit, row, sums);
    }
    for (size_t h = 0; h < HALVES; h++) {
        const vector length = root(lanes_dot(d->m, lanes->lambda, lanes->lambda, h));
        const vector epsilon =
            lanes_at(lanes->epsilon, 0)[h] + DCS_BOUND_ROUNDING * lanes_at(lanes->norm, 0)[h];
        const vector value = lanes_dot(d->m, lanes->y, lanes->lambda, h) - epsilon * length;
        const vector largest = update_working_set(d, width, lanes, h);
        const vector shrink = 1 / (largest + d->rounding * length);
        const vector t = scale_to_fit(d, lanes, norms[h].size, h);
        lanes_at(lanes->primal_scale, 0)[h] = t;
        lanes_at(lanes->dual_scale, 0)[h] = shrink;
        lanes_at(lanes->objective, 0)[h] = t * norms[h].objective;
        lanes_at(lanes->bound, 0)[h] = shrink * value;
        adapt_threshold(svd, lanes, norms[h], largest, h);
    }
}

static void check(const dcs_dictionary *d, const dcs_svd *svd, dcs_lanes *lanes)
{
    if (d->width == 1) {
        check_at_width(d, 1, svd, lanes);
    } else {
        check_at_width(d, 2, svd, lanes);
    }
}

#endif
