/* Average consensus: W ← PW, with P = I − ξ·(the weighted Laplacian), over links that may fail. */
#ifndef DCS_NETWORK_CONSENSUS_H
#define DCS_NETWORK_CONSENSUS_H

#include "network/links.h"

typedef enum {
    DCS_WEIGHTS_OPTIMAL,    /* unit edges, ξ = 2/(λ₂ + λ_max) */
    DCS_WEIGHTS_MAX_DEGREE, /* unit edges, ξ = 1/(1 + the largest degree) */
    DCS_WEIGHTS_METROPOLIS  /* edges of 1/(1 + the larger degree of their ends), ξ = 1 */
} dcs_weights;

typedef enum {
    DCS_AVERAGING_PLAIN,     /* W ← PW */
    DCS_AVERAGING_CHEBYSHEV, /* a blend of PW and the W of the round before */
    DCS_AVERAGING_RATIO      /* see ratio.h; it does not use P */
} dcs_averaging;

/* Each is NULL past the last. */
const char *dcs_weights_name(size_t weights);
const char *dcs_averaging_name(size_t averaging);
const char *dcs_averaging_advice(size_t averaging);

typedef struct {
    const dcs_graph *graph;
    dcs_weights weights;
    dcs_averaging averaging;
    double step; /* ξ */
    double rate; /* ρ, the second largest modulus of P's eigenvalues */
} dcs_mixing;

/* The weight of the edge between two neighbours in the Laplacian. */
double dcs_edge_weight(const dcs_graph *graph, dcs_weights weights, size_t k, size_t j);

/* One round on `width` values a node: before and after are N×width. A node leaves out the
 * neighbours that it did not hear. */
void dcs_consensus_round(const dcs_mixing *mixing, const dcs_links *links, size_t round,
                         size_t width, const double *before, double *after);

#endif
