/* The solver's inner loops. One source is compiled for each instruction set, and a workspace picks
 * one of the resulting tables. */
#ifndef DCS_SOLVER_KERNELS_KERNEL_H
#define DCS_SOLVER_KERNELS_KERNEL_H

#include "solver/problem.h"
#include "solver/support.h"
#include "solver/svd.h"

/* From this many entries on, a matrix has outgrown the caches that our own products count on. */
enum { DCS_BLAS_ENTRIES = 40000 };

/* ADMM's over-relaxation α. */
#define DCS_RELAXATION 1.7

/* ADMM's state for several problems of one matrix, one in each lane. Every array has one row of
 * `count` entries for each coordinate. kernels/admm.h gives the iteration. */
typedef struct {
    size_t count;      /* a multiple of the kernel's `lanes` */
    bool blas;         /* the products go to dgemm */
    double *reflected; /* v = 2z − s, for each column */
    double *carried;   /* h = s − αz, for each column */
    double *centre;    /* b, for each row of Q */
    double *push;      /* w, for each row of Q: −w/τ is the dual point ν */
    double *radius, *multiplier;
    double *threshold; /* τ; the first iteration chooses it if it is 0 */
} dcs_lanes;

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

    void (*iterate)(const dcs_dictionary *dictionary, const dcs_svd *svd, dcs_lanes *lanes,
                    int iterations);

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
