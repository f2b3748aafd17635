/* dcsmc.solve: a workspace that Python keeps between calls, and a whole solve in one call. */
#ifndef DCS_BRIDGE_SOLVE_H
#define DCS_BRIDGE_SOLVE_H

#include <stddef.h>

#include "bridge/bridge.h"

typedef struct dcs_bridge_solver dcs_bridge_solver;

/* A workspace for M×N matrices. `basis` is "dft", "dct" or "identity", or NULL if each call brings
 * its own matrix. `settings` are `count` pairs of an experiment's key and its value, such as
 * "tolerance", "1e-8". `bytes` gets the most memory that the workspace takes. */
DCS_EXPORT dcs_code dcs_bridge_solver_create(dcs_bridge_solver **solver, size_t m, size_t n,
                                             const char *basis, size_t count,
                                             const char *const *settings, double *bytes,
                                             dcs_error *error);

/* Takes NULL. */
DCS_EXPORT void dcs_bridge_solver_destroy(dcs_bridge_solver *solver);

/* Factors `a` and solves, as dcs_bpdn_solve_with_dual does. `basis` is N×N if the workspace was
 * created with none, and NULL otherwise. `answers` gets, one after the other, x (count×N), the
 * duals (count×M), and `count` of dcs_bpdn_info. No answer depends on an earlier call. */
DCS_EXPORT dcs_code dcs_bridge_solve(dcs_bridge_solver *solver, const double *a,
                                     const double *basis, size_t count, const double *y,
                                     const double *epsilon, double *answers, dcs_error *error);

#endif
