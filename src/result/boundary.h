/* Where consensus meets its targets: the rounds that it needs, and the loss rate above which it
 * beats clustering. Each function does nothing in a result that lacks a scheme that it needs. */
#ifndef DCS_RESULT_BOUNDARY_H
#define DCS_RESULT_BOUNDARY_H

#include "result/result.h"
#include "stats/crossing.h"

/* Solves a closed form of an analysed model over all whole I and all p. Leaves NaN where the form
 * does not hold. Fails only for lack of memory. */
dcs_code dcs_solve_boundaries(dcs_result *result, const dcs_model *model, dcs_form form,
                              dcs_error *error);

/* Finds them on the grid for the simulated criteria and for target_nmse, from the variables. */
void dcs_find_boundaries(dcs_result *result);

/* For a result that has only the whole boundaries and the crossovers of its closed forms: fills in
 * the rest from the grid. */
void dcs_refine_closed_forms(dcs_result *result);

/* Values and their errors that lie one after another, as along I. */
typedef struct {
    const double *values, *errors;
} dcs_series;

/* ζ over the grid's I, which must stay within ν. The curve points to `series`. */
dcs_curve dcs_zeta_curve(const dcs_result *result, const dcs_series *series);

#endif
