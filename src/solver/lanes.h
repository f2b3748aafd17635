/* ADMM's state for several problems of one matrix, one in each SIMD lane. kernels/admm.h gives the
 * symbols. An array of coordinates is interleaved: coordinate i of a lane is at i·count + lane. */
#ifndef DCS_SOLVER_LANES_H
#define DCS_SOLVER_LANES_H

#include "solver/ball.h"

/* Those of the widest kernel. */
enum { DCS_MOST_LANES = 16 };

typedef struct {
    size_t count; /* of lanes */

    /* The problem. */
    double *y, *outside; /* for each row of Ψ; the second is y's part outside the range */
    double *centre;      /* b, for each row of Q */
    double epsilon[DCS_MOST_LANES], norm[DCS_MOST_LANES], radius[DCS_MOST_LANES];

    /* The state. */
    double *primal;                    /* e, for each column */
    double *dual;                      /* u, for each row of Q */
    double *working;                   /* for each group, 1 if it is in the working set, or 0 */
    double threshold[DCS_MOST_LANES];  /* τ; the first iteration chooses it if it is 0 */
    double multiplier[DCS_MOST_LANES]; /* μ */
    double adapting[DCS_MOST_LANES];   /* 1 while τ may change and the working set shrink, or 0 */

    /* What the iterations leave. */
    size_t *listed, listed_count; /* the columns that any lane works on */
    double *sparse;               /* z, for each listed column */

    /* What a check leaves. θ = primal_scale·z is feasible, unless the scale is NaN. */
    double *lambda;       /* for each row of Ψ; dual_scale·λ is a dual point */
    double *correlations; /* Ψᵀλ, for each column */
    double primal_scale[DCS_MOST_LANES], objective[DCS_MOST_LANES];
    double dual_scale[DCS_MOST_LANES], bound[DCS_MOST_LANES];

    double *reflected, *misfit, *damping, *fit; /* scratch */
} dcs_lanes;

/* Takes the arrays for `count` lanes from the pool. Fails only for want of memory. */
dcs_code dcs_lanes_create(dcs_lanes *lanes, const dcs_dictionary *dictionary, size_t count,
                          dcs_pool *pool, dcs_error *error);

/* Makes a lane idle, with a state of 0. It then adds nothing to the cost of an iteration. */
void dcs_lane_clear(dcs_lanes *lanes, size_t lane, const dcs_ball *ball);

/* Gives a lane a problem, for which the ball is set. The lane keeps its state, as a warm start. A
 * lane that was idle starts with every group in its working set. */
void dcs_lane_load(dcs_lanes *lanes, size_t lane, const dcs_ball *ball, const dcs_problem *problem);

/* theta = factor·z, for each column. */
void dcs_lane_theta(const dcs_lanes *lanes, size_t lane, const dcs_dictionary *dictionary,
                    double factor, double *theta);

/* to[i] = factor·(coordinate i of the lane in `array`), for i below `length`. */
void dcs_lane_read(const dcs_lanes *lanes, size_t lane, const double *array, size_t length,
                   double factor, double *to);

#endif
