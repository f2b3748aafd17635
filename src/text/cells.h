/* What the cells of a table mean: numbers, gaps, the names of columns, and units. */
#ifndef DCS_TEXT_CELLS_H
#define DCS_TEXT_CELLS_H

#include "text/scan.h"
#include "text/table.h"

typedef enum {
    DCS_CELL_MISSING, /* empty, NA, NaN, null, ... */
    DCS_CELL_NUMBER,
    DCS_CELL_TEXT
} dcs_cell_kind;

dcs_cell_kind dcs_kind_of_cell(const char *cell);

/* The same, but with the gap codes and the angles of the row's table. */
dcs_cell_kind dcs_row_kind(const dcs_row *row, size_t column);

/* How many cells of the row are of that kind. */
size_t dcs_row_tally(const dcs_row *row, dcs_cell_kind kind);

/* Whether `cell` is digits and nothing else. */
bool dcs_cell_is_whole(const char *cell);

/* Whether a header's cell is one of `names`, alone or with a unit: "x", "X (m)", "x_km". */
bool dcs_cell_names(const char *cell, const char *const *names);

/* That unit without its brackets, or "". */
dcs_excerpt dcs_cell_unit(const char *cell);

/* Whether a row or a column of this name sums up the others. */
bool dcs_cell_sums_up(const char *cell);

/* Whether the row gives units, as in "s,°C,°C", "[m] [km]", "-,-,K" or ",,K". */
bool dcs_row_is_units(const dcs_row *row);

/* Refuses a row with an open quote or over `width` cells, a footnote, and a total or mean. */
dcs_code dcs_table_check_row(const dcs_table *table, const dcs_row *row, size_t width,
                             dcs_error *error);

/* Puts the file, the line and the column before the message in `error`, and returns DCS_BAD_INPUT.
 * `label` names the column; it may be "". */
dcs_code dcs_table_blame(const dcs_table *table, const dcs_row *row, size_t column,
                         const char *label, dcs_error *error);

/* Reads a number of at most `limit` in size, and refuses anything else. */
dcs_code dcs_table_number(dcs_table *table, const dcs_row *row, size_t column, const char *label,
                          double limit, double *value, dcs_error *error);

/* Reads a number of any size, or NaN for a gap. Refuses other text, and a row that ends before the
 * column: its other cells may have slipped. */
dcs_code dcs_table_reading(dcs_table *table, const dcs_row *row, size_t column, const char *label,
                           double *value, dcs_error *error);

/* Call after the last number. Refuses if all their marks could be thousands separators. */
dcs_code dcs_table_check_marks(const dcs_table *table, dcs_error *error);

#endif
