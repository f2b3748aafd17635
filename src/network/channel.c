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

dcs_code dcs_channel_broadcast(const dcs_network *network, const dcs_links *links, size_t round,
                               dcs_reception_handler *receive, void *context, uint32_t *signals,
                               dcs_error *error)
{
    const dcs_graph *graph = &network->graph;
    for (size_t slot = 0; slot < network->broadcast.slots; slot++) {
        transmit(graph, &network->broadcast, slot, signals);
        for (size_t k = 0; k < graph->n; k++) {
            if (network->broadcast.slot_of[k] != slot) {
                continue;
            }
            for (size_t at = graph->first[k], neighbour = 0; at < graph->end[k]; at++) {
                const size_t j = graph->members[at];
                DCS_TRY(listen(signals, slot, k, j, error));
                if (j != k && !dcs_link_fails(links, round, k, j)) {
                    receive(context, k, neighbour, j);
                }
                neighbour += j != k;
            }
        }
    }
    return DCS_OK;
}

typedef struct {
    const dcs_mixing *mixing;
    size_t width;
    const double *before;
    double *after;
} mixing_round;

static void move_towards(void *context, size_t sender, size_t neighbour, size_t receiver)
{
    (void)neighbour;
    const mixing_round *now = context;
    const dcs_mixing *mixing = now->mixing;
    const double pull =
        mixing->step * dcs_edge_weight(mixing->graph, mixing->weights, receiver, sender);
    const double *packet = now->before + sender * now->width;
    const double *own = now->before + receiver * now->width;
    for (size_t c = 0; c < now->width; c++) {
        now->after[receiver * now->width + c] += pull * (packet[c] - own[c]);
    }
}

dcs_code dcs_channel_round(const dcs_network *network, const dcs_links *links, size_t round,
                           size_t width, const double *before, double *after, uint32_t *signals,
                           dcs_error *error)
{
    memcpy(after, before, network->graph.n * width * sizeof *after);
    mixing_round now = {&network->mixing, width, before, after};
    return dcs_channel_broadcast(network, links, round, move_towards, &now, signals, error);
}
