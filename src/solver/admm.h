/* Runs problems through ADMM's lanes, and gives each lane a new problem as it finishes. */
#ifndef DCS_SOLVER_ADMM_H
#define DCS_SOLVER_ADMM_H

#include "solver/batch.h"
#include "solver/lanes.h"

/* What a lane is working on. */
typedef struct {
    bool busy;
    bool interior_tried;
    size_t index;      /* of its problem in the batch */
    size_t next, end;  /* the problems that wait for this lane */
    double scale;      /* its problem's */
    int earlier;       /* the steps that other methods have spent on the problem */
    int iterations;    /* ADMM's own */
    int next_fallback; /* the iterations at which to try the slower ways to a certificate */
} dcs_lane_task;

typedef struct {
    dcs_lanes lanes;
    dcs_lane_task tasks[DCS_MOST_LANES];
    double *nu;
} dcs_admm;

/* Takes the memory for `lanes` lanes from the pool. Fails only for want of it. */
dcs_code dcs_admm_create(dcs_admm *admm, const dcs_dictionary *dictionary, size_t lanes,
                         dcs_pool *pool, dcs_error *error);

/* Answers those problems of the batch whose status is DCS_BPDN_UNCONVERGED, going on from the
 * iterations in their info. Computes the SVD if need be, and fails only if LAPACK does. */
dcs_code dcs_admm_solve(dcs_bpdn *solver, const dcs_batch *batch, dcs_error *error);

#endif
