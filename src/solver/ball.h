/* The constraint in the coordinates of the SVD: ‖diag(s)·Qθ − b‖ ≤ radius, where b = Uᵀy. The part
 * of y outside the range of Ψ uses up some of ε, whatever θ is. */
#ifndef DCS_SOLVER_BALL_H
#define DCS_SOLVER_BALL_H

#include "solver/problem.h"
#include "solver/svd.h"

typedef struct {
    const dcs_dictionary *dictionary;
    const dcs_svd *svd;
    double *centre;  /* b */
    double *outside; /* y − Ub */
    double radius;

    double *residual, *rotated, *correlations;
} dcs_ball;

dcs_code dcs_ball_create(dcs_ball *ball, const dcs_dictionary *dictionary, const dcs_svd *svd,
                         dcs_pool *pool, dcs_error *error);

/* False if the problem is infeasible. */
bool dcs_ball_set(dcs_ball *ball, const dcs_problem *problem);

/* Makes an answer of any θ, in answer->theta, and any multiple of a dual point ν = diag(s)·Uᵀλ:
 * moves θ into the ball, scales λ into its own constraints, and sets the objective, gap and status.
 * All three are computed from Ψ itself, so that none rests on the accuracy of the SVD. */
void dcs_ball_certify(dcs_ball *ball, const dcs_problem *problem, const double *nu,
                      double tolerance, dcs_answer *answer);

#endif
