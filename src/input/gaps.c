#include "input/gaps.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "input/gap_codes.h"

typedef struct {
    size_t node, gaps;
} node_gaps;

typedef struct {
    dcs_readings *readings;
    dcs_site_draft *draft;
    node_gaps *ranking; /* the nodes, from the fewest gaps to the most */
    bool *node_kept, *snapshot_kept;
    char summary[600]; /* as in "3 of 24 values are gaps" */
} census;

void dcs_readings_keep(dcs_readings *readings, const bool *nodes, const bool *snapshots)
{
    const size_t n = readings->nodes;
    size_t kept = 0, values = 0;
    for (size_t t = 0; t < readings->snapshots; t++) {
        if (snapshots && !snapshots[t]) {
            continue;
        }
        for (size_t k = 0; k < n; k++) {
            readings->values[values] = readings->values[t * n + k];
            values += !nodes || nodes[k];
        }
        if (readings->times) {
            readings->times[kept] = readings->times[t];
        }
        readings->lines[kept++] = readings->lines[t];
    }
    readings->snapshots = kept;
    for (size_t k = 0; nodes && k < n; k++) {
        readings->nodes -= !nodes[k];
    }
}

static int compare_gaps(const void *first, const void *second)
{
    const node_gaps *a = first, *b = second;
    return a->gaps != b->gaps ? (a->gaps > b->gaps) - (a->gaps < b->gaps)
                              : (a->node > b->node) - (a->node < b->node);
}

/* Returns the number of gaps. */
static size_t rank_nodes(census *c)
{
    const dcs_readings *readings = c->readings;
    size_t total = 0;
    for (size_t t = 0; t < readings->snapshots; t++) {
        for (size_t k = 0; k < readings->nodes; k++) {
            c->ranking[k].gaps += isnan(readings->values[t * readings->nodes + k]) != 0;
        }
    }
    for (size_t k = 0; k < readings->nodes; k++) {
        c->ranking[k].node = k;
        total += c->ranking[k].gaps;
    }
    qsort(c->ranking, readings->nodes, sizeof *c->ranking, compare_gaps);
    return total;
}

/* Its id, or else its number from 1. */
static dcs_excerpt title_of(const census *c, size_t node)
{
    dcs_excerpt title;
    snprintf(title.text, sizeof title.text, "%zu", node + 1);
    return c->draft->site.ids ? dcs_excerpt_of(c->draft->site.ids[node]) : title;
}

static dcs_code refuse(const census *c, dcs_error *error)
{
    const dcs_readings *readings = c->readings;
    size_t snapshot = 0, node = 0, nodes = 0;
    while (!isnan(readings->values[snapshot * readings->nodes + node])) {
        if (++node == readings->nodes) {
            node = 0;
            snapshot++;
        }
    }
    for (size_t k = 0; k < readings->nodes; k++) {
        nodes += c->ranking[k].gaps > 0;
    }
    return DCS_REFUSE(error,
                      "%s: %s, in %zu of the %zu nodes; the first is of node '%s' at the time of "
                      "line %zu; fill them in, or set gaps to drop or fill",
                      readings->name, c->summary, nodes, readings->nodes, title_of(c, node).text,
                      readings->lines[snapshot]);
}

/* How many nodes from the start of the ranking have a value in the snapshot. */
static size_t count_whole(const census *c, size_t snapshot)
{
    const double *values = c->readings->values + snapshot * c->readings->nodes;
    size_t count = 0;
    while (count < c->readings->nodes && !isnan(values[c->ranking[count].node])) {
        count++;
    }
    return count;
}

/* Keeping the n best nodes leaves the snapshots in which all n have a value. This finds the n ≥ 2
 * that leaves the most values, or the largest such n; 0 if every n leaves none. */
static dcs_code choose_nodes(const census *c, size_t *best, dcs_error *error)
{
    size_t *snapshots = DCS_TAKE(c->draft->scratch, size_t, c->readings->nodes + 1);
    DCS_TRY(dcs_pool_check(c->draft->scratch, error));
    for (size_t t = 0; t < c->readings->snapshots; t++) {
        snapshots[count_whole(c, t)]++;
    }
    *best = 0;
    for (size_t n = c->readings->nodes, whole = 0, most = 0; n >= 2; n--) {
        whole += snapshots[n];
        if (n * whole > most) {
            most = n * whole;
            *best = n;
        }
    }
    return DCS_OK;
}

/* Linear between a node's readings, and level before its first and after its last. `order` has the
 * snapshots by rising `times`. The node has a reading. */
