/* The problem in the form that the solver works on:
 *
 *     minimise Σ_g ‖θ_g‖₂  subject to  ‖Ψθ − y‖₂ ≤ ε,  with Ψ = A·B.
 *
 * A group g is one coefficient, or for the DFT the cosine and sine of one frequency. Such a pair
 * stands for two conjugate coefficients and so weighs √2; its columns are divided by that, which
 * leaves every weight 1. Part p of group g is column p·groups + g, so that a vector register holds
 * the same part of neighbouring groups. Columns of zeros fill the gaps. */
#ifndef DCS_SOLVER_DICTIONARY_H
#define DCS_SOLVER_DICTIONARY_H

#include <stdbool.h>

#include "transform/basis.h"

typedef struct {
    size_t m, n;
    size_t max_m; /* the m that it was created for */
    size_t padding;
    size_t rows;     /* m, rounded up to whole vectors: the length of y and its like */
    size_t width;    /* parts in a group: 1 or 2 */
    size_t groups;   /* rounded up to whole vectors */
    size_t columns;  /* width · groups */
    double *psi;     /* m × columns, divided by `scale` */
    double scale;    /* a power of two that brings the largest entry of A near 1 */
    double norm;     /* ‖A‖_F / scale; not finite if an entry of A is not */
    double widest;   /* the largest ‖Ψ_g‖_F */
    double rounding; /* what ‖Ψ_gᵀλ‖ may be off by, over ‖λ‖ */

    dcs_transform *transform;
    size_t *column_of; /* for each of the basis's n coefficients */
    double *unit;      /* for each column: the coefficient that θ = 1 stands for */
    double *signals, *coefficients, *group_squares;
} dcs_dictionary;

static inline size_t dcs_round_up(size_t count, size_t multiple)
{
    return (count + multiple - 1) / multiple * multiple;
}

static inline size_t dcs_least(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Sizes are rounded up to multiples of `padding`. */
dcs_code dcs_dictionary_create(dcs_dictionary *dictionary, size_t m, size_t n, dcs_basis basis,
                               const double *matrix, size_t padding, dcs_pool *pool,
                               dcs_error *error);

/* Sets Ψ from A (m × n, with m at most max_m), or from AB if `in_basis`. */
void dcs_dictionary_load(dcs_dictionary *dictionary, size_t m, const double *a, bool in_basis);

/* The coefficients Bᵀx, each in its column's place. They compare with unit·θ. */
void dcs_dictionary_analyse(dcs_dictionary *dictionary, const double *x, double *coefficients);

/* The signal x that factor·θ stands for. */
void dcs_dictionary_synthesise(dcs_dictionary *dictionary, const double *theta, double factor,
                               double *x);

/* The largest power of two that is at most the largest modulus, kept among the normal numbers; 1 if
 * all are zero. */
double dcs_binary_scale(size_t count, const double *values);

#endif
