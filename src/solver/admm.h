/* Runs problems through ADMM's lanes from cold starts, and refills each lane as it finishes. */
#ifndef DCS_SOLVER_ADMM_H
#define DCS_SOLVER_ADMM_H

#include "solver/batch.h"
#include "solver/kernels/kernel.h"

enum { DCS_MOST_LANES = 64 };

typedef struct {
    bool busy;
    bool rescued; /* the interior-point method has been tried */
    size_t index; /* of its problem in the batch */
    int iterations;
    int next_look; /* the count of iterations at which to try for a certificate */
} dcs_seat;

typedef struct {
    dcs_lanes lanes;
    dcs_seat seats[DCS_MOST_LANES];
    double *nu;
} dcs_admm;

dcs_code dcs_admm_create(dcs_admm *admm, const dcs_dictionary *dictionary, const dcs_kernel *kernel,
                         dcs_pool *pool, dcs_error *error);

/* Answers the problems from `first` up to `end`. */
dcs_code dcs_admm_solve(dcs_bpdn *solver, const dcs_batch *batch, size_t first, size_t end,
                        dcs_error *error);

#endif
