/* Both schedules are greedy: each sender in turn takes the first slot in which its own receivers
 * hear nothing else, and in which it drowns nobody else's packet. Sets of slots are bit sets. */
#include "network/schedule.h"

#include <string.h>

typedef struct {
    size_t words;
    uint64_t *bits; /* `words` for each receiver */
} slot_sets;

static slot_sets take_sets(dcs_pool *pool, size_t count, size_t slots)
{
    const size_t words = slots / 64 + 1;
    return (slot_sets){words, DCS_TAKE(pool, uint64_t, count * words)};
}

static void insert(slot_sets sets, size_t receiver, size_t slot)
{
    sets.bits[receiver * sets.words + slot / 64] |= UINT64_C(1) << slot % 64;
}

static void forbid(slot_sets forbidden, slot_sets sets, size_t receiver)
{
    for (size_t w = 0; w < sets.words; w++) {
        forbidden.bits[w] |= sets.bits[receiver * sets.words + w];
    }
}

static void assign(dcs_schedule *schedule, size_t k, size_t slot)
{
    schedule->slot_of[k] = (uint32_t)slot;
    schedule->slots = slot < schedule->slots ? schedule->slots : slot + 1;
}

/* Leaves `forbidden` empty for the next sender. */
static size_t first_free(slot_sets forbidden)
{
    size_t w = 0;
    while (forbidden.bits[w] == UINT64_MAX) {
        w++;
    }
    const size_t slot = 64 * w + (size_t)__builtin_ctzll(~forbidden.bits[w]);
    memset(forbidden.bits, 0, forbidden.words * sizeof *forbidden.bits);
    return slot;
}

/* Senders that share a slot must be over 2R apart. The line repeats 2R + 1 slots; the ring is cut
 * into as many runs of at least that length as fit. Neither can be done in fewer slots. */
static void broadcast_on_chain(const dcs_graph *graph, dcs_schedule *schedule)
{
    const size_t n = graph->n, period = 2 * graph->reach + 1;
    const size_t runs = n > period ? n / period : 1;
    for (size_t k = 0; k < n; k++) {
        const size_t run = k * runs / n, start = (run * n + runs - 1) / runs;
        assign(schedule, k, graph->topology == DCS_TOPOLOGY_LINE ? k % period : k - start);
    }
}

dcs_code dcs_schedule_broadcast(dcs_pool *pool, const dcs_graph *graph, dcs_schedule *schedule,
                                dcs_error *error)
{
    *schedule = (dcs_schedule){.slot_of = DCS_TAKE(pool, uint32_t, graph->n)};
    DCS_TRY(dcs_pool_check(pool, error));
    if (dcs_topology_is_chain(graph->topology)) {
        broadcast_on_chain(graph, schedule);
        return DCS_OK;
    }
    dcs_pool scratch = {0};
    const slot_sets busy = take_sets(&scratch, graph->n, graph->n);
    const slot_sets forbidden = take_sets(&scratch, 1, graph->n);
    const dcs_code code = dcs_pool_check(&scratch, error);
    for (size_t k = 0; code == DCS_OK && k < graph->n; k++) {
        for (size_t at = graph->first[k]; at < graph->end[k]; at++) {
            forbid(forbidden, busy, graph->members[at]);
        }
        assign(schedule, k, first_free(forbidden));
        for (size_t at = graph->first[k]; at < graph->end[k]; at++) {
            insert(busy, graph->members[at], schedule->slot_of[k]);
        }
    }
    dcs_pool_release(&scratch);
    return code;
}

/* For each cluster, `busy` has the slots in which its head hears anyone, and `wanted` those in
 * which it hears a member. */
static void place_member(const dcs_graph *graph, const dcs_clusters *clusters, size_t k,
                         slot_sets busy, slot_sets wanted, slot_sets forbidden,
                         dcs_schedule *schedule)
{
    forbid(forbidden, busy, clusters->of[k]);
    for (size_t at = graph->first[k]; at < graph->end[k]; at++) {
        const size_t j = graph->members[at];
        if (dcs_head_of(clusters, j) == j) {
            forbid(forbidden, wanted, clusters->of[j]);
        }
    }
    assign(schedule, k, first_free(forbidden));
    insert(wanted, clusters->of[k], schedule->slot_of[k]);
    for (size_t at = graph->first[k]; at < graph->end[k]; at++) {
        const size_t j = graph->members[at];
        if (dcs_head_of(clusters, j) == j) {
            insert(busy, clusters->of[j], schedule->slot_of[k]);
        }
    }
}

dcs_code dcs_schedule_gather(dcs_pool *pool, const dcs_graph *graph, const dcs_clusters *clusters,
                             dcs_schedule *schedule, dcs_error *error)
{
    *schedule = (dcs_schedule){.slot_of = DCS_TAKE(pool, uint32_t, graph->n)};
    DCS_TRY(dcs_pool_check(pool, error));
    /* A sender is kept out of at most one slot for each neighbour of each head in its range. */
    const size_t degree = dcs_graph_max_degree(graph);
    const size_t most = degree * degree < graph->n ? degree * degree : graph->n;
    dcs_pool scratch = {0};
    const slot_sets busy = take_sets(&scratch, clusters->count, most);
    const slot_sets wanted = take_sets(&scratch, clusters->count, most);
    const slot_sets forbidden = take_sets(&scratch, 1, most);
    const dcs_code code = dcs_pool_check(&scratch, error);
    for (size_t k = 0; code == DCS_OK && k < graph->n; k++) {
        if (dcs_head_of(clusters, k) == k) {
            schedule->slot_of[k] = DCS_SILENT;
        } else {
            place_member(graph, clusters, k, busy, wanted, forbidden, schedule);
        }
    }
    dcs_pool_release(&scratch);
    return code;
}
