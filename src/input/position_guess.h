/* A table of positions that has no header. In both functions `row` is room to split a line in. */
#ifndef DCS_INPUT_POSITION_GUESS_H
#define DCS_INPUT_POSITION_GUESS_H

#include "input/position_columns.h"

/* Leaves `table` with its data alone. Refuses a line above it that seems to name the columns. */
dcs_code dcs_positions_skip_titles(dcs_table *table, dcs_site_draft *draft, dcs_row *row,
                                   dcs_error *error);

/* Tells x; x y; id x; id x y; x id and x y id apart by what the columns hold, or refuses. */
dcs_code dcs_position_columns_guess(const dcs_table *table, dcs_site_draft *draft, dcs_row *row,
                                    dcs_position_columns *columns, dcs_error *error);

#endif
