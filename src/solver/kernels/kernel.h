/* The solver's inner loops. One source is compiled for each instruction set, and a workspace picks
 * one of the resulting tables. */
#ifndef DCS_SOLVER_KERNELS_KERNEL_H
#define DCS_SOLVER_KERNELS_KERNEL_H

#include "solver/batch.h"
#include "solver/lanes.h"
#include "solver/support.h"

/* How long Newton's method goes on. */
typedef struct {
    double tolerance;
    int steps;
} dcs_newton_limits;

/* Problems of a warm batch that follow each other, at most one for each lane. */
typedef struct {
    const dcs_batch *batch;
    size_t count, indices[DCS_MOST_LANES];
    const double *truth; /* the coefficients that distances are measured from */
} dcs_run;

typedef struct {
    const char *name;
    size_t padding; /* the dictionary's sizes must be multiples of this */
    size_t lanes;

    /* Sets Ψ from A (m × n, with m at most max_m), or from AB if `in_basis`. */
    void (*load)(dcs_dictionary *dictionary, size_t m, const double *a, bool in_basis);

    /* So many of ADMM's iterations in every lane. */
    void (*iterate)(const dcs_dictionary *dictionary, const dcs_svd *svd, dcs_lanes *lanes,
                    int iterations);

    /* After iterations: sets each lane's objective and bound, and adapts its τ and working set. */
    void (*check)(const dcs_dictionary *dictionary, const dcs_svd *svd, dcs_lanes *lanes);

    /* Makes the largest groups of θ the support. */
    void (*set_support)(dcs_dictionary *dictionary, dcs_support *support, const double *theta);

    /* After a new matrix: keeps the support's groups, with their θ times `factor`. */
    void (*carry_support)(dcs_dictionary *dictionary, dcs_support *support, double factor);

    /* Newton's method from the support, which may be empty or another problem's. True if it has
     * certified an answer. Adds its steps to the answer's iterations either way. */
    bool (*active_set)(dcs_dictionary *dictionary, dcs_support *support, const dcs_problem *problem,
                       dcs_newton_limits limits, dcs_answer *answer);

    /* Answers the first problems of the run, as far as the support is theirs too, and returns how
     * many. The support has from 1 to DCS_MOST_LANE_UNKNOWNS unknowns, and takes the θ that is
     * nearest to the next problem. */
    size_t (*solve_run)(dcs_dictionary *dictionary, dcs_support *support, const dcs_run *run,
                        dcs_newton_limits limits);

    /* Of any count of values. The first ignores NaN, and the second returns ‖to‖². */
    double (*largest_magnitude)(size_t count, const double *values);
    double (*copy_scaled)(size_t count, const double *from, double factor, double *to);

    /* ‖factor·unit·θ − coefficients‖² */
    double (*distance)(const dcs_dictionary *dictionary, const double *theta, double factor,
                       const double *coefficients);
} dcs_kernel;

extern const dcs_kernel dcs_kernel_portable, dcs_kernel_avx2, dcs_kernel_avx512;

/* The widest kernel that the CPU runs, or the one that DCSMC_KERNEL names. */
dcs_code dcs_kernel_pick(const dcs_kernel **kernel, dcs_error *error);

#endif
