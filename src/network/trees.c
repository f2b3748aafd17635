#include "network/trees.h"

#include <math.h>
#include <stdlib.h>

enum { DIMENSIONS = 3 };

/* ---- Gateways ---- */

typedef struct {
    double key;
    uint32_t node;
} ranked_node;

/* A ring is cut open, so that its parts are arcs. */
static double coordinate(const dcs_layout *layout, size_t axis, size_t k)
{
    if (dcs_topology_is_chain(layout->topology)) {
        return axis == 0 ? (double)k : 0;
    }
    const double *const axes[DIMENSIONS] = {layout->x, layout->y, layout->z};
    return axes[axis] ? axes[axis][k] : 0;
}

/* Where some nodes stand along one axis. */
typedef struct {
    double mean, squared_deviations;
} dispersion;

static dispersion dispersion_of(const dcs_layout *layout, size_t axis, const ranked_node *nodes,
                                size_t count)
{
    dispersion found = {0};
    for (size_t at = 0; at < count; at++) {
        found.mean += coordinate(layout, axis, nodes[at].node) / (double)count;
    }
    for (size_t at = 0; at < count; at++) {
        found.squared_deviations += pow(coordinate(layout, axis, nodes[at].node) - found.mean, 2);
    }
    return found;
}

static int by_key(const void *left, const void *right)
{
    const ranked_node *a = left, *b = right;
    if (a->key != b->key) {
        return a->key < b->key ? -1 : 1;
    }
    return (a->node > b->node) - (a->node < b->node);
}

static void sort_along_widest_axis(const dcs_layout *layout, ranked_node *nodes, size_t count)
{
    size_t widest = 0;
    double most = 0;
    for (size_t axis = 0; axis < DIMENSIONS; axis++) {
        const double width = dispersion_of(layout, axis, nodes, count).squared_deviations;
        widest = width > most ? axis : widest;
        most = fmax(most, width);
    }
    for (size_t at = 0; at < count; at++) {
        nodes[at].key = coordinate(layout, widest, nodes[at].node);
    }
    qsort(nodes, count, sizeof *nodes, by_key);
}

static uint32_t middle_node(const dcs_layout *layout, const ranked_node *nodes, size_t count)
{
    double centre[DIMENSIONS];
    for (size_t axis = 0; axis < DIMENSIONS; axis++) {
        centre[axis] = dispersion_of(layout, axis, nodes, count).mean;
    }
    ranked_node nearest = {INFINITY, nodes[0].node};
    for (size_t at = 0; at < count; at++) {
        ranked_node other = {0, nodes[at].node};
        for (size_t axis = 0; axis < DIMENSIONS; axis++) {
            other.key += pow(coordinate(layout, axis, other.node) - centre[axis], 2);
        }
        nearest = by_key(&other, &nearest) < 0 ? other : nearest;
    }
    return nearest.node;
}

/* Recursive bisection. Gateways [first, end) share the nodes [first·N/L, end·N/L) of the array. */
static void place_gateways(const dcs_layout *layout, ranked_node *nodes, dcs_forest *forest)
{
    for (size_t k = 0; k < layout->n; k++) {
        nodes[k].node = (uint32_t)k;
    }
    size_t ends[64] = {forest->count}, depth = 1; /* of the parts that are still open */
    for (size_t first = 0; depth > 0;) {
        const size_t end = ends[depth - 1], start = first * layout->n / forest->count;
        const size_t size = end * layout->n / forest->count - start;
        if (end - first == 1) {
            forest->roots[first++] = middle_node(layout, nodes + start, size);
            depth--;
        } else {
            sort_along_widest_axis(layout, nodes + start, size);
            ends[depth++] = (first + end) / 2;
        }
    }
}

/* ---- Trees ---- */

/* Whether `offer` is a better parent for node k than the one that it has, at the same depth. */
static bool is_better(const dcs_layout *layout, const uint32_t *gateway, size_t k, size_t offer,
                      size_t parent)
{
    const bool same_tree = gateway[offer] == gateway[parent];
    return dcs_layout_squared_distance(layout, k, same_tree ? offer : gateway[offer]) <
           dcs_layout_squared_distance(layout, k, same_tree ? parent : gateway[parent]);
}

/* A breadth-first search from all the gateways at once. */
static void join_gateways(const dcs_layout *layout, const dcs_graph *graph, uint32_t *hops,
                          uint32_t *gateway, dcs_forest *forest)
{
    for (size_t k = 0; k < graph->n; k++) {
        hops[k] = forest->parent[k] = DCS_NONE;
    }
    for (size_t tree = 0; tree < forest->count; tree++) {
        const uint32_t root = forest->roots[tree];
        forest->order[tree] = gateway[root] = root;
        hops[root] = 0;
    }
    for (size_t next = 0, found = forest->count; next < found; next++) {
        const uint32_t offer = forest->order[next];
        for (size_t at = graph->first[offer]; at < graph->end[offer]; at++) {
            const uint32_t k = graph->members[at];
            const bool is_new = hops[k] == DCS_NONE;
            if (is_new) {
                forest->order[found++] = k;
                hops[k] = hops[offer] + 1;
            }
            if (is_new || (hops[k] == hops[offer] + 1 &&
                           is_better(layout, gateway, k, offer, forest->parent[k]))) {
                forest->parent[k] = offer;
                gateway[k] = gateway[offer];
            }
        }
    }
}

dcs_code dcs_trees_grow(dcs_pool *pool, const dcs_layout *layout, const dcs_graph *graph,
                        size_t count, dcs_forest *forest, dcs_error *error)
{
    const size_t n = graph->n;
    *forest = (dcs_forest){.count = count,
                           .roots = DCS_TAKE(pool, uint32_t, count),
                           .parent = DCS_TAKE(pool, uint32_t, n),
                           .order = DCS_TAKE(pool, uint32_t, n)};
    DCS_TRY(dcs_pool_check(pool, error));
    dcs_pool scratch = {0};
    ranked_node *nodes = DCS_TAKE(&scratch, ranked_node, n);
    uint32_t *hops = DCS_TAKE(&scratch, uint32_t, n), *gateway = DCS_TAKE(&scratch, uint32_t, n);
    const dcs_code code = dcs_pool_check(&scratch, error);
    if (code == DCS_OK) {
        place_gateways(layout, nodes, forest);
        join_gateways(layout, graph, hops, gateway, forest);
    }
    dcs_pool_release(&scratch);
    DCS_TRY(code);
    return dcs_forest_schedule(pool, graph, forest, error);
}
