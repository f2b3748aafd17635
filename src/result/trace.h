/* Every vector of some trials of one cell a scheme, for looking at. */
#ifndef DCS_RESULT_TRACE_H
#define DCS_RESULT_TRACE_H

#include "base/dataset.h"
#include "simulate/model.h"

/* Refuses a grid in which a scheme has more than one cell. */
dcs_code dcs_trace_check(const dcs_parameters *parameters, dcs_error *error);

/* About the size of the variables of so many trials. */
double dcs_trace_bytes(const dcs_model *model, size_t trials);

/* Adds the variables of these trials to `data`, on an axis `trial` if `with_axis`; without it there
 * must be one trial. The model is analysed, and calibrated if it needs to be. This makes its system
 * ask for the gains of sums. */
dcs_code dcs_trace(dcs_model *model, dcs_list trials, bool with_axis, dcs_dataset *data,
                   dcs_error *error);

#endif
