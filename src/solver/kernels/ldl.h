/* For pairs, Newton's matrix H changes with θ, and is factored as UᵀD⁻¹U, where U
 * is block upper triangular and D holds its 2×2 diagonal blocks. On a small support the time goes
 * in waiting for divisions, and 2×2 pivots halve their number.
 * Rows are whole vectors long. */
#ifndef DCS_SOLVER_KERNELS_LDL_H
#define DCS_SOLVER_KERNELS_LDL_H

#include "solver/kernels/cholesky.h"

/* A factorisation is kept until ℓ or some θ_g has moved by this share. */
static const double LEAST_DRIFT = 0.05;

/* The symmetric matrix (a, b; b, c). */
typedef struct {
    double a, b, c;
} block;

/* The inverse of a diagonal block, once its two pivots are raised to those of `least`. */
INLINE block invert(block h, block least)
{
    double determinant = h.a * h.c - h.b * h.b;
    if (!(h.a > least.a && determinant > h.a * least.c)) {
        h.a = fmax(h.a, least.a);
        h.c = fmax(h.c, h.b * h.b / h.a + least.c);
        determinant = h.a * h.c - h.b * h.b;
    }
    const double inverse = 1 / determinant;
    return (block){h.c * inverse, -h.b * inverse, h.a * inverse};
}

/* `vectors` registers from column j on of the rows i and i + 1 of U: those of H, less the multiples
 * of the rows above that V = D⁻¹U gives. */
INLINE void reduce_strip(size_t vectors, size_t i, size_t j, const double *h, size_t h_stride,
                         double *u, const double *v, size_t stride)
{
    vector sums[2][WIDEST_STRIP];
    for (size_t r = 0; r < 2; r++) {
        for (size_t c = 0; c < vectors; c++) {
            sums[r][c] = load(h + (i + r) * h_stride + j + c * VECTOR);
        }
    }
    for (size_t above = 0; above < i * stride; above += stride) {
        for (size_t c = 0; c < vectors; c++) {
            const vector entries = load(u + above + j + c * VECTOR);
            sums[0][c] -= v[above + i] * entries;
            sums[1][c] -= v[above + i + 1] * entries;
        }
    }
    for (size_t r = 0; r < 2; r++) {
        UNROLL
        for (size_t c = 0; c < vectors; c++) {
            store(u + (i + r) * stride + j + c * VECTOR, sums[r][c]);
        }
    }
}

INLINE void reduce_rows(size_t i, const double *h, size_t h_stride, double *u, const double *v,
                        size_t stride)
{
    size_t j = i / VECTOR * VECTOR;
    for (; j + WIDEST_STRIP * VECTOR <= stride; j += WIDEST_STRIP * VECTOR) {
        reduce_strip(WIDEST_STRIP, i, j, h, h_stride, u, v, stride);
    }
    switch ((stride - j) / VECTOR) {
    case 4:
        reduce_strip(4, i, j, h, h_stride, u, v, stride);
        break;
    case 3:
        reduce_strip(3, i, j, h, h_stride, u, v, stride);
        break;
    case 2:
        reduce_strip(2, i, j, h, h_stride, u, v, stride);
        break;
    case 1:
        reduce_strip(1, i, j, h, h_stride, u, v, stride);
        break;
    default:
        break;
    }
}

/* The block that pair k adds to the Gram matrix: ℓ·(I − uuᵀ)/‖θ‖. */
INLINE block curvature_of(const dcs_support *s, size_t k)
{
    const double *u = s->direction + 2 * k, weight = s->penalty / s->norms[k];
    return (block){weight * u[1] * u[1], -weight * u[0] * u[1], weight * u[0] * u[0]};
}

