/* The caller's arrays for one call: problems are read from them and answers written to them. */
#ifndef DCS_SOLVER_BATCH_H
#define DCS_SOLVER_BATCH_H

#include <stdbool.h>

#include "dcsmc/bpdn.h"

/* A cold problem is scaled to about 1, so that no bit of its answer depends on the unit's power of
 * two. Warm starts need one scale for all, so they keep theirs between these values of ‖y‖². */
#define DCS_LEAST_SQUARES 1e-40
#define DCS_MOST_SQUARES 1e40

typedef struct {
    size_t count;
    const double *y, *epsilon;
    double *x, *dual, *distance; /* each may be NULL */
    dcs_bpdn_info *info;
    bool warm;           /* each problem may start from the answer to the one before */
    const size_t *order; /* the indices in the order of solving; NULL for that of the arrays */
} dcs_batch;

static inline size_t dcs_batch_index(const dcs_batch *batch, size_t position)
{
    return batch->order ? batch->order[position] : position;
}

/* Makes problem `index` the one in hand. False if it is invalid or θ = 0 solves it, in which case
 * it has been answered. */
bool dcs_batch_read(dcs_bpdn *solver, const dcs_batch *batch, size_t index);

/* Gives the answer in hand to problem `index`, which must be the one in hand. */
void dcs_batch_write(dcs_bpdn *solver, const dcs_batch *batch, size_t index);

/* Gives problem `index` the answer x = 0. */
void dcs_batch_write_zero(dcs_bpdn *solver, const dcs_batch *batch, size_t index,
                          dcs_bpdn_status status);

#endif
