/* The literal simulation: slot by slot, nodes put packets on a shared channel and others listen.
 *
 * It uses none of the algebra of the short cut, and so is the short cut's check. A packet that is
 * needed and collides is an error. Each node holds `width` values, in a row of an N×width array;
 * `signals` is scratch for N counts. */
#ifndef DCS_NETWORK_CHANNEL_H
#define DCS_NETWORK_CHANNEL_H

#include "network/network.h"

/* Children send to their parents, which add what they receive to their own rows. */
dcs_code dcs_channel_gather(const dcs_graph *graph, const dcs_forest *forest,
                            const dcs_links *links, size_t width, double *held, uint32_t *signals,
                            dcs_error *error);

/* It is told of a packet that has arrived. The receiver is the sender's `neighbour`-th, from 0. */
typedef void dcs_reception_handler(void *context, size_t sender, size_t neighbour, size_t receiver);

/* Every node broadcasts once, in its slot of the schedule. */
dcs_code dcs_channel_broadcast(const dcs_network *network, const dcs_links *links, size_t round,
                               dcs_reception_handler *receive, void *context, uint32_t *signals,
                               dcs_error *error);

/* Every node broadcasts its row of `before`, and moves towards each row that it receives. */
dcs_code dcs_channel_round(const dcs_network *network, const dcs_links *links, size_t round,
                           size_t width, const double *before, double *after, uint32_t *signals,
                           dcs_error *error);

#endif
