#include "network/ratio.h"

#include <string.h>

#include "base/simd.h"
#include "network/channel.h"

dcs_code dcs_ratio_create(dcs_pool *pool, size_t n, size_t width, size_t links, dcs_ratio *ratio,
                          dcs_error *error)
{
    const size_t row = width + 1;
    *ratio = (dcs_ratio){.n = n,
                         .width = row,
                         .held = DCS_TAKE(pool, double, (n * row)),
                         .shares = DCS_TAKE(pool, double, (n * row)),
                         .totals = DCS_TAKE(pool, double, (n * row)),
                         .first_link = DCS_TAKE(pool, size_t, n),
                         .link_count = links,
                         .of_link = DCS_TAKE(pool, double, (links * row))};
    return dcs_pool_check(pool, error);
}

void dcs_ratio_start(dcs_ratio *ratio, const dcs_graph *graph, const double *values)
{
    const size_t width = ratio->width, count = width - 1;
    for (size_t k = 0, links = 0; k < ratio->n; k++) {
        memcpy(ratio->held + k * width, values + k * count, count * sizeof *values);
        ratio->held[k * width + count] = 1;
        ratio->first_link[k] = links;
        links += dcs_graph_degree(graph, k);
    }
    memset(ratio->totals, 0, ratio->n * width * sizeof(double));
    memset(ratio->of_link, 0, ratio->link_count * width * sizeof(double));
}

static void add(size_t count, const double *restrict terms, double *restrict sums)
{
    for (size_t c = 0; c < count; c++) {
        sums[c] += terms[c];
    }
}

/* Leaves each node with its own share. */
static void split(dcs_ratio *ratio, const dcs_graph *graph)
{
    for (size_t k = 0; k < ratio->n; k++) {
        const double part = 1 / (double)(1 + dcs_graph_degree(graph, k));
        for (size_t at = k * ratio->width; at < (k + 1) * ratio->width; at++) {
            ratio->held[at] *= part;
            ratio->shares[at] = ratio->held[at];
        }
    }
}

DCS_WIDE_VECTORS static void pass_shares(dcs_ratio *ratio, const dcs_link_walk *batch,
                                         size_t first_link)
{
    const size_t width = ratio->width;
    for (size_t i = 0; i < batch->count; i++) {
        const double *share = ratio->shares + batch->senders[i] * width;
        double *held = ratio->held + batch->receivers[i] * width;
        if (batch->links->loss == 0) {
            add(width, share, held);
            continue;
        }
        double *owed = ratio->of_link + (first_link + i) * width;
        add(width, share, owed);
        if (batch->heard >> i & 1) {
            add(width, owed, held);
            memset(owed, 0, width * sizeof *owed);
        }
    }
}

void dcs_ratio_round(dcs_ratio *ratio, const dcs_graph *graph, const dcs_links *links, size_t round)
{
    split(ratio, graph);
    dcs_link_walk walk = dcs_link_walk_start(graph, links, round);
    for (size_t first_link = 0; dcs_link_walk_next(&walk); first_link += walk.count) {
        pass_shares(ratio, &walk, first_link);
    }
}

static void take_difference(void *context, size_t sender, size_t neighbour, size_t receiver)
{
    dcs_ratio *ratio = context;
    const size_t width = ratio->width;
    const double *totals = ratio->totals + sender * width;
    double *last = ratio->of_link + (ratio->first_link[sender] + neighbour) * width;
    for (size_t c = 0; c < width; c++) {
        ratio->held[receiver * width + c] += totals[c] - last[c];
        last[c] = totals[c];
    }
}

dcs_code dcs_ratio_literal_round(dcs_ratio *ratio, const dcs_network *network,
                                 const dcs_links *links, size_t round, uint32_t *signals,
                                 dcs_error *error)
{
    split(ratio, &network->graph);
    add(ratio->n * ratio->width, ratio->shares, ratio->totals);
    return dcs_channel_broadcast(network, links, round, take_difference, ratio, signals, error);
}

void dcs_ratio_report(const dcs_ratio *ratio, double *values)
{
    const size_t count = ratio->width - 1;
    for (size_t k = 0; k < ratio->n; k++) {
        const double *row = ratio->held + k * ratio->width;
        for (size_t c = 0; c < count; c++) {
            values[k * count + c] = row[c] / row[count];
        }
    }
}

/* In the mean, a node owes the same on each of its links. Here `owed` is how much of that reaches
 * the marked node in the rounds done so far, summed over those links. */
void dcs_ratio_gains_round(const dcs_graph *graph, double loss, size_t width, const double *before,
                           double *after, double *owed)
{
    for (size_t k = 0; k < graph->n; k++) {
        double *neighbours = after + k * width;
        memset(neighbours, 0, width * sizeof *neighbours);
        for (size_t at = graph->first[k]; at < graph->end[k]; at++) {
            if (graph->members[at] != k) {
                add(width, before + graph->members[at] * width, neighbours);
            }
        }
        const double part = 1 / (double)(1 + dcs_graph_degree(graph, k));
        for (size_t at = k * width; at < (k + 1) * width; at++) {
            owed[at] = (1 - loss) * after[at] + loss * owed[at];
            after[at] = part * (before[at] + owed[at]);
        }
    }
}
