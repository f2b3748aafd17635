/* The last resort, for the few problems on which ADMM crawls and Newton's method finds no support:
 * a primal–dual interior-point method. It takes some 20 steps of O(M²N), whatever the data. */
#ifndef DCS_SOLVER_INTERIOR_H
#define DCS_SOLVER_INTERIOR_H

#include "solver/ball.h"

typedef struct {
    const dcs_ball *ball;
    size_t cones, length;       /* the length of all cones together */
    double *x, *s;              /* the primal point and the dual slack */
    double *w, *v;              /* the scaling W, and Ws */
    double *dx, *ds, *centring; /* W⁻¹Δx, WΔs, and their sum */
    double *slack_step;         /* Δs */
    double *spare, *flat;       /* `length` and `columns` long */
    double *nu, *step, *part;   /* (ν, η), its step, and one pass of that */
    double *scaled, *normal;    /* Q with each group's columns scaled, and the matrix CW²Cᵀ */
} dcs_interior;

dcs_code dcs_interior_create(dcs_interior *interior, const dcs_ball *ball, dcs_pool *pool,
                             dcs_error *error);

/* Starts afresh on the ball as it is now. `objective` is that of some feasible point. */
void dcs_interior_start(dcs_interior *interior, double objective);

/* Takes one step, and leaves its θ in `theta` and its dual point in interior->nu. False if
 * rounding has put an end to progress. */
bool dcs_interior_step(dcs_interior *interior, double *theta);

#endif
