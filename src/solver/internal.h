/* What the program asks of the solver beyond the public API. Every function that returns a code
 * refuses a NULL argument or a size out of range with DCS_BAD_INPUT, and keeps no pointer. */
#ifndef DCS_SOLVER_INTERNAL_H
#define DCS_SOLVER_INTERNAL_H

#include <stdbool.h>
#include <stdint.h>

#include "dcsmc/bpdn.h"

enum { DCS_BPDN_DEFAULT_MAX_ITERATIONS = 100000 };

/* Like dcs_bpdn_factor, for a matrix of rows×N, with `rows` from 1 to the workspace's M. Until the
 * next matrix, each y and each dual point has `rows` entries, and the cost goes with `rows`. */
dcs_code dcs_bpdn_load(dcs_bpdn *solver, size_t rows, const double *a, dcs_error *error);

/* The same from the dictionary Ψ = AB (rows×N), which saves the transform. Its columns are in the
 * order of dcs_analyse, so row i of Ψ is dcs_analyse of row i of A. Answers are still signals x. */
dcs_code dcs_bpdn_load_dictionary(dcs_bpdn *solver, size_t rows, const double *psi,
                                  dcs_error *error);

/* Like dcs_bpdn_solve, but gives only distance[i] = ‖x* − truth‖² for a signal `truth` of N
 * entries, which needs no transform back from the basis. `order` is a permutation of the indices,
 * or NULL for their own order. Problems that follow each other in it are taken to be alike, so one
 * may start from the answer to another of the same call. An answer of θ = 0 has an objective of
 * exactly 0. A problem that is infeasible or invalid counts as x* = 0. */
dcs_code dcs_bpdn_distances(dcs_bpdn *solver, size_t count, const size_t *order, const double *y,
                            const double *epsilon, const double *truth, double *distance,
                            dcs_bpdn_info *info, dcs_error *error);

/* While this is on, a call of dcs_bpdn_distances may start from the last answer of the call before,
 * even if the matrix or its number of rows has changed since. It is off at first, and then nothing
 * passes from one call to the next. Setting it, either way, forgets the last answer: do so wherever
 * the bits of a result must not depend on what came before. */
void dcs_bpdn_set_warm_start(dcs_bpdn *solver, bool on);

/* Certified solves, by the method that finished them. An answer of θ = 0 needs no method. */
typedef struct {
    uint64_t admm, newton, interior;
} dcs_solve_counts;

/* The counts since the last call of this function, or since the workspace was created. */
dcs_solve_counts dcs_bpdn_take_counts(dcs_bpdn *solver);

/* The name of a dcs_bpdn_method, as the key `method` spells it; NULL past the last. */
const char *dcs_bpdn_method_name(size_t method);

/* The memory that a workspace takes, at most, while it factors and solves. */
double dcs_bpdn_bytes(size_t m, size_t n, dcs_basis basis);

/* The name of the kernel that a new workspace would use. Refuses a bad DCSMC_KERNEL. */
dcs_code dcs_bpdn_pick_kernel(const char **name, dcs_error *error);

#endif
