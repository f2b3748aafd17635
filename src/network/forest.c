#include "network/forest.h"

dcs_code dcs_forest_of_clusters(dcs_pool *pool, const dcs_graph *graph,
                                const dcs_clusters *clusters, dcs_forest *forest, dcs_error *error)
{
    *forest = (dcs_forest){.count = clusters->count,
                           .roots = clusters->heads,
                           .parent = DCS_TAKE(pool, uint32_t, graph->n),
                           .order = DCS_TAKE(pool, uint32_t, graph->n)};
    DCS_TRY(dcs_pool_check(pool, error));
    for (size_t k = 0, heads = 0, members = clusters->count; k < graph->n; k++) {
        const size_t head = dcs_head_of(clusters, k);
        forest->parent[k] = head == k ? DCS_NONE : (uint32_t)head;
        forest->order[head == k ? heads++ : members++] = (uint32_t)k;
    }
    return dcs_schedule_gather(pool, graph, clusters, &forest->schedule, error);
}
