/* Over-relaxed ADMM on  min ‖z‖ + [x in the ball],  x = z,  with one problem in each lane. In its
 * Douglas–Rachford form it has a single state s = z + τ·Qᵀν, and an iteration is
 *
 *     z = shrink(s, τ)      v = 2z − s      x = v − Qᵀw      s ← s + α(x − z),
 *
 * where w makes x the point of the ball nearest to v. No lane's result depends on another's. */
#ifndef DCS_SOLVER_KERNELS_ADMM_H
#define DCS_SOLVER_KERNELS_ADMM_H

#include <cblas.h>

#include "solver/kernels/kernel.h"
#include "solver/kernels/vector.h"

/* A tile of DCS_TILE × ABREAST sums keeps two FMA units of latency 4 busy. */
enum { ABREAST = 2, LANES = ABREAST * DCS_VECTOR, MOST_ROOT_STEPS = 40 };

/* The first τ, over the root mean square of the first w. */
static const double FIRST_THRESHOLD = 4;

/* sums[i] = Σ_k a[i·across + k·along] · b[k], where each b[k] is a row of LANES entries. */
INLINE void multiply_tile(size_t depth, const double *a, size_t across, size_t along,
                          const double *b, vector sums[DCS_TILE][ABREAST])
{
    for (size_t i = 0; i < DCS_TILE; i++) {
        sums[i][0] = sums[i][1] = splat(0);
    }
    for (size_t k = 0; k < depth; k++, a += along, b += LANES) {
        const vector first = load(b), second = load(b + VECTOR);
        for (size_t i = 0; i < DCS_TILE; i++) {
            sums[i][0] += a[i * across] * first;
            sums[i][1] += a[i * across] * second;
        }
    }
}

/* push = Qv */
static void measure(const dcs_svd *svd, size_t columns, dcs_lanes *lanes)
{
    if (lanes->blas) {
        const int count = (int)lanes->count;
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)svd->rows, count, (int)columns,
                    1, svd->q, (int)columns, lanes->reflected, count, 0, lanes->push, count);
        return;
    }
    for (size_t row = 0; row < svd->rows; row += DCS_TILE) {
        vector sums[DCS_TILE][ABREAST];
        multiply_tile(columns, svd->q + row * columns, columns, 1, lanes->reflected, sums);
        double *out = lanes->push + row * LANES;
        for (size_t i = 0; i < DCS_TILE; i++, out += LANES) {
            store(out, sums[i][0]);
            store(out + VECTOR, sums[i][1]);
        }
    }
}

/* v ← x = v − Qᵀw */
static void push_back(const dcs_svd *svd, size_t columns, dcs_lanes *lanes)
{
    if (lanes->blas) {
        const int count = (int)lanes->count;
        cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, (int)columns, count, (int)svd->rows,
                    -1, svd->q, (int)columns, lanes->push, count, 1, lanes->reflected, count);
        return;
    }
    for (size_t column = 0; column < columns; column += DCS_TILE) {
        vector sums[DCS_TILE][ABREAST];
        multiply_tile(svd->rank, svd->q + column, 1, columns, lanes->push, sums);
        double *out = lanes->reflected + column * LANES;
        for (size_t i = 0; i < DCS_TILE; i++, out += LANES) {
            store(out, load(out) - sums[i][0]);
            store(out + VECTOR, load(out + VECTOR) - sums[i][1]);
        }
    }
}

/* The μ ≥ 0 at which ‖d/(1 + μs²)‖ = radius, by Newton's method on the reciprocal, from the last
 * iteration's μ. It need not be exact: its error vanishes as ADMM settles. */
INLINE vector multiplier(const dcs_svd *svd, const double *d, size_t stride, vector radius,
                         vector mu)
{
    mask moving = ~(mask){0};
    for (int step = 0; step < MOST_ROOT_STEPS && any(moving); step++) {
        vector squares = splat(0), slope = splat(0);
        for (size_t i = 0; i < svd->rank; i++) {
            const double s2 = svd->s[i] * svd->s[i];
            const vector damping = 1 / (1 + mu * s2), damped = load(d + i * stride) * damping;
            squares += damped * damped;
            slope += damped * damped * (damping * s2);
        }
        const vector excess = root(squares) / radius - 1;
        const vector next = larger(mu + excess * squares / slope, splat(0));
        const mask far = (mask)(excess * excess > 1e-2) & (mask)(next + mu > 0);
        mu = choose(moving, next, mu);
        moving &= far;
    }
    return mu;
}

/* Turns Qv into w = μs·d/(1 + μs²), where d = s·Qv − b, for the vector of lanes at `lane`. */
static void project(const dcs_svd *svd, dcs_lanes *lanes, size_t lane)
{
    const size_t stride = lanes->count;
    double *w = lanes->push + lane;
    for (size_t i = 0; i < svd->rank; i++) {
        const vector centre = load(lanes->centre + i * stride + lane);
        store(w + i * stride, svd->s[i] * load(w + i * stride) - centre);
    }
    const vector mu =
        multiplier(svd, w, stride, load(lanes->radius + lane), load(lanes->multiplier + lane));
    store(lanes->multiplier + lane, mu);
    vector squares = splat(0);
    for (size_t i = 0; i < svd->rank; i++) {
        const vector gain = mu * svd->s[i];
        const vector push = load(w + i * stride) * gain / (1 + gain * svd->s[i]);
        store(w + i * stride, push);
        squares += push * push;
    }
    const vector tau = load(lanes->threshold + lane);
    const vector first = FIRST_THRESHOLD * root(squares / (double)svd->rank);
    store(lanes->threshold + lane, choose((mask)(tau > 0), tau, first));
}

/* From x and h: the new s = h + αx, and from its z the new v and h. */
INLINE void shrink(size_t groups, size_t width, dcs_lanes *lanes)
{
    const size_t count = lanes->count, plane = groups * count;
    double *v = lanes->reflected, *h = lanes->carried;
    const double *threshold = lanes->threshold;
    for (size_t row = 0; row < plane; row += count) {
        for (size_t lane = 0; lane < count; lane += VECTOR) {
            const size_t at = row + lane;
            const vector tau = load(threshold + lane);
            const vector s = load(h + at) + DCS_RELAXATION * load(v + at);
            vector z;
            if (width == 1) {
                z = larger(s - tau, splat(0)) - larger(-s - tau, splat(0));
            } else {
                const vector twin = load(h + at + plane) + DCS_RELAXATION * load(v + at + plane);
                const vector kept = larger(1 - tau / root(s * s + twin * twin), splat(0));
                store(v + at + plane, 2 * (kept * twin) - twin);
                store(h + at + plane, twin - DCS_RELAXATION * (kept * twin));
                z = kept * s;
            }
            store(v + at, 2 * z - s);
            store(h + at, s - DCS_RELAXATION * z);
        }
    }
}

static void iterate(const dcs_dictionary *dictionary, const dcs_svd *svd, dcs_lanes *lanes,
                    int iterations)
{
    for (int iteration = 0; iteration < iterations; iteration++) {
        measure(svd, dictionary->columns, lanes);
        for (size_t lane = 0; lane < lanes->count; lane += VECTOR) {
            project(svd, lanes, lane);
        }
        push_back(svd, dictionary->columns, lanes);
        if (dictionary->width == 1) {
            shrink(dictionary->groups, 1, lanes);
        } else {
            shrink(dictionary->groups, 2, lanes);
        }
    }
}

#endif
