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

/* What is known of a node while a schedule is made. Slots count from 1 here, so that 0 is none. */
typedef struct {
    uint32_t children; /* that have yet to send */
    uint32_t hears_in; /* the last slot in which a node in its range sends */
    uint32_t quiet_in; /* the last slot in which a node in its range receives */
} station;

static bool try_to_send(const dcs_graph *graph, size_t k, size_t parent, uint32_t slot,
                        station *stations)
{
    if (stations[k].children > 0 || stations[k].quiet_in == slot ||
        stations[parent].hears_in == slot) {
        return false;
    }
    for (size_t at = graph->first[k]; at < graph->end[k]; at++) {
        stations[graph->members[at]].hears_in = slot;
    }
    for (size_t at = graph->first[parent]; at < graph->end[parent]; at++) {
        stations[graph->members[at]].quiet_in = slot;
    }
    stations[parent].children--;
    return true;
}

/* Fills slot after slot with all the senders that fit. The deepest go first, since their sums have
 * the farthest to travel. */
static void fill_slots(const dcs_graph *graph, station *stations, uint32_t *waiting,
                       dcs_forest *forest)
{
    dcs_schedule *schedule = &forest->schedule;
    size_t count = 0;
    for (size_t at = graph->n; at-- > 0;) {
        const uint32_t k = forest->order[at];
        schedule->slot_of[k] = DCS_SILENT;
        if (forest->parent[k] != DCS_NONE) {
            stations[forest->parent[k]].children++;
            waiting[count++] = k;
        }
    }
    while (count > 0) {
        const uint32_t slot = (uint32_t)++schedule->slots;
        size_t left = 0;
        for (size_t at = 0; at < count; at++) {
            const uint32_t k = waiting[at];
            if (try_to_send(graph, k, forest->parent[k], slot, stations)) {
                schedule->slot_of[k] = slot - 1;
            } else {
                waiting[left++] = k;
            }
        }
        count = left;
    }
}

dcs_code dcs_forest_schedule(dcs_pool *pool, const dcs_graph *graph, dcs_forest *forest,
                             dcs_error *error)
{
    forest->schedule = (dcs_schedule){.slot_of = DCS_TAKE(pool, uint32_t, graph->n)};
    DCS_TRY(dcs_pool_check(pool, error));
    dcs_pool scratch = {0};
    station *stations = DCS_TAKE(&scratch, station, graph->n);
    uint32_t *waiting = DCS_TAKE(&scratch, uint32_t, graph->n);
    const dcs_code code = dcs_pool_check(&scratch, error);
    if (code == DCS_OK) {
        fill_slots(graph, stations, waiting, forest);
    }
    dcs_pool_release(&scratch);
    return code;
}
