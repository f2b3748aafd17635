#include "network/consensus.h"

#include <string.h>

#include "base/simd.h"

const char *dcs_weights_name(size_t weights)
{
    static const char *const names[] = {"optimal", "max_degree", "metropolis"};
    return weights < sizeof names / sizeof *names ? names[weights] : NULL;
}

const char *dcs_averaging_name(size_t averaging)
{
    static const char *const names[] = {"plain", "chebyshev", "ratio"};
    return averaging < sizeof names / sizeof *names ? names[averaging] : NULL;
}

const char *dcs_averaging_advice(size_t averaging)
{
    static const char *const advice[] = {
        "The paper's weighted mean of the neighbours.",
        "Agrees in far fewer rounds, if links are sound. Nodes must know the rate of plain.",
        "Reaches the true mean even if links fail one way. Nodes need only know their degree."};
    return averaging < sizeof advice / sizeof *advice ? advice[averaging] : NULL;
}

double dcs_edge_weight(const dcs_graph *graph, dcs_weights weights, size_t k, size_t j)
{
    if (weights != DCS_WEIGHTS_METROPOLIS) {
        return 1;
    }
    const size_t mine = dcs_graph_degree(graph, k), theirs = dcs_graph_degree(graph, j);
    return 1 / (double)(1 + (mine > theirs ? mine : theirs));
}

/* O(N) at any radius, for unit edges and sound links on the line and the ring. */
DCS_WIDE_VECTORS static void round_by_running_sums(const dcs_mixing *mixing, size_t width,
                                                   const double *restrict before,
                                                   double *restrict after, double *restrict sums)
{
    const dcs_graph *graph = mixing->graph;
    const double step = mixing->step;
    memset(sums, 0, width * sizeof *sums);
    for (size_t at = 0; at < graph->member_count; at++) {
        const double *member = before + graph->members[at] * width;
        for (size_t c = 0; c < width; c++) {
            sums[(at + 1) * width + c] = sums[at * width + c] + member[c];
        }
    }
    for (size_t k = 0; k < graph->n; k++) {
        const double *low = sums + graph->first[k] * width, *high = sums + graph->end[k] * width;
        const double kept = 1 - step * (double)(graph->end[k] - graph->first[k]);
        for (size_t c = 0; c < width; c++) {
            after[k * width + c] = kept * before[k * width + c] + step * (high[c] - low[c]);
        }
    }
}

/* Over each link of a set, moves the receiver towards the sender by `step` times the edge. */
DCS_WIDE_VECTORS static void pull(const dcs_mixing *mixing, const dcs_link_walk *batch,
                                  uint64_t set, double step, size_t width,
                                  const double *restrict before, double *restrict after)
{
    for (; set; set &= set - 1) {
        const int link = __builtin_ctzll(set);
        const size_t k = batch->receivers[link], j = batch->senders[link];
        const double share = step * dcs_edge_weight(mixing->graph, mixing->weights, k, j);
        for (size_t c = 0; c < width; c++) {
            after[k * width + c] += share * (before[j * width + c] - before[k * width + c]);
        }
    }
}

void dcs_consensus_round(const dcs_mixing *mixing, const dcs_links *links, size_t round,
                         size_t width, const double *before, double *after, double *sums)
{
    const dcs_graph *graph = mixing->graph;
    /* Where few links fail, it is quicker to do a sound round and then take those back. */
    const bool takes_back = dcs_topology_is_chain(graph->topology) &&
                            mixing->weights != DCS_WEIGHTS_METROPOLIS && links->loss < 0.4;
    if (takes_back) {
        round_by_running_sums(mixing, width, before, after, sums);
    } else {
        memcpy(after, before, graph->n * width * sizeof *after);
    }
    if (takes_back && links->loss == 0) {
        return;
    }
    dcs_link_walk walk = dcs_link_walk_start(graph, links, round);
    while (dcs_link_walk_next(&walk)) {
        pull(mixing, &walk, takes_back ? walk.failed : walk.heard,
             takes_back ? -mixing->step : mixing->step, width, before, after);
    }
}
