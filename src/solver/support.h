/* The active groups S of one problem, and the memory that Newton's method on them needs. A group's
 * parts lie side by side here. kernels/newton.h gives the symbols. */
#ifndef DCS_SOLVER_SUPPORT_H
#define DCS_SOLVER_SUPPORT_H

#include "solver/dictionary.h"

typedef struct {
    size_t capacity, count; /* in groups */
    size_t *groups;
    double *theta;
    double level;    /* ℓ; 0 if it is not known yet */
    double *columns; /* Ψ_Sᵀ */
    double *gram;    /* Ψ_SᵀΨ_S, in rows `stride` apart */
    size_t stride;
    double *scanned; /* the last r for which all of Ψᵀr was computed */
    double outside;  /* its largest ‖Ψ_gᵀr‖ outside S; infinite if that is not known */

    double *residual, *psi_p, *psi_q;
    double *slope, *direction, *size, *p, *q, *system;
    double *correlations, *squares;
    size_t *candidates;
} dcs_support;

dcs_code dcs_support_create(dcs_support *support, const dcs_dictionary *dictionary, size_t padding,
                            dcs_pool *pool, dcs_error *error);

/* Empties the support, and sizes it for the dictionary's present number of rows. */
void dcs_support_fit(dcs_support *support, const dcs_dictionary *dictionary);

#endif
