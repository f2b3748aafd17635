/* Disjoint clusters, each with a head that all its members can reach. */
#ifndef DCS_NETWORK_CLUSTERS_H
#define DCS_NETWORK_CLUSTERS_H

#include "network/graph.h"

typedef struct {
    size_t count;
    uint32_t *heads; /* the node at the head of each cluster */
    uint32_t *of;    /* the cluster of each node */
} dcs_clusters;

/* On the line, the paper's runs of 2R + 1 nodes. Elsewhere, a greedy dominating set: the next head
 * is the node without a cluster that reaches the most others without one, and it takes them all. */
dcs_code dcs_clusters_form(dcs_pool *pool, const dcs_graph *graph, dcs_clusters *clusters,
                           dcs_error *error);

static inline size_t dcs_head_of(const dcs_clusters *clusters, size_t k)
{
    return clusters->heads[clusters->of[k]];
}

#endif
