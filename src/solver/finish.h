/* The ways from an iterate to a certified answer. Each works on the problem and the answer in hand,
 * counts its steps among the answer's iterations, and is true if it has certified it. */
#ifndef DCS_SOLVER_FINISH_H
#define DCS_SOLVER_FINISH_H

#include <stdbool.h>

#include "dcsmc/bpdn.h"

/* Newton's method from the workspace's support, which is left empty on failure. */
bool dcs_finish_by_newton(dcs_bpdn *solver);

/* Newton's method from the largest groups of the answer's θ. */
bool dcs_finish_by_newton_from_iterate(dcs_bpdn *solver);

/* The answer's θ as it is, made feasible, against the dual point ν. */
bool dcs_finish_by_projection(dcs_bpdn *solver, const double *nu);

/* The interior-point method, after dcs_finish_by_projection has failed. */
bool dcs_finish_by_interior_point(dcs_bpdn *solver);

#endif
