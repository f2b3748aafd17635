#include "network/network.h"

#include "theory/paper.h"

dcs_code dcs_network_create(dcs_pool *pool, const dcs_layout *layout, double radius,
                            dcs_weights weights, dcs_network *network, dcs_error *error)
{
    const dcs_graph *graph = &network->graph;
    network->mixing = (dcs_mixing){.graph = graph, .weights = weights};
    DCS_TRY(dcs_graph_create(pool, layout, radius, &network->graph, error));
    DCS_TRY(dcs_clusters_form(pool, graph, &network->clusters, error));
    DCS_TRY(
        dcs_forest_of_clusters(pool, graph, &network->clusters, &network->cluster_trees, error));
    return dcs_schedule_broadcast(pool, graph, &network->broadcast, error);
}

size_t dcs_network_delay(const dcs_network *network, const dcs_schedule *schedule)
{
    const dcs_graph *graph = &network->graph;
    return graph->topology == DCS_TOPOLOGY_LINE ? dcs_line_delay(graph->n, graph->reach)
                                                : schedule->slots;
}
