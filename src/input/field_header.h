/* Where a field's data starts, and which node each of its columns is. */
#ifndef DCS_INPUT_FIELD_HEADER_H
#define DCS_INPUT_FIELD_HEADER_H

#include "input/site_draft.h"

typedef enum {
    DCS_COLUMN_NODE,
    DCS_COLUMN_TIME,   /* known by its name */
    DCS_COLUMN_TEXT,   /* known by its first cell, so the others must not be numbers either */
    DCS_COLUMN_COUNTER /* known by being one too many, so its numbers must rise */
} dcs_column_role;

typedef struct {
    dcs_column_role role;
    bool has_digits; /* in its first cell */
    size_t node;
    const char *name; /* "" without a header */
} dcs_column;

typedef struct {
    size_t count;
    dcs_column *each;
} dcs_columns;

/* Leaves `table` with its snapshots alone, and sets the draft's nodes, and its ids if the positions
 * had none. */
dcs_code dcs_field_header_read(dcs_table *table, dcs_site_draft *draft, dcs_columns *columns,
                               dcs_error *error);

#endif
