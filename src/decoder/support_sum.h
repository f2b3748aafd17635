/* The exact posterior mean of u in the sparse model of band.h, as a sum over all supports S.
 *
 * With G = Φ_SᵀΦ_S + I and b = Φ_Sᵀy, a support has the mean G⁻¹b and the weight
 *
 *     p(y | S) / p(y | u = 0) = exp(½·bᵀG⁻¹b) / √det G.
 *
 * The supports form a tree, in which those that start with the same groups share the first rows of
 * their Cholesky factor. The back substitution is linear, so it is done once for each subtree, on
 * the subtree's mean. A support then costs a few operations, whatever the number of rows.
 *
 * Rounding moves a log weight by about 1e-16 of ‖Φ_j‖², which should therefore stay under 1e12. */
#ifndef DCS_DECODER_SUPPORT_SUM_H
#define DCS_DECODER_SUPPORT_SUM_H

#include "base/pool.h"
#include "decoder/band.h"

typedef struct dcs_support_sum dcs_support_sum;

/* It lives in the pool. Fails only for want of memory. */
dcs_code dcs_support_sum_create(dcs_pool *pool, dcs_band band, dcs_support_sum **sum,
                                dcs_error *error);
double dcs_support_sum_bytes(dcs_band band);

/* The rough time of a sum. It is a formula, the same on every computer, and may be infinite. */
double dcs_support_sum_seconds(dcs_band band, size_t rows);

/* Fills `mean` with a value for each column. The model has the band that the sum was created for.
 */
void dcs_support_sum_mean(dcs_support_sum *sum, const dcs_sparse_model *model, double *mean);

#endif
