/* Resuming a result from the time when a column z of the positions was left out. */
#ifndef DCS_ENGINE_HEIGHTS_H
#define DCS_ENGINE_HEIGHTS_H

#include "input/site.h"

/* Takes the heights off `site`, and says so, if `path` holds such a result of the same x and y.
 * Does nothing if the file is absent or unreadable; resuming it reports that. */
void dcs_keep_heights_out(const char *path, size_t nodes, dcs_site *site);

#endif
