/* Where the nodes stand. */
#ifndef DCS_NETWORK_LAYOUT_H
#define DCS_NETWORK_LAYOUT_H

#include <stdbool.h>
#include <stdint.h>

#include "base/pool.h"

typedef enum {
    DCS_TOPOLOGY_LINE,
    DCS_TOPOLOGY_RING,
    DCS_TOPOLOGY_GRID,
    DCS_TOPOLOGY_RANDOM,
    DCS_TOPOLOGY_FILE
} dcs_topology;

/* NULL past the last. */
const char *dcs_topology_name(size_t topology);

/* The line and the ring, where distance is counted in steps from node to node. */
bool dcs_topology_is_chain(dcs_topology topology);

typedef struct {
    dcs_topology topology;
    size_t n;
    const double *x, *y;
    const double *z; /* NULL if the nodes lie in a plane */
} dcs_layout;

/* Places the nodes of any topology but `file`, at unit spacing or density. */
dcs_code dcs_layout_generate(dcs_pool *pool, dcs_topology topology, size_t n, uint64_t seed,
                             dcs_layout *layout, dcs_error *error);

/* The greatest distance that counts as within `radius`. It allows for the rounding of decimal
 * coordinates: nodes at 0.7 and 0.8 are within 0.1 of each other. */
double dcs_layout_range(const dcs_layout *layout, double radius);

static inline double dcs_layout_squared_distance(const dcs_layout *layout, size_t i, size_t j)
{
    const double dx = layout->x[i] - layout->x[j], dy = layout->y[i] - layout->y[j];
    const double dz = layout->z ? layout->z[i] - layout->z[j] : 0;
    return dx * dx + dy * dy + dz * dz;
}

/* The least radius at which the disc graph is connected. */
dcs_code dcs_layout_connecting_radius(const dcs_layout *layout, double *radius, dcs_error *error);

#endif
