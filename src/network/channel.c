#include "network/channel.h"

#include <string.h>

/* Counts the senders in range of each node. A sender is in its own range, so it hears no other. */
static void transmit(const dcs_graph *graph, const dcs_schedule *schedule, size_t slot,
                     uint32_t *signals)
{
    memset(signals, 0, graph->n * sizeof *signals);
    for (size_t k = 0; k < graph->n; k++) {
        if (schedule->slot_of[k] == slot) {
            for (size_t at = graph->first[k]; at < graph->end[k]; at++) {
                signals[graph->members[at]]++;
            }
        }
    }
}

static dcs_code listen(const uint32_t *signals, size_t slot, size_t sender, size_t receiver,
                       dcs_error *error)
{
    if (signals[receiver] != 1) {
        return DCS_FAIL(error, "the packet from node %zu to node %zu collided in slot %zu", sender,
                        receiver, slot);
    }
    return DCS_OK;
}

dcs_code dcs_channel_gather(const dcs_graph *graph, const dcs_forest *forest,
                            const dcs_links *links, size_t width, double *held, uint32_t *signals,
                            dcs_error *error)
{
    for (size_t slot = 0; slot < forest->schedule.slots; slot++) {
        transmit(graph, &forest->schedule, slot, signals);
        for (size_t k = 0; k < graph->n; k++) {
            if (forest->schedule.slot_of[k] != slot) {
                continue;
            }
            const size_t parent = forest->parent[k];
            DCS_TRY(listen(signals, slot, k, parent, error));
            if (dcs_link_fails(links, 0, k, parent)) {
                continue;
            }
            for (size_t c = 0; c < width; c++) {
                held[parent * width + c] += held[k * width + c];
            }
        }
    }
    return DCS_OK;
}

static void move_towards(size_t width, const double *packet, const double *own, double pull,
                         double *next)
{
    for (size_t c = 0; c < width; c++) {
        next[c] += pull * (packet[c] - own[c]);
    }
}

dcs_code dcs_channel_round(const dcs_network *network, const dcs_links *links, size_t round,
                           size_t width, const double *before, double *after, uint32_t *signals,
                           dcs_error *error)
{
    const dcs_graph *graph = &network->graph;
    memcpy(after, before, graph->n * width * sizeof *after);
    for (size_t slot = 0; slot < network->broadcast.slots; slot++) {
        transmit(graph, &network->broadcast, slot, signals);
        for (size_t k = 0; k < graph->n; k++) {
            if (network->broadcast.slot_of[k] != slot) {
                continue;
            }
            for (size_t at = graph->first[k]; at < graph->end[k]; at++) {
                const size_t j = graph->members[at];
                DCS_TRY(listen(signals, slot, k, j, error));
                if (j != k && !dcs_link_fails(links, round, k, j)) {
                    const double edge = dcs_edge_weight(graph, network->mixing.weights, j, k);
                    move_towards(width, before + k * width, before + j * width,
                                 network->mixing.step * edge, after + j * width);
                }
            }
        }
    }
    return DCS_OK;
}
