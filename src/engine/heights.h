/* Release 1.0 measures distances without the column z, so its results go on without it. */
#ifndef DCS_ENGINE_HEIGHTS_H
#define DCS_ENGINE_HEIGHTS_H

#include "result/result.h"

/* Takes the heights off a `site` of so many nodes, and returns true, if `result` was made from its
 * x and y alone. */
bool dcs_drop_unused_heights(const dcs_result *result, size_t nodes, dcs_site *site);

/* The same for the result in the file `path`, and says so. Does nothing if the file is absent or
 * unreadable; resuming it reports that. */
void dcs_keep_heights_out(const char *path, size_t nodes, dcs_site *site);

#endif