/* Sets U, V and D⁻¹. */
static void factor_ldl(dcs_support *s)
{
    const size_t size = 2 * s->count, stride = dcs_round_up(size, VECTOR);
    double *u = s->factor, *v = s->scaled_factor;
    for (size_t i = 0; i < size; i += 2) {
        reduce_rows(i, s->gram, s->stride, u, v, stride);
        const double *top = u + i * stride, *low = top + stride;
        const double *gram = s->gram + i * (s->stride + 1);
        const block added = curvature_of(s, i / 2);
        const block inverse =
            invert((block){top[i] + added.a, top[i + 1] + added.b, low[i + 1] + added.c},
                   (block){.a = LEAST_PIVOT * (gram[0] + added.a),
                           .c = LEAST_PIVOT * (gram[s->stride + 1] + added.c)});
        ((block *)s->inverse_pivots)[i / 2] = inverse;
        for (size_t j = (i + 2) / VECTOR * VECTOR; j < stride; j += VECTOR) {
            const vector index = counting_from(j);
            const mask kept =
                (mask)(index > (double)(int64_t)(i + 1)) & (mask)(index < (double)(int64_t)size);
            const vector t = choose(kept, load(top + j), splat(0)),
                         l = choose(kept, load(low + j), splat(0));
            store(v + i * stride + j, inverse.a * t + inverse.b * l);
            store(v + (i + 1) * stride + j, inverse.b * t + inverse.c * l);
        }
    }
    memcpy(s->factored_theta, s->theta, size * sizeof *s->theta);
    s->factored_penalty = s->penalty;
    s->has_factor = true;
}

/* Whether H has changed so little that its last factorisation will do. */
INLINE bool factor_is_fresh(const dcs_support *s)
{
    if (!s->has_factor || !(fabs(s->penalty - s->factored_penalty) <= LEAST_DRIFT * s->penalty)) {
        return false;
    }
    bool fresh = true;
    for (size_t k = 0; k < s->count; k++) {
        const double first = s->theta[2 * k] - s->factored_theta[2 * k];
        const double second = s->theta[2 * k + 1] - s->factored_theta[2 * k + 1];
        fresh &= first * first + second * second <=
                 LEAST_DRIFT * LEAST_DRIFT * s->norms[k] * s->norms[k];
    }
    return fresh;
}

/* Two entries of x are set, by a store of their whole vector, which later loads need not wait for.
 */
INLINE void set_pair(double *x, size_t i, double first, double second)
{
    const size_t j = i / VECTOR * VECTOR;
    const vector index = counting_from(j);
    const double at = (double)(int64_t)i;
    store(x + j, choose((mask)(index == at), splat(first),
                        choose((mask)(index == at + 1), splat(second), load(x + j))));
}

/* Solves VᵀDVx = b for two sides, where V has a unit diagonal. Spoils b. */
static void solve_by_ldl(const dcs_support *s, double *const b[2], double *const x[2])
{
    const size_t size = 2 * s->count, stride = dcs_round_up(size, VECTOR);
    for (size_t i = 0; i < size; i += 2) {
        const double *top = s->scaled_factor + i * stride, *low = top + stride;
        const double pair[2][2] = {{b[0][i], b[0][i + 1]}, {b[1][i], b[1][i + 1]}};
        for (size_t j = (i + 2) / VECTOR * VECTOR; j < stride; j += VECTOR) {
            const vector t = load(top + j), l = load(low + j);
            for (size_t side = 0; side < 2; side++) {
                store(b[side] + j, load(b[side] + j) - pair[side][0] * t - pair[side][1] * l);
            }
        }
    }
    store(x[0] + stride - VECTOR, splat(0));
    store(x[1] + stride - VECTOR, splat(0));
    for (size_t i = size; i > 0;) {
        i -= 2;
        const double *top = s->scaled_factor + i * stride, *low = top + stride;
        vector sums[2][2] = {0};
        for (size_t j = stride; j > i + 2;) {
            j -= VECTOR;
            for (size_t side = 0; side < 2; side++) {
                sums[side][0] += load(top + j) * load(x[side] + j);
                sums[side][1] += load(low + j) * load(x[side] + j);
            }
        }
        const block inverse = ((const block *)s->inverse_pivots)[i / 2];
        for (size_t side = 0; side < 2; side++) {
            const double first = b[side][i], second = b[side][i + 1];
            if ((i + 2) % VECTOR == 0) {
                store(x[side] + i + 2 - VECTOR, splat(0));
            }
            set_pair(x[side], i, inverse.a * first + inverse.b * second - total(sums[side][0]),
                     inverse.b * first + inverse.c * second - total(sums[side][1]));
        }
    }
}

#endif
