/* The disc graph: who can hear whom.
 *
 * The neighbourhood of node k, k itself included, is members[first[k] .. end[k]). On the line and
 * the ring the neighbourhoods are overlapping windows on one short list, so the graph takes O(N)
 * memory at any radius, and sums over neighbourhoods are differences of running sums. */
#ifndef DCS_NETWORK_GRAPH_H
#define DCS_NETWORK_GRAPH_H

#include "network/layout.h"

typedef struct {
    dcs_topology topology;
    size_t n;
    size_t reach; /* on the line and the ring, ⌊R⌋ but at most N; 0 elsewhere */
    size_t *first, *end;
    uint32_t *members;
    size_t member_count; /* at most 2N on the line and the ring */
} dcs_graph;

dcs_code dcs_graph_create(dcs_pool *pool, const dcs_layout *layout, double radius, dcs_graph *graph,
                          dcs_error *error);

static inline size_t dcs_graph_degree(const dcs_graph *graph, size_t k)
{
    return graph->end[k] - graph->first[k] - 1;
}

size_t dcs_graph_max_degree(const dcs_graph *graph);

/* The ordered pairs of neighbours. */
size_t dcs_graph_links(const dcs_graph *graph);

#endif
