/* The solver's inner loops. One source is compiled for each instruction set, and a workspace picks
 * one of the resulting tables. */
#ifndef DCS_SOLVER_KERNELS_KERNEL_H
#define DCS_SOLVER_KERNELS_KERNEL_H

#include "solver/lanes.h"
#include "solver/support.h"

/* From this many entries on, a matrix has outgrown the caches that our own products count on. */
enum { DCS_BLAS_ENTRIES = 40000 };

/* How long Newton's method goes on. */
typedef struct {
    double tolerance;
    int steps;
    double cubes; /* each step uses up the cube of its count of unknowns */
} dcs_effort;

static inline double dcs_cube(size_t count)
{
    return (double)count * (double)count * (double)count;
}

typedef struct {
    const char *name;
    size_t padding; /* the dictionary's sizes must be multiples of this */
    size_t lanes;

    /* So many of ADMM's iterations in every lane. */
    void (*iterate)(const dcs_dictionary *dictionary, const dcs_svd *svd, dcs_lanes *lanes,
                    int iterations);

    /* After iterations: sets each lane's objective and bound, and adapts its τ and working set. */
    void (*check)(const dcs_dictionary *dictionary, const dcs_svd *svd, dcs_lanes *lanes);

    /* Makes the largest groups of θ the support. False, and it is left empty, if the cube of their
     * count of unknowns would pass `cube`. */
    bool (*seed)(const dcs_dictionary *dictionary, dcs_support *support, const double *theta,
                 double cube);

    /* Newton's method from the support, which may be empty or another problem's. True if it has
     * certified an answer. Adds its steps to the answer's iterations either way. */
    bool (*finish)(const dcs_dictionary *dictionary, dcs_support *support,
                   const dcs_problem *problem, dcs_effort effort, dcs_answer *answer);

    /* ‖factor·unit·θ − coefficients‖² */
    double (*distance)(const dcs_dictionary *dictionary, const double *theta, double factor,
                       const double *coefficients);
} dcs_kernel;

extern const dcs_kernel dcs_kernel_portable, dcs_kernel_avx2, dcs_kernel_avx512;

/* The widest kernel that the CPU runs, or the one that DCSMC_KERNEL names. */
dcs_code dcs_kernel_pick(const dcs_kernel **kernel, dcs_error *error);

#endif
