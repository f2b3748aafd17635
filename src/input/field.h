/* Reading a table of snapshots. docs/input-files.md gives the forms that it takes. */
#ifndef DCS_INPUT_FIELD_H
#define DCS_INPUT_FIELD_H

#include "input/site_draft.h"

/* Sets the draft's field, in the order of the positions if those have been read. Without them it
 * sets the nodes too. `center` takes the overall mean off. */
dcs_code dcs_field_parse(dcs_text text, bool center, dcs_site_draft *draft, dcs_error *error);

#endif
