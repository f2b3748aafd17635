/* Takes a batch through Newton's method, which is all that `auto` needs for nearly every problem.
 */
#ifndef DCS_SOLVER_NEWTON_H
#define DCS_SOLVER_NEWTON_H

#include "solver/batch.h"

/* Answers what it can, and marks the rest as unconverged. False if there is a rest. */
bool dcs_newton_solve(dcs_bpdn *solver, const dcs_batch *batch);

#endif
