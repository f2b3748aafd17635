/* The layout of a table of positions: where its data starts, and what its columns hold. */
#ifndef DCS_INPUT_POSITION_COLUMNS_H
#define DCS_INPUT_POSITION_COLUMNS_H

#include "input/site_draft.h"

#define DCS_NO_COLUMN SIZE_MAX

typedef struct {
    size_t count;
    size_t id, x, y, z;             /* all but x may be DCS_NO_COLUMN */
    bool in_degrees;                /* x is the longitude, and y the latitude */
    bool counts_west, counts_south; /* the header says so, as in "Longitude (°W)" */
    bool has_header;
    bool has_unit; /* the header says more than "x", so the user has thought about it */
} dcs_position_columns;

/* Leaves `table` with its data alone, which is 2 to DCS_MAX_NODES rows, or refuses. */
dcs_code dcs_position_columns_find(dcs_table *table, dcs_site_draft *draft,
                                   dcs_position_columns *columns, dcs_error *error);

#endif
