/* The posterior mean of u, where y = Φu + e and all entries of u and e are independent N(0, 1):
 *
 *     u = (ΦᵀΦ + I)⁻¹Φᵀy = Φᵀ(ΦΦᵀ + I)⁻¹y.
 *
 * It takes the smaller of the two forms, and gets its triangular factor by QR of I stacked on Φ or
 * Φᵀ. Forming the product would round the I away once the SNR passes 160 dB. */
#ifndef DCS_DECODER_RIDGE_H
#define DCS_DECODER_RIDGE_H

#include "base/pool.h"

typedef struct {
    size_t columns;     /* the caller may change it, up to the number that it was created for */
    double *matrix, *y; /* Φ (rows×columns) and y, which the caller fills */
    double *mean;       /* u */
    double *reflectors, *triangle, *block, *work;
} dcs_ridge;

/* The arrays live in the pool. Fails only for want of memory. */
dcs_code dcs_ridge_create(dcs_pool *pool, size_t most_rows, size_t columns, dcs_ridge *ridge,
                          dcs_error *error);
double dcs_ridge_bytes(size_t most_rows, size_t columns);
double dcs_ridge_seconds(size_t rows, size_t columns);

/* Fills `mean`, and keeps `matrix` and `y`. Fails only if LAPACK rejects its arguments. */
dcs_code dcs_ridge_solve(dcs_ridge *ridge, size_t rows, dcs_error *error);

#endif
