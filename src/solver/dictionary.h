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

enum { DCS_ROWS_AT_ONCE = 64 };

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
    double rounding; /* what ‖Ψ_gᵀλ‖ may be off by, over ‖λ‖ */

    /* For the active-set method. */
    float *single;             /* Ψ in single precision */
    double *group_squares;     /* ‖Ψ_g‖_F² */
    double largest_group_norm; /* the largest ‖Ψ_g‖_F */
    double *atoms;             /* Ψᵀ, group after group, with each column `rows` long */
    bool *has_atoms;           /* for each group; its columns are copied when first asked for */

    dcs_transform *transform;
    bool is_identity;
    double *waves;     /* the table of kernels/dictionary.h, or NULL if that does not serve */
    size_t *column_of; /* for each of the basis's n coefficients */
    double *unit;      /* for each column: the coefficient that θ = 1 stands for */
    double *signals, *coefficients; /* DCS_ROWS_AT_ONCE rows of scratch */
} dcs_dictionary;

static inline size_t dcs_round_up(size_t count, size_t multiple)
{
    return (count + multiple - 1) / multiple * multiple;
}

static inline size_t dcs_least(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Sizes are rounded up to multiples of `padding`, for a kernel of so many `lanes`. The arrays live
 * in the pool. Refuses a basis as dcs_transform_create does. The kernel's `load` sets Ψ. */
dcs_code dcs_dictionary_create(dcs_dictionary *dictionary, size_t m, size_t n, dcs_basis basis,
                               const double *matrix, size_t padding, size_t lanes, dcs_pool *pool,
                               dcs_error *error);

/* The memory of `waves`, at most. */
double dcs_waves_bytes(size_t n, dcs_basis basis);

/* The coefficients Bᵀx, each in its column's place. They compare with unit·θ. */
void dcs_dictionary_analyse(dcs_dictionary *dictionary, const double *x, double *coefficients);

/* The signal x that factor·θ stands for. */
void dcs_dictionary_synthesise(dcs_dictionary *dictionary, const double *theta, double factor,
                               double *x);

/* The largest power of two that is at most `size`, kept among the normal numbers; 1 if the size is
 * zero or not finite. */
double dcs_binary_scale(double size);

#endif
