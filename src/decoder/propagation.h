/* Expectation propagation (Minka, 2001) for the sparse model of band.h.
 *
 * The prior of each u_j is replaced by a Gaussian site with the mean a_j and the variance v_j. With
 *
 *     S = I + Φ·diag(v)·Φᵀ,    q_j = φ_jᵀS⁻¹φ_j,    t_j = φ_jᵀS⁻¹(y − Φa),
 *
 * the data and all other sites say exp(h_j·u_j − ½·λ_j·u_j²) of u_j. That is its cavity:
 *
 *     λ_j = q_j/(1 − v_j·q_j),    h_j = (a_j·q_j + t_j)/(1 − v_j·q_j).
 *
 * Each iteration moves every site towards the one that gives u_j the mean and variance that it has
 * under its cavity and its true prior. In that prior the groups are independent, with odds that
 * make the expected number of active groups right. S has as many rows as Φ.
 *
 * With barely enough rows to tell the support, the sites may never settle. The answer is then the
 * average of the iterations' means, each weighted by how close it came to settling. */
#ifndef DCS_DECODER_PROPAGATION_H
#define DCS_DECODER_PROPAGATION_H

#include "base/pool.h"
#include "decoder/band.h"

typedef struct dcs_propagation dcs_propagation;

/* It lives in the pool. Fails only for want of memory. */
dcs_code dcs_propagation_create(dcs_pool *pool, dcs_band band, size_t most_rows,
                                dcs_propagation **propagation, dcs_error *error);
double dcs_propagation_bytes(dcs_band band, size_t most_rows);
double dcs_propagation_seconds(dcs_band band, size_t rows);

/* Fills `mean` with a value for each column. The model has the band that `propagation` was created
 * for, and no ‖φ_j‖² above 1e12. Fails if LAPACK does. */
dcs_code dcs_propagate(dcs_propagation *propagation, const dcs_sparse_model *model, double *mean,
                       dcs_error *error);

#endif
