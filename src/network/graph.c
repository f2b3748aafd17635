#include "network/graph.h"

#include <math.h>

static dcs_code link_chain(dcs_pool *pool, dcs_graph *graph, dcs_error *error)
{
    const size_t n = graph->n, reach = graph->reach;
    /* A ring on which everyone hears everyone is a line on which they do. */
    const bool wraps = graph->topology == DCS_TOPOLOGY_RING && 2 * reach < n;
    const size_t span = graph->topology == DCS_TOPOLOGY_RING && !wraps ? n : reach;
    const size_t margin = wraps ? reach : 0;
    graph->member_count = n + 2 * margin;
    graph->members = DCS_TAKE(pool, uint32_t, graph->member_count);
    DCS_TRY(dcs_pool_check(pool, error));
    for (size_t at = 0; at < graph->member_count; at++) {
        graph->members[at] = (uint32_t)((at + n - margin) % n);
    }
    for (size_t k = 0; k < n; k++) {
        const size_t at = k + margin;
        graph->first[k] = at > span ? at - span : 0;
        graph->end[k] = at + span < graph->member_count ? at + span + 1 : graph->member_count;
    }
    return DCS_OK;
}

/* Counts the members, and lists them too once there is room. */
static void find_neighbours(const dcs_layout *layout, double range, dcs_graph *graph)
{
    size_t count = 0;
    for (size_t k = 0; k < graph->n; k++) {
        graph->first[k] = count;
        for (size_t j = 0; j < graph->n; j++) {
            if (dcs_layout_squared_distance(layout, k, j) <= range * range) {
                if (graph->members) {
                    graph->members[count] = (uint32_t)j;
                }
                count++;
            }
        }
        graph->end[k] = count;
    }
    graph->member_count = count;
}

dcs_code dcs_graph_create(dcs_pool *pool, const dcs_layout *layout, double radius, dcs_graph *graph,
                          dcs_error *error)
{
    const size_t n = layout->n;
    *graph = (dcs_graph){.topology = layout->topology,
                         .n = n,
                         .first = DCS_TAKE(pool, size_t, n),
                         .end = DCS_TAKE(pool, size_t, n)};
    DCS_TRY(dcs_pool_check(pool, error));
    const double range = dcs_layout_range(layout, radius);
    if (dcs_topology_is_chain(layout->topology)) {
        graph->reach = (size_t)fmin(range, (double)n);
        return link_chain(pool, graph, error);
    }
    find_neighbours(layout, range, graph);
    graph->members = DCS_TAKE(pool, uint32_t, graph->member_count);
    DCS_TRY(dcs_pool_check(pool, error));
    find_neighbours(layout, range, graph);
    return DCS_OK;
}

size_t dcs_graph_max_degree(const dcs_graph *graph)
{
    size_t most = 0;
    for (size_t k = 0; k < graph->n; k++) {
        const size_t degree = dcs_graph_degree(graph, k);
        most = degree > most ? degree : most;
    }
    return most;
}

size_t dcs_graph_links(const dcs_graph *graph)
{
    size_t links = 0;
    for (size_t k = 0; k < graph->n; k++) {
        links += dcs_graph_degree(graph, k);
    }
    return links;
}
