/* What the Monte Carlo engine asks of the solver beyond the public API. */
#ifndef DCS_SOLVER_STUDY_H
#define DCS_SOLVER_STUDY_H

#include "dcsmc/bpdn.h"

enum { DCS_BPDN_DEFAULT_MAX_ITERATIONS = 100000 };

/* Like dcs_bpdn_solve, but gives only distance[i] = ‖x* − truth‖², which needs no transform back
 * from the basis. Problems that follow each other are taken to be alike, so one may start from the
 * answer to another of the same call. Nothing passes from one call to the next. An answer of θ = 0
 * has an objective of exactly 0. A problem that is infeasible or invalid counts as x* = 0. */
dcs_code dcs_bpdn_distances(dcs_bpdn *solver, size_t count, const double *y, const double *epsilon,
                            const double *truth, double *distance, dcs_bpdn_info *info,
                            dcs_error *error);

/* The memory that a workspace takes, at most, while it factors and solves. */
double dcs_bpdn_bytes(size_t m, size_t n, dcs_basis basis);

/* The name of the kernel that a new workspace would use. Refuses a bad DCSMC_KERNEL. */
dcs_code dcs_bpdn_pick_kernel(const char **name, dcs_error *error);

#endif
