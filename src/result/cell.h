/* What a result knows of one cell. The estimates need a result that has trials. */
#ifndef DCS_RESULT_CELL_H
#define DCS_RESULT_CELL_H

#include "result/result.h"

/* What the cells of one scheme are judged by. It points into the result. */
typedef struct {
    const dcs_result *result;
    dcs_scheme scheme;
    double trials, snr, energy;
    const double *packets, *transmissions, *exact_zeta; /* NULL for the ideal sink */
    dcs_estimate ideal_quantile;
    double ideal_quantile_needs; /* trials */
} dcs_cells;

dcs_cells dcs_cells_of(const dcs_result *result, dcs_scheme scheme);

/* An estimate's error is unreliable if the result has fewer trials than it needs. */
typedef struct {
    dcs_estimate estimate;
    double trials_needed;
} dcs_finding;

/* In each of these, `index` counts the scheme's own cells from 0. */

/* The chance that none of the cell's packets arrives. Trials leave that case out. */
double dcs_cell_all_lost(const dcs_cells *cells, size_t index);

/* ζ by a criterion that is not a closed form. */
dcs_finding dcs_cell_zeta(const dcs_cells *cells, size_t criterion, size_t index);

/* Decoder d's NMSE, given that some packet arrives. */
dcs_finding dcs_cell_nmse(const dcs_cells *cells, size_t d, size_t index);

/* The same over all cases: when no packet arrives, the estimate is 0 and the NMSE is 1. */
dcs_estimate dcs_overall_nmse(dcs_estimate nmse, double all_lost);

#endif
