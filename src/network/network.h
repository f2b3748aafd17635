/* Everything about the network at one radius that is the same in every trial. */
#ifndef DCS_NETWORK_NETWORK_H
#define DCS_NETWORK_NETWORK_H

#include "network/consensus.h"
#include "network/forest.h"

/* It points into itself, so it must not be copied. */
typedef struct {
    dcs_graph graph;
    dcs_clusters clusters;
    dcs_forest cluster_trees;
    dcs_schedule broadcast;
    dcs_mixing mixing; /* its step and rate are 0 until dcs_spectrum has set them */
} dcs_network;

/* Everything lives in the pool. Fails only for want of memory. */
dcs_code dcs_network_create(dcs_pool *pool, const dcs_layout *layout, double radius,
                            dcs_weights weights, dcs_network *network, dcs_error *error);

/* The slots of a schedule as the paper counts them on the line, and as they are elsewhere. */
size_t dcs_network_delay(const dcs_network *network, const dcs_schedule *schedule);

#endif
