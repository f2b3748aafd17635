/* Basis pursuit denoising for many right-hand sides of one matrix:
 *
 *     minimise ‖θ‖₁  subject to  ‖Ax − y‖₂ ≤ ε,  where θ holds the coefficients of x in a basis.
 *
 * Matrices are row-major. A workspace serves one thread at a time; separate workspaces are safe in
 * separate threads. */
#ifndef DCSMC_BPDN_H
#define DCSMC_BPDN_H

#include <stddef.h>

#include "error.h"

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

typedef struct dcs_bpdn dcs_bpdn;

typedef enum dcs_basis {
    DCS_BASIS_DFT = 0,      /* the unitary DFT, with the complex 1-norm */
    DCS_BASIS_DCT = 1,      /* the orthonormal DCT-II */
    DCS_BASIS_IDENTITY = 2, /* θ = x */
    DCS_BASIS_MATRIX = 3    /* the caller's orthonormal N×N matrix B, with x = Bθ */
} dcs_basis;

typedef enum dcs_bpdn_method {
    DCS_BPDN_AUTO = 0, /* whatever is quickest */
    DCS_BPDN_ADMM = 1  /* ADMM to the end; another method takes over only where it has stalled */
} dcs_bpdn_method;

typedef enum dcs_bpdn_status {
    DCS_BPDN_CERTIFIED = 0,   /* feasible, and the relative duality gap is within the tolerance */
    DCS_BPDN_UNCONVERGED = 1, /* the iteration limit came first; x is the last point reached */
    DCS_BPDN_INFEASIBLE = 2,  /* no x comes within ε of y */
    DCS_BPDN_INVALID = 3      /* A, y or ε is not finite, ε < 0, or doubles cannot hold x */
} dcs_bpdn_status;

typedef struct dcs_bpdn_info {
    double objective; /* ‖θ‖₁ */
    double gap;       /* (objective − the dual bound) / objective */
    int iterations;
    dcs_bpdn_status status;
} dcs_bpdn_info;

/* A workspace for M×N matrices. `matrix` is copied for DCS_BASIS_MATRIX, and is NULL otherwise. */
dcs_code dcs_bpdn_create(dcs_bpdn **solver, size_t m, size_t n, dcs_basis basis,
                         const double *matrix, dcs_error *error);

/* Takes NULL. */
void dcs_bpdn_destroy(dcs_bpdn *solver);

/* The relative duality gap at which a solve stops; 1e-6 unless set. */
dcs_code dcs_bpdn_set_tolerance(dcs_bpdn *solver, double tolerance, dcs_error *error);

/* The iterations after which a solve gives up. */
dcs_code dcs_bpdn_set_max_iterations(dcs_bpdn *solver, int iterations, dcs_error *error);

/* How problems are solved; DCS_BPDN_AUTO unless set. The certificate is the same either way. */
dcs_code dcs_bpdn_set_method(dcs_bpdn *solver, dcs_bpdn_method method, dcs_error *error);

/* Factors A (M×N), which need not outlive the call. Nothing is kept of the matrix before it. */
dcs_code dcs_bpdn_factor(dcs_bpdn *solver, const double *a, dcs_error *error);

/* Solves `count` problems: y is count×M, epsilon and info have count entries, x is count×N. A
 * problem that cannot be solved gets its status in `info`, and is no error. */
dcs_code dcs_bpdn_solve(dcs_bpdn *solver, size_t count, const double *y, const double *epsilon,
                        double *x, dcs_bpdn_info *info, dcs_error *error);

/* The same, and each answer's certificate: a row λ of `dual` (count×M) has ‖BᴴAᵀλ‖∞ ≤ 1, so that no
 * feasible x has an objective below yᵀλ − ε‖λ‖₂. */
dcs_code dcs_bpdn_solve_with_dual(dcs_bpdn *solver, size_t count, const double *y,
                                  const double *epsilon, double *x, double *dual,
                                  dcs_bpdn_info *info, dcs_error *error);

/* The SIMD kernel in use: "avx512", "avx2" or "portable". The environment variable DCSMC_KERNEL
 * overrides the choice when a workspace is created. */
const char *dcs_bpdn_kernel(const dcs_bpdn *solver);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
