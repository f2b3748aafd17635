#include "input/field_columns.h"

#include <stdio.h>
#include <string.h>

#include "input/column_names.h"
#include "input/field_header.h"
#include "text/spelling.h"

/* A header that is one cell short leaves out the names of the rows, as R's does, or has one name
 * for a date and the clock time that a space splits from it. Returns the column that has no name of
 * its own, or SIZE_MAX. */
static size_t find_unnamed(const dcs_table *table, const dcs_row *header, const dcs_row *first)
{
    const size_t width = first->count > table->width ? first->count : table->width;
    if (header->count == 0 || header->count + 1 != width || header->written == first->written) {
        return SIZE_MAX;
    }
    for (size_t i = 1; table->separator == ' ' && i < first->count; i++) {
        if (strchr(dcs_row_cell(first, i), ':') && dcs_reads_as_time(dcs_row_cell(first, i)) &&
            dcs_reads_as_time(dcs_row_cell(first, i - 1)) &&
            (i > 1 || dcs_names_time(dcs_row_cell(header, 0), true) ||
             !dcs_names_time(dcs_row_cell(header, 1), false))) {
            return i;
        }
    }
    const size_t label = dcs_names_time(dcs_row_cell(header, 0), true);
    const bool named_rows =
        dcs_row_kind(first, label) == DCS_CELL_TEXT ||
        (dcs_cell_is_whole(dcs_row_cell(first, 0)) &&
         (*table->lines[0].text == '"' || strcmp(dcs_row_cell(first, 0), "1") == 0));
    return named_rows ? 0 : SIZE_MAX;
}

static void name_columns(const dcs_row *header, size_t unnamed, dcs_field_layout *layout)
{
    for (size_t i = 0; i < layout->count; i++) {
        const size_t cell = i - (i >= unnamed);
        layout->columns[i].name = i == unnamed && i == 0 ? "" : dcs_row_cell(header, cell);
    }
}

/* A short name, such as Mo, could be a node's. It is a part of the date only over a whole number,
 * and beside the part that goes before it (a year or a month may go by the next). */
static void find_date_parts(const dcs_row *first, dcs_field_layout *layout)
{
    bool present[DCS_TIME_PARTS] = {false};
    for (size_t i = 0; i < layout->count; i++) {
        dcs_column *column = &layout->columns[i];
        column->part = dcs_time_part_named(column->name);
        if (column->part == DCS_TIME_MONTH && present[DCS_TIME_HOUR] && present[DCS_TIME_MONTH]) {
            column->part = DCS_TIME_MINUTE; /* YY MM DD hh mm */
        }
        if (!dcs_names_time(column->name, false) && !dcs_cell_is_whole(dcs_row_cell(first, i))) {
            column->part = DCS_TIME_ANY;
        }
        present[column->part] = true;
    }
    const bool year = present[DCS_TIME_YEAR], month = present[DCS_TIME_MONTH];
    bool counts[DCS_TIME_PARTS] = {[DCS_TIME_YEAR] = year && (month || present[DCS_TIME_DAY])};
    counts[DCS_TIME_MONTH] = month && (year || present[DCS_TIME_DAY]);
    counts[DCS_TIME_DAY] = present[DCS_TIME_DAY] && (year || month);
    for (dcs_time_part part = DCS_TIME_HOUR; part < DCS_TIME_PARTS; part++) {
        counts[part] = present[part] && counts[part - 1];
    }
    for (dcs_column *column = layout->columns; column < layout->columns + layout->count; column++) {
        if (!counts[column->part] && !dcs_names_time(column->name, false)) {
            column->part = DCS_TIME_ANY;
        }
    }
}

/* As in 201401310600. With 8 digits, it could as well be an id or a reading. */
static bool is_packed_time(const char *cell)
{
    const bool recent = strncmp(cell, "19", 2) == 0 || strncmp(cell, "20", 2) == 0;
    return recent && dcs_cell_is_whole(cell) && strlen(cell) >= 12 && dcs_is_packed_date(cell);
}