static void interpolate(dcs_readings *readings, size_t node, const double *times,
                        const size_t *order)
{
    const size_t n = readings->nodes, count = readings->snapshots;
    double *values = readings->values + node;
    for (size_t start = 0, end = 0; start < count; start = ++end) {
        while (end < count && isnan(values[order[end] * n])) {
            end++;
        }
        const size_t before = order[start > 0 ? start - 1 : end];
        const size_t after = end < count ? order[end] : before;
        const double span = times[after] - times[before];
        for (size_t i = start; i < end; i++) {
            const double share = span > 0 ? (times[order[i]] - times[before]) / span : 0;
            values[order[i] * n] =
                values[before * n] + share * (values[after * n] - values[before * n]);
        }
    }
}

static dcs_code fill(const census *c, size_t nodes, dcs_error *error)
{
    dcs_readings *readings = c->readings;
    dcs_pool *scratch = c->draft->scratch;
    double *steps = readings->times ? NULL : DCS_TAKE(scratch, double, readings->snapshots);
    for (size_t t = 0; steps && t < readings->snapshots; t++) {
        steps[t] = (double)t;
    }
    DCS_TRY(dcs_pool_check(scratch, error));
    const double *times = readings->times ? readings->times : steps;
    const size_t *order = dcs_order_by_time(scratch, times, readings->snapshots);
    DCS_TRY(dcs_pool_check(scratch, error));
    for (size_t k = 0; k < nodes; k++) {
        interpolate(readings, c->ranking[k].node, times, order);
    }
    return DCS_OK;
}

/* Keeps the first `nodes` of the ranking, and the snapshots in which they have no gap. */
static void keep_and_record(census *c, size_t nodes, dcs_gap_policy policy)
{
    dcs_readings *readings = c->readings;
    const dcs_readings before = *readings;
    size_t filled = 0;
    for (size_t k = 0; k < nodes; k++) {
        c->node_kept[c->ranking[k].node] = true;
        filled += c->ranking[k].gaps;
    }
    for (size_t t = 0; t < before.snapshots; t++) {
        c->snapshot_kept[t] = count_whole(c, t) >= nodes;
    }
    dcs_listing gone = {0};
    for (size_t k = 0; k < before.nodes; k++) {
        if (!c->node_kept[k]) {
            dcs_listing_quote(&gone, title_of(c, k).text);
        }
    }
    dcs_readings_keep(readings, c->node_kept, c->snapshot_kept);
    dcs_site_keep_nodes(c->draft, c->node_kept);
    char which[sizeof gone.text + 32] = "";
    if (gone.count > 0) {
        snprintf(which, sizeof which, "%zu of %zu nodes (%s)", gone.count, before.nodes,
                 dcs_listing_text(&gone));
    }
    if (policy == DCS_GAPS_FILL) {
        dcs_site_record(c->draft, "%s: filled %zu by interpolation %s%s%s", c->summary, filled,
                        before.times ? "in time" : "from row to row",
                        gone.count ? ", and left out " : "", which);
    } else {
        dcs_site_record(c->draft, "%s: left out %s%s%zu of %zu snapshots", c->summary, which,
                        gone.count ? " and " : "", before.snapshots - readings->snapshots,
                        before.snapshots);
    }
}

dcs_code dcs_close_gaps(dcs_readings *readings, dcs_gap_policy policy, dcs_site_draft *draft,
                        dcs_error *error)
{
    census c = {readings, draft, DCS_TAKE(draft->scratch, node_gaps, readings->nodes),
                DCS_TAKE(draft->scratch, bool, readings->nodes),
                .snapshot_kept = DCS_TAKE(draft->scratch, bool, readings->snapshots)};
    DCS_TRY(dcs_pool_check(draft->scratch, error));
    dcs_listing codes = dcs_take_gap_codes(readings);
    const size_t gaps = rank_nodes(&c);
    if (gaps == 0) {
        return DCS_OK;
    }
    snprintf(c.summary, sizeof c.summary, "%zu of %zu values %s%s%s%s", gaps,
             readings->snapshots * readings->nodes, gaps == 1 ? "is a gap" : "are gaps",
             codes.count ? " (counting " : "", dcs_listing_text(&codes), codes.count ? ")" : "");
    if (policy == DCS_GAPS_REFUSE) {
        return refuse(&c, error);
    }
    size_t nodes = 0;
    if (policy == DCS_GAPS_DROP) {
        DCS_TRY(choose_nodes(&c, &nodes, error));
    } else {
        while (nodes < readings->nodes && c.ranking[nodes].gaps < readings->snapshots) {
            nodes++;
        }
        DCS_TRY(fill(&c, nodes, error));
    }
    if (nodes < 2) {
        return DCS_REFUSE(error, "%s: %s, which leaves no whole snapshot of two nodes; %s",
                          readings->name, c.summary,
                          c.ranking[1].gaps < readings->snapshots
                              ? "set gaps = fill to interpolate"
                              : "give readings of two nodes or more");
    }
    keep_and_record(&c, nodes, policy);
    return DCS_OK;
}
