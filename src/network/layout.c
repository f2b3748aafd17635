#include "network/layout.h"

#include <float.h>
#include <math.h>

#include "base/random.h"

typedef struct {
    double x, y;
} point;

static point on_line(size_t k, size_t n, uint64_t seed)
{
    (void)n, (void)seed;
    return (point){(double)k, 0};
}

static point on_ring(size_t k, size_t n, uint64_t seed)
{
    (void)seed;
    const double radius = (double)n / (2 * M_PI);
    return (point){radius * cos((double)k / radius), radius * sin((double)k / radius)};
}

/* Rows of ⌈√N⌉ nodes; the last may be short. */
static point on_grid(size_t k, size_t n, uint64_t seed)
{
    (void)seed;
    const size_t columns = (size_t)ceil(sqrt((double)n)), row = k / columns;
    return (point){(double)(k % columns), (double)row};
}

static point at_random(size_t k, size_t n, uint64_t seed)
{
    const dcs_draws draws = {.seed = seed};
    const double side = sqrt((double)n);
    return (point){side * dcs_uniform_at(draws, DCS_DRAW_LAYOUT, 2 * k),
                   side * dcs_uniform_at(draws, DCS_DRAW_LAYOUT, 2 * k + 1)};
}

static const struct {
    const char *name;
    point (*place)(size_t k, size_t n, uint64_t seed);
} TOPOLOGIES[] = {
    [DCS_TOPOLOGY_LINE] = {"line", on_line}, [DCS_TOPOLOGY_RING] = {"ring", on_ring},
    [DCS_TOPOLOGY_GRID] = {"grid", on_grid}, [DCS_TOPOLOGY_RANDOM] = {"random", at_random},
    [DCS_TOPOLOGY_FILE] = {"file", NULL},
};

const char *dcs_topology_name(size_t topology)
{
    return topology < sizeof TOPOLOGIES / sizeof *TOPOLOGIES ? TOPOLOGIES[topology].name : NULL;
}

bool dcs_topology_is_chain(dcs_topology topology)
{
    return topology == DCS_TOPOLOGY_LINE || topology == DCS_TOPOLOGY_RING;
}

dcs_code dcs_layout_generate(dcs_pool *pool, dcs_topology topology, size_t n, uint64_t seed,
                             dcs_layout *layout, dcs_error *error)
{
    double *x = DCS_TAKE(pool, double, n), *y = DCS_TAKE(pool, double, n);
    DCS_TRY(dcs_pool_check(pool, error));
    for (size_t k = 0; k < n; k++) {
        const point place = TOPOLOGIES[topology].place(k, n, seed);
        x[k] = place.x;
        y[k] = place.y;
    }
    *layout = (dcs_layout){topology, n, x, y, NULL};
    return DCS_OK;
}

double dcs_layout_range(const dcs_layout *layout, double radius)
{
    double extent = radius;
    for (size_t k = 0; k < layout->n; k++) {
        extent = fmax(extent, fmax(fabs(layout->x[k]), fabs(layout->y[k])));
        extent = layout->z ? fmax(extent, fabs(layout->z[k])) : extent;
    }
    return radius + 8 * DBL_EPSILON * extent;
}

/* The longest edge of a minimum spanning tree, by Prim's method. `outside` lists the nodes that are
 * not yet in the tree, and `gap` their squared distances from it. */
static double longest_needed_edge(const dcs_layout *layout, size_t *outside, double *gap)
{
    size_t count = layout->n - 1, newest = layout->n - 1;
    for (size_t i = 0; i < count; i++) {
        outside[i] = i;
        gap[i] = INFINITY;
    }
    double longest = 0;
    while (count > 0) {
        size_t nearest = 0;
        double least = INFINITY;
        for (size_t i = 0; i < count; i++) {
            const double squared = dcs_layout_squared_distance(layout, outside[i], newest);
            gap[i] = squared < gap[i] ? squared : gap[i];
            if (gap[i] < least) {
                least = gap[i];
                nearest = i;
            }
        }
        longest = fmax(longest, least);
        newest = outside[nearest];
        outside[nearest] = outside[--count];
        gap[nearest] = gap[count];
    }
    return sqrt(longest);
}

dcs_code dcs_layout_connecting_radius(const dcs_layout *layout, double *radius, dcs_error *error)
{
    *radius = 1;
    if (dcs_topology_is_chain(layout->topology)) {
        return DCS_OK;
    }
    dcs_pool pool = {0};
    size_t *outside = DCS_TAKE(&pool, size_t, layout->n);
    double *gap = DCS_TAKE(&pool, double, layout->n);
    const dcs_code code = dcs_pool_check(&pool, error);
    if (code == DCS_OK) {
        *radius = longest_needed_edge(layout, outside, gap);
    }
    dcs_pool_release(&pool);
    return code;
}
