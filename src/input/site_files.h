/* Reading the files of a site. docs/input-files.md gives the forms that they take. */
#ifndef DCS_INPUT_SITE_FILES_H
#define DCS_INPUT_SITE_FILES_H

#include "input/draft.h"

/* Reads the positions and the field that `draft` names, if any, and sets its N from them. `site`
 * lives in the draft's pool, and `scratch` may be released afterwards. `energy` gets the mean sum
 * of squares of a snapshot, or 0 without a field. */
dcs_code dcs_site_read(dcs_pool *scratch, dcs_draft *draft, dcs_site *site, double *energy,
                       dcs_error *error);

#endif
