/* Tables of mostly numbers, as spreadsheets, scripts and people write them.
 *
 * Cells are split by tabs, semicolons, commas, bars or spaces, whichever the last rows bear out,
 * and may be quoted. Numbers have decimal points or decimal commas, one or the other throughout.
 * Which rows are titles, a header or data is for the caller to say; cells.h reads the cells. */
#ifndef DCS_TEXT_TABLE_H
#define DCS_TEXT_TABLE_H

#include <stdbool.h>

#include "text/text.h"
#include "text/words.h"

typedef struct {
    size_t number; /* in the file, from 1 */
    const char *text;
    bool comment; /* the line starts with #, which `text` leaves out */
} dcs_line;

/* What a table may hold. */
typedef struct {
    size_t max_width;
    bool angles;       /* a cell such as 48°51'N counts as a number */
    dcs_words missing; /* further codes for a gap: text, which is blind to case, or numbers */
} dcs_table_rules;

typedef struct {
    const char *name; /* the file, for messages */
    size_t count;
    dcs_line *lines; /* those that hold more than separators */
    char separator;  /* ' ' stands for any run of spaces and tabs */
    size_t width;    /* the usual number of cells in a row of data */
    size_t written;  /* the cells of the last such row, with the empty ones at its end */
    size_t longest;  /* the bytes of the longest line */
    dcs_table_rules rules;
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
    size_t written; /* the count with those empty cells */
    char **cells;
    size_t capacity; /* cells past it are counted and not kept */
    char *buffer;
    bool open_quote;
    dcs_table_rules rules; /* of its table */
} dcs_row;

/* Refuses a text that has no numbers, or too many columns. */
dcs_code dcs_table_open(dcs_pool *pool, dcs_text text, dcs_table_rules rules, dcs_table *table,
                        dcs_error *error);

/* Makes a row that has room for any line of the table. */
dcs_code dcs_row_create(dcs_pool *pool, const dcs_table *table, dcs_row *row, dcs_error *error);

void dcs_table_split(const dcs_table *table, size_t index, dcs_row *row);

/* Leaves the table with only its data: the lines from `first` on that are not comments. */
void dcs_table_keep_from(dcs_table *table, size_t first);

/* "" past the end of the row. */
const char *dcs_row_cell(const dcs_row *row, size_t column);

#endif
