#include "network/consensus.h"

#include <string.h>

const char *dcs_weights_name(size_t weights)
{
    static const char *const names[] = {"optimal", "max_degree", "metropolis"};
    return weights < sizeof names / sizeof *names ? names[weights] : NULL;
}

const char *dcs_link_model_name(size_t model)
{
    static const char *const names[] = {"one_way", "symmetric"};
    return model < sizeof names / sizeof *names ? names[model] : NULL;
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

bool dcs_link_fails(const dcs_links *links, size_t round, size_t sender, size_t receiver)
{
    if (links->loss == 0) {
        return false;
    }
    const bool swap = links->model == DCS_LINKS_SYMMETRIC && sender > receiver;
    const uint64_t from = swap ? receiver : sender, to = swap ? sender : receiver;
    const uint64_t position = (uint64_t)round << 40 | from << 20 | to;
    return dcs_uniform_at(links->draws, DCS_DRAW_LINKS, position) < links->loss;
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
static void round_by_running_sums(const dcs_mixing *mixing, size_t width,
                                  const double *restrict before, double *restrict after,
                                  double *restrict sums)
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

static void round_by_edges(const dcs_mixing *mixing, const dcs_links *links, size_t round,
                           size_t width, const double *restrict before, double *restrict after)
{
    const dcs_graph *graph = mixing->graph;
    memcpy(after, before, graph->n * width * sizeof *after);
    for (size_t k = 0; k < graph->n; k++) {
        for (size_t at = graph->first[k]; at < graph->end[k]; at++) {
            const size_t j = graph->members[at];
            if (j == k || dcs_link_fails(links, round, j, k)) {
                continue;
            }
            const double pull = mixing->step * dcs_edge_weight(graph, mixing->weights, k, j);
            for (size_t c = 0; c < width; c++) {
                after[k * width + c] += pull * (before[j * width + c] - before[k * width + c]);
            }
        }
    }
}

void dcs_consensus_round(const dcs_mixing *mixing, const dcs_links *links, size_t round,
                         size_t width, const double *before, double *after, double *sums)
{
    if (dcs_topology_is_chain(mixing->graph->topology) && links->loss == 0 &&
        mixing->weights != DCS_WEIGHTS_METROPOLIS) {
        round_by_running_sums(mixing, width, before, after, sums);
    } else {
        round_by_edges(mixing, links, round, width, before, after);
    }
}
