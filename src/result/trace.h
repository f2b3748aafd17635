/* Every vector of one trial of one cell, for looking at. */
#ifndef DCS_RESULT_TRACE_H
#define DCS_RESULT_TRACE_H

#include "base/dataset.h"
#include "simulate/model.h"

/* Refuses a grid of more than one (R, p, L, I). */
dcs_code dcs_trace_check(const dcs_parameters *parameters, dcs_error *error);

/* Adds the trial's variables to `data`. The model is analysed, and calibrated if it needs to be. */
dcs_code dcs_trace(const dcs_model *model, uint64_t index, dcs_dataset *data, dcs_error *error);

#endif
