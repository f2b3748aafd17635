/* Disjoint trees that cover the network. Sums pass from child to parent, up to each tree's root,
 * which sends to the sink. Clusters are such trees, one hop deep. */
#ifndef DCS_NETWORK_FOREST_H
#define DCS_NETWORK_FOREST_H

#include "network/schedule.h"

/* In place of a node's or a packet's number. */
#define DCS_NONE UINT32_MAX

typedef struct {
    size_t count;          /* of trees */
    uint32_t *roots;       /* the node at the root of each tree */
    uint32_t *parent;      /* of each node; DCS_NONE at a root */
    uint32_t *order;       /* the N nodes, every parent before its children */
    dcs_schedule schedule; /* when each node sends to its parent; the roots are silent */
} dcs_forest;

/* The clusters as trees, with the schedule of dcs_schedule_gather. It shares their array of heads,
 * and lives in the pool. */
dcs_code dcs_forest_of_clusters(dcs_pool *pool, const dcs_graph *graph,
                                const dcs_clusters *clusters, dcs_forest *forest, dcs_error *error);

/* Makes the schedule of a forest of any depth. It has no collision, and every node sends after all
 * its children. It lives in the pool. Fails only for want of memory. */
dcs_code dcs_forest_schedule(dcs_pool *pool, const dcs_graph *graph, dcs_forest *forest,
                             dcs_error *error);

#endif
