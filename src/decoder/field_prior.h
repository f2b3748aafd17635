/* The mean and covariance of a field, learnt from T snapshots of it.
 *
 * The sample covariance S is shrunk towards a multiple of I with the same trace,
 *
 *     C = (1 − α)·S + α·(tr S/N)·I,
 *
 * by the oracle approximating shrinkage of Chen, Wiesel, Eldar and Hero (2010), in the form for
 * large N that scikit-learn has:
 *
 *     α = min(1, (tr S² + (tr S)²) / ((T + 1)·(tr S² − (tr S)²/N))).
 *
 * It is kept as C = FᵀF + white·I, where F has min(T, N) rows. */
#ifndef DCS_DECODER_FIELD_PRIOR_H
#define DCS_DECODER_FIELD_PRIOR_H

#include "base/pool.h"

typedef struct {
    size_t rank;    /* min(T, N) */
    double *mean;   /* N */
    double *factor; /* F, rank×N */
    double white;
} dcs_field_prior;

/* `snapshots` is count×N. The arrays live in the pool. Fails for want of memory, or if LAPACK
 * does. */
dcs_code dcs_field_prior_learn(dcs_pool *pool, size_t n, size_t count, const double *snapshots,
                               dcs_field_prior *prior, dcs_error *error);
double dcs_field_prior_bytes(size_t n, size_t count);

#endif
