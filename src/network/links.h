/* Which receptions between nodes fail. Each has a draw of its own, so they can be asked for in any
 * order. */
#ifndef DCS_NETWORK_LINKS_H
#define DCS_NETWORK_LINKS_H

#include "base/random.h"
#include "network/graph.h"

typedef enum {
    DCS_LINKS_ONE_WAY,  /* each direction fails on its own */
    DCS_LINKS_SYMMETRIC /* both directions fail together */
} dcs_link_model;

/* NULL past the last. */
const char *dcs_link_model_name(size_t model);

/* The local receptions of one trial. */
typedef struct {
    dcs_draws draws;
    double loss;
    dcs_link_model model;
} dcs_links;

/* Consensus rounds count from 1. Round 0 is when children send to their parents. */
bool dcs_link_fails(const dcs_links *links, size_t round, size_t sender, size_t receiver);

/* A walk over all the links of one round, receiver by receiver. It draws a batch at a time, which
 * is several times as fast as asking for each. */
typedef struct {
    const dcs_graph *graph;
    const dcs_links *links;
    size_t round, receiver, at; /* where it goes on */

    size_t count;
    uint32_t senders[DCS_BATCH_DRAWS], receivers[DCS_BATCH_DRAWS];
    uint64_t failed, heard; /* a bit for each link of the batch */
} dcs_link_walk;

dcs_link_walk dcs_link_walk_start(const dcs_graph *graph, const dcs_links *links, size_t round);

/* Fills the next batch. False after the last. */
bool dcs_link_walk_next(dcs_link_walk *walk);

#endif
