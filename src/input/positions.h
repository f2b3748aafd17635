/* Reading a table of positions. docs/input-files.md gives the forms that it takes. */
#ifndef DCS_INPUT_POSITIONS_H
#define DCS_INPUT_POSITIONS_H

#include "input/site_draft.h"

/* Sets the draft's nodes, coordinates and ids. Degrees stay degrees, for dcs_project. `text` is cut
 * up. */
dcs_code dcs_positions_parse(dcs_text text, dcs_site_draft *draft, dcs_error *error);

#endif
