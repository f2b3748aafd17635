#include "engine/heights.h"

#include "engine/progress.h"
#include "engine/result_io.h"

void dcs_keep_heights_out(const char *path, size_t nodes, dcs_site *site)
{
    if (!site->z) {
        return;
    }
    dcs_sweep old;
    if (dcs_sweep_load_guarded(path, &old, NULL) == DCS_OK &&
        old.points->parameters.nodes == nodes && dcs_result_lacks_heights(old.points, site)) {
        dcs_say("%s was begun when z did not count in distances, and goes on without it; a new "
                "output would use it",
                path);
        site->z = NULL;
        site->z_left_out = true;
    }
    dcs_sweep_release(&old);
}
