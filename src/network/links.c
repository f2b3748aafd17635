#include "network/links.h"

#include "base/simd.h"

const char *dcs_link_model_name(size_t model)
{
    static const char *const names[] = {"one_way", "symmetric"};
    return model < sizeof names / sizeof *names ? names[model] : NULL;
}

static uint64_t position_of(bool symmetric, size_t round, uint32_t sender, uint32_t receiver)
{
    const bool swap = symmetric && sender > receiver;
    const uint64_t from = swap ? receiver : sender, to = swap ? sender : receiver;
    return (uint64_t)round << 40 | from << 20 | to;
}

bool dcs_link_fails(const dcs_links *links, size_t round, size_t sender, size_t receiver)
{
    const uint64_t position = position_of(links->model == DCS_LINKS_SYMMETRIC, round,
                                          (uint32_t)sender, (uint32_t)receiver);
    return links->loss > 0 && dcs_uniform_at(links->draws, DCS_DRAW_LINKS, position) < links->loss;
}

dcs_link_walk dcs_link_walk_start(const dcs_graph *graph, const dcs_links *links, size_t round)
{
    return (dcs_link_walk){.graph = graph, .links = links, .round = round, .at = graph->first[0]};
}

static void list_links(dcs_link_walk *walk)
{
    const dcs_graph *graph = walk->graph;
    const uint32_t *members = graph->members;
    size_t count = 0, at = walk->at, receiver = walk->receiver;
    while (receiver < graph->n && count < DCS_BATCH_DRAWS) {
        const size_t end = graph->end[receiver];
        for (; at < end && count < DCS_BATCH_DRAWS; at++) {
            const uint32_t sender = members[at];
            walk->senders[count] = sender;
            walk->receivers[count] = (uint32_t)receiver;
            count += sender != receiver;
        }
        if (at == end && ++receiver < graph->n) {
            at = graph->first[receiver];
        }
    }
    walk->count = count;
    walk->at = at;
    walk->receiver = receiver;
}

DCS_WIDE_VECTORS static uint64_t draw_failures(const dcs_link_walk *walk)
{
    const dcs_links *links = walk->links;
    const bool symmetric = links->model == DCS_LINKS_SYMMETRIC;
    uint64_t positions[DCS_BATCH_DRAWS];
    for (size_t i = 0; i < DCS_BATCH_DRAWS; i++) {
        positions[i] = position_of(symmetric, walk->round, walk->senders[i], walk->receivers[i]);
    }
    return dcs_uniforms_below(links->draws, DCS_DRAW_LINKS, positions, links->loss);
}

bool dcs_link_walk_next(dcs_link_walk *walk)
{
    list_links(walk);
    if (walk->count == 0) {
        return false;
    }
    const uint64_t listed = UINT64_MAX >> (DCS_BATCH_DRAWS - walk->count);
    walk->failed = walk->links->loss > 0 ? draw_failures(walk) & listed : 0;
    walk->heard = listed & ~walk->failed;
    return true;
}
