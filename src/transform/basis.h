/* Real orthonormal bases B of length N: a signal is x = Bθ, and its coefficients are θ = Bᵀx.
 *
 * The DFT of a real signal is conjugate-symmetric, so it is kept as N reals: the constant, then
 * √(2/N)·cos(2πkj/N) and √(2/N)·sin(2πkj/N) for each 0 < k < N/2, then, for even N, the
 * alternating vector. */
#ifndef DCS_TRANSFORM_BASIS_H
#define DCS_TRANSFORM_BASIS_H

#include "base/pool.h"
#include "dcsmc/bpdn.h"

typedef struct dcs_transform dcs_transform;

/* `matrix` is B (N×N, row-major) for DCS_BASIS_MATRIX, which is refused unless it is orthonormal.
 * The transform lives in the pool. */
dcs_code dcs_transform_create(dcs_transform **transform, dcs_basis basis, size_t n,
                              const double *matrix, dcs_pool *pool, dcs_error *error);

/* The memory that a transform takes, at most. */
double dcs_transform_bytes(dcs_basis basis, size_t n);

/* θ = Bᵀx for each of `count` rows. */
void dcs_analyse(dcs_transform *transform, size_t count, const double *x, double *theta);

/* x = Bθ. */
void dcs_synthesise(dcs_transform *transform, const double *theta, double *x);

#endif
