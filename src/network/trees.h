/* Spanning trees around gateways that are spread over the site. */
#ifndef DCS_NETWORK_TREES_H
#define DCS_NETWORK_TREES_H

#include "network/forest.h"

/* Cuts the site into `count` parts with equally many nodes, and makes the node at the middle of
 * each a gateway. Every node joins the gateway that is fewest hops away, and of those the nearest.
 * The graph must be connected, and `count` from 1 to N. The forest lives in the pool. Fails only
 * for want of memory. */
dcs_code dcs_trees_grow(dcs_pool *pool, const dcs_layout *layout, const dcs_graph *graph,
                        size_t count, dcs_forest *forest, dcs_error *error);

#endif
