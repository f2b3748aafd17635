#include "input/position_guess.h"

#include <math.h>
#include <string.h>

#include "text/number.h"

dcs_code dcs_positions_skip_titles(dcs_table *table, dcs_site_draft *draft, dcs_row *row,
                                   dcs_error *error)
{
    dcs_site_keep_from(draft, table, 0, row);
    size_t first = 0;
    for (; first + 1 < table->count; first++) {
        dcs_table_split(table, first, row);
        const size_t numbers = dcs_row_tally(row, DCS_CELL_NUMBER);
        const size_t words = dcs_row_tally(row, DCS_CELL_TEXT);
        const bool fits = row->count == table->width;
        if (fits && numbers == 0 && words > 1) {
            return DCS_REFUSE_AT(
                table->name, row->line, error,
                "no column is named x; name the columns id, x and y, or id, lat and lon, or start "
                "the line with # if it is a title");
        }
        if (fits ? table->width > 1 || !dcs_is_letter(*row->cells[0]) || words == 0
                 : numbers >= words) {
            break;
        }
        dcs_note_add(draft->note, "%s: line %zu is taken as a title", table->name, row->line);
    }
    dcs_table_keep_from(table, first);
    return DCS_OK;
}

/* What the cells of one column have in common. */
typedef struct {
    bool text;     /* most are not numbers */
    bool whole;    /* no number is negative or a fraction */
    bool rising;   /* each is a number above the last */
    bool constant; /* each is the same number */
} profile;

static profile profile_of(const dcs_table *table, dcs_row *row, size_t column)
{
    profile result = {.whole = true, .rising = true, .constant = true};
    size_t texts = 0;
    double last = 0;
    for (size_t i = 0; i < table->count; i++) {
        dcs_table_split(table, i, row);
        const char *cell = dcs_row_cell(row, column);
        const dcs_cell_kind kind = dcs_kind_of_cell(cell);
        double value = NAN;
        dcs_scan_either_mark(cell, &value);
        texts += kind == DCS_CELL_TEXT;
        result.whole = result.whole && (kind != DCS_CELL_NUMBER || value == floor(fabs(value)));
        result.rising = result.rising && (i == 0 || value > last);
        result.constant = result.constant && (i == 0 || value == last);
        last = value;
    }
    result.text = 2 * texts > table->count;
    return result;
}

dcs_code dcs_position_columns_guess(const dcs_table *table, dcs_site_draft *draft, dcs_row *row,
                                    dcs_position_columns *columns, dcs_error *error)
{
    const size_t line = table->lines[0].number;
    dcs_table_split(table, 0, row);
    size_t angles = 0;
    for (size_t i = 0; i < columns->count; i++) {
        angles += dcs_row_kind(row, i) != dcs_kind_of_cell(dcs_row_cell(row, i));
    }
    if (angles >= 2) {
        return DCS_REFUSE_AT(table->name, line, error,
                             "the values look like latitude and longitude; add a header that names "
                             "the columns, such as id,lat,lon");
    }
    const profile first = profile_of(table, row, 0),
                  last = profile_of(table, row, columns->count - 1);
    if (columns->count > 1 && (first.text || last.text)) {
        columns->id = first.text ? 0 : columns->count - 1;
    } else if (columns->count == 3 && first.whole &&
               (first.rising || !(last.whole && last.rising))) {
        columns->id = 0;
    } else if (columns->count == 2 && first.whole && first.rising && !last.constant) {
        return DCS_REFUSE_AT(table->name, line, error,
                             "the two columns may be id and x, or x and y; add a header that "
                             "names them");
    }
    const size_t coordinates = columns->count - (columns->id != DCS_NO_COLUMN);
    if (coordinates > 2) {
        return DCS_REFUSE_AT(table->name, line, error,
                             "it is not clear which of the %zu columns are x and y; add a header "
                             "that names them, such as id,x,y",
                             columns->count);
    }
    columns->x = columns->id == 0;
    columns->y = coordinates == 2 ? columns->x + 1 : DCS_NO_COLUMN;
    if (coordinates == 2 && first.whole && !first.text && !last.text && !first.rising) {
        dcs_note_add(draft->note, "%s has no header, and its columns are taken as %sx and y",
                     table->name, columns->count == 3 ? "id, " : "");
    }
    return DCS_OK;
}
