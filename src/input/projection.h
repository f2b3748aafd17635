/* From degrees to km on a plane.
 *
 * The earth is a sphere of its mean radius, and the map is azimuthal equidistant about the middle
 * of the site, with x to the east and y to the north. Within an angle c of the middle, that map
 * stretches any distance by a factor from 1 to c/sin c. It is shrunk by √(sin c / c), which halves
 * the error: under 0.5% for c up to 1,500 km. */
#ifndef DCS_INPUT_PROJECTION_H
#define DCS_INPUT_PROJECTION_H

#include "input/site_draft.h"

/* Turns the draft's longitudes and latitudes into x and y, with a note, or refuses a site that is
 * too large. Does nothing if the draft is not in degrees. Call it once the nodes are settled. */
dcs_code dcs_project(dcs_site_draft *draft, dcs_error *error);

#endif
