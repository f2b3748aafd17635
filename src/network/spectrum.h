/* The eigenvalues of the consensus matrix P, and the step ξ that follows from them. */
#ifndef DCS_NETWORK_SPECTRUM_H
#define DCS_NETWORK_SPECTRUM_H

#include "network/consensus.h"
#include "theory/formula.h"

/* Sets the mixing's step and rate, and fills the N − 1 `modes` of P that die out, the slowest
 * first. A mode's weight is the mean of `power` (N values) under its squared eigenvector.
 * Eigenvectors are computed only if `power` differs between nodes. */
dcs_code dcs_spectrum(dcs_mixing *mixing, const double *power, dcs_mode *modes, dcs_error *error);

/* The most memory that dcs_spectrum takes. */
double dcs_spectrum_bytes(dcs_topology topology, size_t n, double radius, bool even_power);

/* The unweighted Laplacian's N eigenvalues, ascending, and its eigenvectors, one a row. */
dcs_code dcs_laplacian_eigenvectors(const dcs_graph *graph, double *values, double *vectors,
                                    dcs_error *error);

#endif
