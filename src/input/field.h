/* Reading a table of measurements. docs/input-files.md gives the forms that it takes. */
#ifndef DCS_INPUT_FIELD_H
#define DCS_INPUT_FIELD_H

#include "input/site_draft.h"

/* Sets the draft's field as the keys field_columns, missing, gaps and center say. Its nodes are
 * those of the positions, if they have been read, less any that are left out of both. Without
 * positions it sets the nodes too. `text` is cut up. */
dcs_code dcs_field_parse(dcs_text text, const dcs_parameters *keys, dcs_site_draft *draft,
                         dcs_error *error);

#endif
