/* The active groups S of one problem, and the memory that Newton's method on them needs. There is
 * an unknown for each part of each group, and a group's parts lie side by side. kernels/newton.h
 * gives the symbols. */
#ifndef DCS_SOLVER_SUPPORT_H
#define DCS_SOLVER_SUPPORT_H

#include "solver/dictionary.h"

/* The largest support on which several problems are solved at once. */
enum { DCS_MOST_LANE_UNKNOWNS = 24 };

typedef struct {
    size_t capacity, count; /* in groups */
    size_t *groups;
    double penalty;   /* ℓ; 0 if it is not known yet */
    double *residual; /* r */

    /* For each unknown. */
    double *theta;
    const double **columns; /* of Ψ, among the dictionary's atoms */
    double *correlations;   /* Ψ_Sᵀr */
    double *direction;      /* u */
    double *p, *q;
    double *norms; /* ‖θ_g‖, for each group */

    /* In rows `stride` apart: Ψ_SᵀΨ_S for pairs, and its inverse Cholesky factor otherwise. */
    double *gram;
    size_t stride;

    /* For pairs, the last factorisation of H; kernels/ldl.h. */
    bool has_factor; /* false if S has changed since */
    double *factor, *scaled_factor, *inverse_pivots;
    double *factored_theta, factored_penalty; /* the point that it was made at */

    /* The last scan of all groups; kernels/screening.h. */
    bool has_scan;
    double *scanned; /* its residual, of norm 1 */
    double *squares; /* for each group: its ‖Ψ_gᵀr‖²; 0 in S, and infinite if it has left S since */
    float *single_residual, *single_correlations;
    size_t *candidates; /* groups that may join S */

    double *sides, *psi_p, *psi_q;                                /* scratch */
    double *lane_y, *lane_residual, *lane_factor, *outside_truth; /* and that of lanes */
} dcs_support;

/* Takes the arrays from the pool, for a kernel of so many `lanes`. Fails only for want of memory.
 */
dcs_code dcs_support_create(dcs_support *support, const dcs_dictionary *dictionary, size_t lanes,
                            dcs_pool *pool, dcs_error *error);

/* Sizes the support for the dictionary's present number of rows. Its latest groups are dropped if
 * there is no room for them. */
void dcs_support_fit(dcs_support *support, const dcs_dictionary *dictionary);

#endif
