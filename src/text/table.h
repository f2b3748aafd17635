/* Tables of mostly numbers, as spreadsheets, scripts and people write them.
 *
 * Cells are split by tabs, semicolons, commas, bars or spaces, whichever the last rows bear out,
 * and may be quoted. Numbers have decimal points or decimal commas, one or the other throughout.
 * Which rows are titles, a header or data is for the caller to say. */
#ifndef DCS_TEXT_TABLE_H
#define DCS_TEXT_TABLE_H

#include <stdbool.h>

#include "text/text.h"

typedef struct {
    size_t number; /* in the file, from 1 */
    const char *text;
    bool comment; /* the line starts with #, which `text` leaves out */
} dcs_line;

typedef struct {
    const char *name; /* the file, for messages */
    size_t count;
    dcs_line *lines; /* those that hold more than separators */
    char separator;  /* ' ' stands for any run of spaces and tabs */
    size_t width;    /* the usual number of cells in a row of data */
    size_t longest;  /* the bytes of the longest line */
    size_t max_width;
    struct {          /* of the numbers read so far */
        char first;   /* '.', ',' or 0 */
        size_t line;  /* where that was */
        bool decimal; /* some mark cannot be a thousands separator */
        bool some_lack_one;
    } marks;
} dcs_table;

/* One line, split into cells that are trimmed and unquoted. Empty cells at the end are left out. */
typedef struct {
    size_t line; /* its number in the file */
    size_t count;
    char **cells;
    size_t capacity; /* cells past it are counted and not kept */
    char *buffer;
    bool open_quote;
} dcs_row;

typedef enum {
    DCS_CELL_MISSING, /* empty, NA, NaN, null, ... */
    DCS_CELL_NUMBER,
    DCS_CELL_TEXT
} dcs_cell_kind;

/* Refuses a text that has no numbers, or more than `max_width` columns. */
dcs_code dcs_table_open(dcs_pool *pool, dcs_text text, size_t max_width, dcs_table *table,
                        dcs_error *error);

/* Makes a row that has room for any line of the table. */
dcs_code dcs_row_create(dcs_pool *pool, const dcs_table *table, dcs_row *row, dcs_error *error);

void dcs_table_split(const dcs_table *table, size_t index, dcs_row *row);

/* Leaves the table with only its data: the lines from `first` on that are not comments. */
void dcs_table_keep_from(dcs_table *table, size_t first);

/* "" past the end of the row. */
const char *dcs_row_cell(const dcs_row *row, size_t column);

dcs_cell_kind dcs_kind_of_cell(const char *cell);

size_t dcs_row_tally(const dcs_row *row, dcs_cell_kind kind);

/* Whether a header's cell is one of `names`, alone or with a unit: "x", "X (m)", "x_km". */
bool dcs_cell_names(const char *cell, const char *const *names);

/* Whether a row or a column of this name sums up the others. */
bool dcs_cell_sums_up(const char *cell);

/* Whether the row gives units, as in "s,°C,°C" or "[m] [m]". */
bool dcs_row_is_units(const dcs_row *row);

/* Refuses a row with an open quote or over `width` cells, a footnote, and a total or mean. */
dcs_code dcs_table_check_row(const dcs_table *table, const dcs_row *row, size_t width,
                             dcs_error *error);

/* Reads a number of at most `limit` in size. `label` names the column in a message; it may be "".
 */
dcs_code dcs_table_number(dcs_table *table, const dcs_row *row, size_t column, const char *label,
                          double limit, double *value, dcs_error *error);

/* Call after the last number. Refuses if all their marks could be thousands separators. */
dcs_code dcs_table_check_marks(const dcs_table *table, dcs_error *error);

#endif
