#include "scheme/gathering.h"

#include <string.h>

#include "network/channel.h"

dcs_code dcs_gathering_create(dcs_pool *pool, const dcs_realisation *realisation,
                              dcs_purpose purpose, dcs_gathering *gathering, dcs_error *error)
{
    const size_t m = realisation->system->m, n = realisation->system->n;
    *gathering = (dcs_gathering){.realisation = realisation,
                                 .purpose = purpose,
                                 .erasures = DCS_TAKE(pool, dcs_erasure_draw, n),
                                 .tree_of = DCS_TAKE(pool, uint32_t, n),
                                 .arrived = DCS_TAKE(pool, bool, n),
                                 .held = DCS_TAKE(pool, double, (n * m)),
                                 .signals = DCS_TAKE(pool, uint32_t, n),
                                 .values = DCS_TAKE(pool, double, (n * m)),
                                 .packet_of_tree = DCS_TAKE(pool, uint32_t, n),
                                 .packet_of = DCS_TAKE(pool, uint32_t, n)};
    return dcs_pool_check(pool, error);
}

double dcs_gathering_bytes(const dcs_system *system)
{
    return sizeof(double) * (double)system->n * (2 * (double)system->m + 6);
}

void dcs_gathering_start(dcs_gathering *gathering, const dcs_forest *forest, const dcs_links *links)
{
    gathering->forest = forest;
    dcs_draw_erasures(gathering->realisation->draws, gathering->purpose, forest->count,
                      gathering->erasures);
    for (size_t tree = 0; tree < forest->count; tree++) {
        gathering->tree_of[forest->roots[tree]] = (uint32_t)tree;
    }
    for (size_t at = 0; at < gathering->realisation->system->n; at++) {
        const size_t k = forest->order[at], parent = forest->parent[k];
        if (parent != DCS_NONE) {
            gathering->tree_of[k] =
                dcs_link_fails(links, 0, k, parent) ? DCS_NONE : gathering->tree_of[parent];
        }
    }
}

void dcs_gathering_gains(dcs_gathering *gathering, double p, double *gains)
{
    dcs_arrivals(gathering->erasures, p, gathering->forest->count, gathering->arrived);
    for (size_t k = 0; k < gathering->realisation->system->n; k++) {
        gains[k] = gathering->tree_of[k] != DCS_NONE && gathering->arrived[gathering->tree_of[k]];
    }
}

/* The short cut to what the roots hold in the end. */
static void add_up_at_roots(dcs_gathering *gathering)
{
    const size_t m = gathering->realisation->system->m, n = gathering->realisation->system->n;
    for (size_t k = 0; k < n; k++) {
        if (gathering->tree_of[k] == DCS_NONE || gathering->forest->parent[k] == DCS_NONE) {
            continue;
        }
        double *sum = gathering->held + gathering->forest->roots[gathering->tree_of[k]] * m;
        for (size_t row = 0; row < m; row++) {
            sum[row] += gathering->held[k * m + row];
        }
    }
}

/* `follows` says that the last call was for the same forest. */
static dcs_packets receive(dcs_gathering *gathering, double p, bool follows)
{
    const dcs_forest *forest = gathering->forest;
    const size_t m = gathering->realisation->system->m, n = gathering->realisation->system->n;
    dcs_packets packets = {.kind = DCS_PACKETS_DISJOINT,
                           .values = gathering->values,
                           .scale = 1,
                           .repeated = follows,
                           .packet_of = gathering->packet_of};
    dcs_arrivals(gathering->erasures, p, forest->count, gathering->arrived);
    for (size_t tree = 0; tree < forest->count; tree++) {
        const uint32_t packet = gathering->arrived[tree] ? (uint32_t)packets.count++ : DCS_NONE;
        packets.repeated &= packet == gathering->packet_of_tree[tree];
        gathering->packet_of_tree[tree] = packet;
        if (packet != DCS_NONE) {
            memcpy(gathering->values + packet * m, gathering->held + forest->roots[tree] * m,
                   m * sizeof(double));
        }
    }
    for (size_t k = 0; k < n; k++) {
        const uint32_t tree = gathering->tree_of[k];
        gathering->packet_of[k] = tree == DCS_NONE ? DCS_NONE : gathering->packet_of_tree[tree];
    }
    return packets;
}

dcs_code dcs_gathering_send(dcs_gathering *gathering, const dcs_graph *graph,
                            const dcs_forest *forest, size_t first, size_t stride,
                            dcs_packets_visitor *visit, void *context, dcs_error *error)
{
    const dcs_realisation *realisation = gathering->realisation;
    const dcs_system *system = realisation->system;
    dcs_gathering_start(gathering, forest, &realisation->links);
    dcs_project_readings(realisation, gathering->held);
    if (system->literal) {
        DCS_TRY(dcs_channel_gather(graph, forest, &realisation->links, system->m, gathering->held,
                                   gathering->signals, error));
    } else {
        add_up_at_roots(gathering);
    }
    for (size_t p = 0; p < system->p.count; p++) {
        const dcs_packets packets = receive(gathering, system->p.values[p], p > 0);
        DCS_TRY(visit(context, first + p * stride, &packets, error));
    }
    return DCS_OK;
}
