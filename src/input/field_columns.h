/* The columns of a field, and what their names and first cells say that they hold. */
#ifndef DCS_INPUT_FIELD_COLUMNS_H
#define DCS_INPUT_FIELD_COLUMNS_H

#include "input/site_draft.h"
#include "text/times.h"

enum { DCS_MAX_TIME_COLUMNS = 8 };

/* In a wide table. */
typedef enum {
    DCS_COLUMN_NODE,
    DCS_COLUMN_TIME,       /* known by its name, or by a packed date */
    DCS_COLUMN_ROW_NUMBER, /* known by its name, or its lack of one */
    DCS_COLUMN_TEXT,       /* known by its first cell, so the others must not be numbers either */
    DCS_COLUMN_COUNTER     /* known by being one too many, so its numbers must rise */
} dcs_column_role;

typedef struct {
    const char *name; /* "" without a header */
    dcs_column_role role;
    dcs_time_part part;
    bool has_digits; /* in its first cell */
} dcs_column;

typedef struct {
    size_t count;
    dcs_column *columns;
    bool has_header;
    size_t line;       /* of the header, or else of the first row */
    size_t time_count; /* the columns that together are the time; there may be none */
    size_t time[DCS_MAX_TIME_COLUMNS];
    bool is_long;
    size_t node, value; /* their columns, in a long table */
    bool is_in_doubt;   /* the file did not settle whether it is long, or its columns */
    bool may_be_long;   /* taken as wide, though the column `node` holds ids of the positions */
} dcs_field_layout;

/* The layout that `table`, which holds its data alone, has if it is wide. `header` has a count of 0
 * if there is none; the names point into it. */
dcs_code dcs_field_columns_read(const dcs_table *table, const dcs_row *header, const dcs_row *first,
                                dcs_site_draft *draft, dcs_field_layout *layout, dcs_error *error);

/* The cells of the row's time with "\n" between them, as dcs_scan_times takes them. `buffer` has
 * room for the longest line and DCS_MAX_TIME_COLUMNS bytes more. */
const char *dcs_time_of_row(const dcs_field_layout *layout, const dcs_row *row, char *buffer);

/* Its name, or its number from 1 if it has none: what field_columns takes. */
dcs_excerpt dcs_column_title(const dcs_field_layout *layout, size_t column);

#endif
