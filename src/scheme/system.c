#include "scheme/system.h"

#include <math.h>

double dcs_system_degree(const dcs_system *system, double radius)
{
    const double n = (double)system->n;
    if (dcs_topology_is_chain(system->topology)) {
        return fmin(n, 2 * radius);
    }
    return system->topology == DCS_TOPOLOGY_FILE ? n : fmin(n, M_PI * radius * radius);
}

const char *dcs_system_obstacle(const dcs_system *system, bool uses_links)
{
    if (uses_links && system->link_loss > 0) {
        return "link_loss above 0";
    }
    if (system->bits > 0) {
        return "bits above 0";
    }
    return system->position_error > 0 ? "position_error above 0" : NULL;
}
