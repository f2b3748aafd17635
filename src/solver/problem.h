/* One problem, its answer, and what it takes for the answer to be certified.
 *
 * Any λ with ‖Ψ_gᵀλ‖ ≤ 1 for every group bounds the optimum from below by yᵀλ − ε‖λ‖. An answer is
 * certified when θ is feasible and its objective is within the tolerance of such a bound. */
#ifndef DCS_SOLVER_PROBLEM_H
#define DCS_SOLVER_PROBLEM_H

#include <math.h>

#include "solver/dictionary.h"

/* Ψθ cannot be computed exactly, so ‖Ψθ − y‖ may pass ε by this share of ‖y‖ + ‖A‖_F·‖x‖. */
#define DCS_SLACK 1e-13

/* The solver aims past ε by this share of ‖y‖. What that gains in the objective outweighs the
 * rounding in the bound, which is all that is left of it when ε is just under ‖y‖. */
#define DCS_MARGIN 1e-14

/* The bound is lowered by this share of ‖y‖·‖λ‖, which covers the rounding in yᵀλ − ε‖λ‖. */
#define DCS_BOUND_ROUNDING 1e-15

typedef struct {
    double *y; /* `rows` long; like ε, divided by `scale` */
    double epsilon;
    double norm;   /* ‖y‖ */
    double margin; /* how far past ε the solver aims */
    double scale;  /* a power of two */
} dcs_problem;

typedef struct {
    double *theta; /* one for each column */
    double *dual;  /* λ, `rows` long */
    dcs_bpdn_info info;
} dcs_answer;

static inline double dcs_aim(const dcs_problem *problem)
{
    return problem->epsilon + problem->margin;
}

/* The ε to put in the bound. */
static inline double dcs_bound_epsilon(const dcs_problem *problem)
{
    return problem->epsilon + DCS_BOUND_ROUNDING * problem->norm;
}

/* The largest residual that counts as feasible, for a signal of norm `size`. */
static inline double dcs_feasible_radius(const dcs_dictionary *dictionary,
                                         const dcs_problem *problem, double size)
{
    return problem->epsilon + DCS_SLACK * (problem->norm + dictionary->norm * size);
}

/* NaN stays NaN. */
static inline double dcs_relative_gap(double objective, double bound)
{
    return bound >= objective ? 0 : (objective - bound) / objective;
}

#endif
