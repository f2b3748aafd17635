/* Ratio consensus with running totals (Hadjicostis, Vaidya and Domínguez-García, 2016).
 *
 * Beside its values a node holds a weight, which starts as 1. In a round it splits both evenly
 * between itself and its neighbours. A share that is lost arrives with the next packet that gets
 * through, so no mass leaves the network, and values over weight tend to the true mean. */
#ifndef DCS_NETWORK_RATIO_H
#define DCS_NETWORK_RATIO_H

#include "network/network.h"

/* Each row has a node's values, and then its weight. */
typedef struct {
    size_t n, width; /* of a row */
    double *held, *shares;
    double *totals;     /* of the shares so far, in literal rounds */
    size_t *first_link; /* of each sender, among the rows below, in literal rounds */
    size_t link_count;
    double *of_link; /* the shares that are still owed; in literal rounds, the totals last heard */
} dcs_ratio;

/* For `width` values a node, on graphs of up to `links` links. That may be 0 if no link fails and
 * no round is literal. The arrays live in the pool. Fails only for want of memory. */
dcs_code dcs_ratio_create(dcs_pool *pool, size_t n, size_t width, size_t links, dcs_ratio *ratio,
                          dcs_error *error);

/* Starts afresh from N×width values. */
void dcs_ratio_start(dcs_ratio *ratio, const dcs_graph *graph, const double *values);

/* One round. The literal one broadcasts the totals slot by slot, and fails if a packet collides. */
void dcs_ratio_round(dcs_ratio *ratio, const dcs_graph *graph, const dcs_links *links,
                     size_t round);
dcs_code dcs_ratio_literal_round(dcs_ratio *ratio, const dcs_network *network,
                                 const dcs_links *links, size_t round, uint32_t *signals,
                                 dcs_error *error);

/* Fills N×width values with what the nodes would report. */
void dcs_ratio_report(const dcs_ratio *ratio, double *values);

/* The transpose of the mean round, over links that fail with the chance `loss`. Starting from a
 * column that marks one node, and from `owed` = 0, it gives the mean part of each node's first
 * values that the marked node holds. All three arrays are N×width. */
void dcs_ratio_gains_round(const dcs_graph *graph, double loss, size_t width, const double *before,
                           double *after, double *owed);

#endif
