#include "engine/heights.h"

#include "engine/progress.h"
#include "engine/result_io.h"

bool dcs_drop_unused_heights(const dcs_result *result, size_t nodes, dcs_site *site)
{
    if (result->parameters.nodes != nodes || !dcs_result_lacks_heights(result, site)) {
        return false;
    }
    site->z = NULL;
    site->z_left_out = true;
    return true;
}

void dcs_keep_heights_out(const char *path, size_t nodes, dcs_site *site)
{
    if (!site->z) {
        return;
    }
    dcs_sweep old;
    if (dcs_sweep_load_guarded(path, &old, NULL) == DCS_OK &&
        dcs_drop_unused_heights(old.points, nodes, site)) {
        dcs_say("%s was begun when z did not count in distances, and goes on without it; a new "
                "output would use it",
                path);
    }
    dcs_sweep_release(&old);
}
