/* A run of consensus, round after round, on `width` values a node. */
#ifndef DCS_NETWORK_AVERAGING_H
#define DCS_NETWORK_AVERAGING_H

#include "base/tick.h"
#include "network/ratio.h"

typedef struct {
    size_t n, width;
    bool literal; /* every broadcast goes through its slot of the schedule */
    dcs_tick tick;
    double *values;  /* N×width: what the nodes would report */
    dcs_ratio ratio; /* the caller creates it, for ratio averaging of values rather than gains */

    const dcs_network *network;
    dcs_mixing mixing;
    dcs_links links;
    size_t rounds; /* done so far */
    bool finds_gains;
    double mean_loss; /* of the links, in a run that finds gains */
    double blend;     /* ω of the last round of Chebyshev averaging */
    double *next, *previous;
    uint32_t *signals;
} dcs_consensus_run;

/* The run's arrays live in the pool. Fails only for want of memory. */
dcs_code dcs_consensus_run_create(dcs_pool *pool, size_t n, size_t width, bool literal,
                                  dcs_tick tick, dcs_consensus_run *run, dcs_error *error);
double dcs_consensus_run_bytes(size_t n, size_t width);

/* Starts afresh on a network, from what the caller has put in `values`. */
void dcs_consensus_start(dcs_consensus_run *run, const dcs_network *network, dcs_links links);

/* The same for a run that finds gains. A column that marks a node with 1 then becomes the mean
 * weight of each reading in that node's report, over links that fail with the chance `loss`.
 * With ratio averaging it is the mean value over the mean weight, and a column marks one node. */
void dcs_consensus_start_gains(dcs_consensus_run *run, const dcs_network *network, double loss);

/* Copies out the N gains of one column of such a run. */
void dcs_consensus_gains(const dcs_consensus_run *run, size_t column, double *gains);

/* Goes on until `rounds` are done in all; `values` may then point elsewhere. Fails only if a packet
 * of a literal run collides. */
dcs_code dcs_consensus_advance(dcs_consensus_run *run, size_t rounds, dcs_error *error);

#endif
