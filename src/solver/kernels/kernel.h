/* The solver's inner loops. One source is compiled for each instruction set, and a workspace picks
 * one of the resulting tables. */
#ifndef DCS_SOLVER_KERNELS_KERNEL_H
#define DCS_SOLVER_KERNELS_KERNEL_H

#include "solver/problem.h"
#include "solver/svd.h"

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

typedef struct {
    const char *name;
    size_t padding; /* the dictionary's sizes must be multiples of this */
    size_t lanes;

    void (*iterate)(const dcs_dictionary *dictionary, const dcs_svd *svd, dcs_lanes *lanes,
                    int iterations);

    /* ‖factor·unit·θ − coefficients‖² */
    double (*distance)(const dcs_dictionary *dictionary, const double *theta, double factor,
                       const double *coefficients);
} dcs_kernel;

extern const dcs_kernel dcs_kernel_portable, dcs_kernel_avx2, dcs_kernel_avx512;

/* The widest kernel that the CPU runs, or the one that DCSMC_KERNEL names. */
dcs_code dcs_kernel_pick(const dcs_kernel **kernel, dcs_error *error);

#endif
