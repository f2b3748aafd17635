/* What clustering and trees share: sums pass up a forest, and each root sends one packet.
 *
 * A link that fails loses all the readings below it. A packet says whose readings it holds. */
#ifndef DCS_SCHEME_GATHERING_H
#define DCS_SCHEME_GATHERING_H

#include "scheme/scheme.h"

typedef struct {
    const dcs_realisation *realisation;
    dcs_purpose purpose; /* of the draws that erase the roots' packets */

    const dcs_forest *forest;
    dcs_erasure_draw *erasures;
    uint32_t *tree_of; /* for each node, the tree whose root its reading reaches, or DCS_NONE */
    bool *arrived;     /* for each tree */
    double *held;      /* N×M: what the nodes hold */
    uint32_t *signals;

    /* What arrives. */
    double *values;
    uint32_t *packet_of_tree, *packet_of;
} dcs_gathering;

/* The arrays live in the pool. Fails only for want of memory. */
dcs_code dcs_gathering_create(dcs_pool *pool, const dcs_realisation *realisation,
                              dcs_purpose purpose, dcs_gathering *gathering, dcs_error *error);
double dcs_gathering_bytes(const dcs_system *system);

/* Turns to a forest, and finds out which readings reach its roots over `links`. */
void dcs_gathering_start(dcs_gathering *gathering, const dcs_forest *forest,
                         const dcs_links *links);

/* After that: fills N gains, with 1 where the reading reaches the sink at the loss rate p. */
void dcs_gathering_gains(dcs_gathering *gathering, double p, double *gains);

/* Runs a forest on the graph over the trial's links, and shows what arrives for each p. Their cells
 * are `first`, `first + stride`, and so on. Fails if `visit` does, or a literal packet collides. */
dcs_code dcs_gathering_send(dcs_gathering *gathering, const dcs_graph *graph,
                            const dcs_forest *forest, size_t first, size_t stride,
                            dcs_packets_visitor *visit, void *context, dcs_error *error);

#endif
