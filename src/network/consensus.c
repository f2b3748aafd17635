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

typedef double quad __attribute__((vector_size(4 * sizeof(double)), aligned(8)));
enum { WIDEST_STRIP = 5 };

/* A round on `quads` times four columns. The sum over a node's neighbourhood is the difference of
 * two running sums along the chain, which stay in registers. */
static inline __attribute__((always_inline)) void round_on_strip(const dcs_mixing *mixing,
                                                                 size_t quads, size_t width,
                                                                 const double *restrict before,
                                                                 double *restrict after)
{
    const dcs_graph *graph = mixing->graph;
    const double step = mixing->step;
    quad low[WIDEST_STRIP] = {0}, high[WIDEST_STRIP] = {0};
    for (size_t k = 0, first = 0, end = 0; k < graph->n; k++) {
        for (; end < graph->end[k]; end++) {
            for (size_t c = 0; c < quads; c++) {
                high[c] += ((const quad *)(before + graph->members[end] * width))[c];
            }
        }
        for (; first < graph->first[k]; first++) {
            for (size_t c = 0; c < quads; c++) {
                low[c] += ((const quad *)(before + graph->members[first] * width))[c];
            }
        }
        const double kept = 1 - step * (double)(int64_t)(end - first);
        for (size_t c = 0; c < quads; c++) {
            ((quad *)(after + k * width))[c] =
                kept * ((const quad *)(before + k * width))[c] + step * (high[c] - low[c]);
        }
    }
}

/* The same on one column. */
static void round_on_column(const dcs_mixing *mixing, size_t width, const double *restrict before,
                            double *restrict after)
{
    const dcs_graph *graph = mixing->graph;
    double low = 0, high = 0;
    for (size_t k = 0, first = 0, end = 0; k < graph->n; k++) {
        for (; end < graph->end[k]; end++) {
            high += before[graph->members[end] * width];
        }
        for (; first < graph->first[k]; first++) {
            low += before[graph->members[first] * width];
        }
        const double kept = 1 - mixing->step * (double)(end - first);
        after[k * width] = kept * before[k * width] + mixing->step * (high - low);
    }
}

/* O(N) at any radius, for unit edges and sound links on the line and the ring. */
DCS_WIDE_VECTORS static void round_by_running_sums(const dcs_mixing *mixing, size_t width,
                                                   const double *restrict before,
                                                   double *restrict after)
{
    const size_t strip = (size_t)4 * WIDEST_STRIP;
    size_t c = 0;
    for (; c + strip <= width; c += strip) {
        round_on_strip(mixing, WIDEST_STRIP, width, before + c, after + c);
    }
    for (; c + 8 <= width; c += 8) {
        round_on_strip(mixing, 2, width, before + c, after + c);
    }
    for (; c < width && width >= 4; c += 4) { /* the last strip may overlap the one before */
        const size_t at = c + 4 <= width ? c : width - 4;
        round_on_strip(mixing, 1, width, before + at, after + at);
    }
    for (; c < width; c++) {
        round_on_column(mixing, width, before + c, after + c);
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
                         size_t width, const double *before, double *after)
{
    const dcs_graph *graph = mixing->graph;
    /* Where few links fail, it is quicker to do a sound round and then take those back. */
    const bool takes_back = dcs_topology_is_chain(graph->topology) &&
                            mixing->weights != DCS_WEIGHTS_METROPOLIS && links->loss < 0.4;
    if (takes_back) {
        round_by_running_sums(mixing, width, before, after);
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
