/* Why parts of a result are NaN, in words. */
#ifndef DCS_RESULT_REASONS_H
#define DCS_RESULT_REASONS_H

#include "simulate/grid.h"

typedef struct {
    char text[1024];
} dcs_reasons;

/* Clauses with "; " between them, for the closed forms that do not hold and the decoders that have
 * no ε; empty if there are none. The system need only have what follows from the keys. */
dcs_reasons dcs_explain_nans(const dcs_system *system, const dcs_grid *grid);

#endif
