/* For pairs, Newton's matrix H changes with every step, and is factored afresh as UᵀD⁻¹U, where U
 * is block upper triangular and D holds its 2×2 diagonal blocks. On a small support the time goes
 * in waiting for divisions, and 2×2 pivots halve their number.
 *
 * A row of H or U is whole vectors long, and is followed by a vector that begins with its entries
 * of the two right-hand sides. */
#ifndef DCS_SOLVER_KERNELS_LDL_H
#define DCS_SOLVER_KERNELS_LDL_H

#include "solver/kernels/cholesky.h"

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

/* Solves Vp = a and Vq = b for the sides that V's rows end with. V has a unit diagonal. */
INLINE void substitute_back(size_t size, double *v, size_t stride, double *p, double *q)
{
    const size_t sides = stride - VECTOR;
    for (size_t end = size; end > 0; end -= 2) {
        const size_t k = end - 2;
        const vector first = load(v + k * stride + sides);
        const vector second = load(v + (k + 1) * stride + sides);
        for (double *row = v + k * stride; row > v;) {
            row -= stride;
            store(row + sides, load(row + sides) - row[k] * first - row[k + 1] * second);
        }
        p[k] = first[0];
        q[k] = first[1];
        p[k + 1] = second[0];
        q[k + 1] = second[1];
    }
}

/* Sets p and q, from Hp = Ψ_Sᵀr − ℓu and Hq = u. */
static void solve_by_ldl(dcs_support *s)
{
    const size_t size = 2 * s->count, sides = dcs_round_up(size, VECTOR), stride = sides + VECTOR;
    double *u = s->factor, *v = s->scaled_factor;
    for (size_t i = 0; i < size; i++) {
        store(s->gram + i * s->stride + sides,
              (vector){s->correlations[i] - s->penalty * s->direction[i], s->direction[i]});
    }
    for (size_t i = 0; i < size; i += 2) {
        reduce_rows(i, s->gram, s->stride, u, v, stride);
        const double *top = u + i * stride, *low = top + stride;
        const double *gram = s->gram + i * (s->stride + 1);
        const block added = curvature_of(s, i / 2);
        const block inverse =
            invert((block){top[i] + added.a, top[i + 1] + added.b, low[i + 1] + added.c},
                   (block){.a = LEAST_PIVOT * (gram[0] + added.a),
                           .c = LEAST_PIVOT * (gram[s->stride + 1] + added.c)});
        for (size_t j = (i + 2) / VECTOR * VECTOR; j < stride; j += VECTOR) {
            const vector t = load(top + j), l = load(low + j);
            store(v + i * stride + j, inverse.a * t + inverse.b * l);
            store(v + (i + 1) * stride + j, inverse.b * t + inverse.c * l);
        }
    }
    substitute_back(size, v, stride, s->p, s->q);
}

#endif