/* `leading` says that only row numbers come before the column. */
static dcs_column_role role_of(const dcs_field_layout *layout, const dcs_row *first, size_t i,
                               bool leading, const dcs_site_draft *draft)
{
    static const char *const remarks[] = {"note",   "notes",   "comment", "comments",
                                          "remark", "remarks", NULL};
    const char *name = layout->columns[i].name, *cell = dcs_row_cell(first, i);
    size_t node = 0;
    if (dcs_ids_find(&draft->index, name, &node)) {
        return DCS_COLUMN_NODE;
    }
    if (dcs_names_time(name, leading) || layout->columns[i].part != DCS_TIME_ANY ||
        (is_packed_time(cell) && !dcs_names_ids(name))) {
        return DCS_COLUMN_TIME;
    }
    if (leading && layout->has_header &&
        (dcs_names_row_number(name) || (i == 0 && !*name) || dcs_compare_words(name, "id") == 0)) {
        return DCS_COLUMN_ROW_NUMBER;
    }
    const bool text = dcs_row_kind(first, i) == DCS_CELL_TEXT;
    const bool last_words =
        layout->has_header && i + 1 == layout->count && text && !strpbrk(cell, "0123456789");
    const bool blank = layout->has_header && !*name && !*cell;
    return (text && (leading || dcs_reads_as_time(cell))) || blank || last_words ||
                   dcs_cell_names(name, remarks)
               ? DCS_COLUMN_TEXT
               : DCS_COLUMN_NODE;
}

/* Without a header, a column that is empty in every row is no node. */
static dcs_code skip_blank_columns(const dcs_table *table, dcs_pool *scratch,
                                   dcs_field_layout *layout, dcs_error *error)
{
    dcs_row row;
    bool *filled = DCS_TAKE(scratch, bool, layout->count);
    DCS_TRY(dcs_row_create(scratch, table, &row, error));
    size_t blank = layout->count;
    for (size_t t = 0; t < table->count && blank > 0; t++) {
        dcs_table_split(table, t, &row);
        for (size_t i = 0; i < layout->count && i < row.count; i++) {
            if (!filled[i] && *dcs_row_cell(&row, i)) {
                filled[i] = true;
                blank--;
            }
        }
    }
    for (size_t i = 0; i < layout->count; i++) {
        layout->columns[i].role = filled[i] ? layout->columns[i].role : DCS_COLUMN_TEXT;
    }
    return DCS_OK;
}

dcs_code dcs_field_columns_read(const dcs_table *table, const dcs_row *header, const dcs_row *first,
                                dcs_site_draft *draft, dcs_field_layout *layout, dcs_error *error)
{
    const size_t unnamed = find_unnamed(table, header, first);
    const bool named = header->count > 0;
    const size_t usual = named ? header->count + (unnamed != SIZE_MAX) : table->width;
    /* The last name may be empty, and the last rows may end in gaps. */
    const bool wider = first->count > usual && first->count <= first->capacity &&
                       first->written == (named ? header->written : table->written);
    *layout = (dcs_field_layout){.count = wider ? first->count : usual,
                                 .has_header = named,
                                 .line = named ? header->line : first->line};
    layout->columns = DCS_TAKE(draft->scratch, dcs_column, layout->count);
    DCS_TRY(dcs_pool_check(draft->scratch, error));
    name_columns(header, unnamed, layout);
    find_date_parts(first, layout);
    bool leading = true;
    for (size_t i = 0; i < layout->count; i++) {
        dcs_column *column = &layout->columns[i];
        const char *cell = dcs_row_cell(first, i);
        column->role = role_of(layout, first, i, leading, draft);
        column->has_digits = strpbrk(cell, "0123456789") != NULL;
        leading = column->role == DCS_COLUMN_ROW_NUMBER && leading;
        const bool dated = column->role != DCS_COLUMN_NODE && !dcs_names_ids(column->name) &&
                           dcs_is_date_or_clock(cell);
        if ((column->role == DCS_COLUMN_TIME || dated) &&
            layout->time_count < DCS_MAX_TIME_COLUMNS) {
            layout->time[layout->time_count++] = i;
        }
    }
    return named ? DCS_OK : skip_blank_columns(table, draft->scratch, layout, error);
}

const char *dcs_time_of_row(const dcs_field_layout *layout, const dcs_row *row, char *buffer)
{
    if (layout->time_count == 1) {
        return dcs_row_cell(row, layout->time[0]);
    }
    char *end = buffer;
    *end = '\0';
    for (size_t i = 0; i < layout->time_count; i++) {
        end = stpcpy(stpcpy(end, i ? "\n" : ""), dcs_row_cell(row, layout->time[i]));
    }
    return buffer;
}

dcs_excerpt dcs_column_title(const dcs_field_layout *layout, size_t column)
{
    dcs_excerpt title = dcs_excerpt_of(layout->columns[column].name);
    if (!*title.text) {
        snprintf(title.text, sizeof title.text, "%zu", column + 1);
    }
    return title;
}
