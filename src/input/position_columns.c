#include "input/position_columns.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "input/position_guess.h"
#include "input/position_names.h"
#include "text/angle.h"
#include "text/spelling.h"

typedef struct {
    dcs_site_draft *draft;
    dcs_table *table;
    dcs_position_columns *columns;
    dcs_row row, header;
} reader;

/* Between spaces, "x (m)" and "mote id" are two cells each. Returns whether a unit was dropped. */
static bool drop_qualifiers(const dcs_table *table, dcs_row *row)
{
    const size_t count = row->count;
    bool units = false;
    if (table->separator == ' ' && count <= row->capacity) {
        row->count = 0;
        for (size_t i = 0; i < count; i++) {
            char *cell = row->cells[i];
            const bool unit = *cell == '(' || *cell == '[';
            const bool joined = count > table->width && i > 0 &&
                                dcs_position_role_of(cell) == DCS_ROLE_ID &&
                                dcs_position_role_of(row->cells[i - 1]) == DCS_ROLE_ID;
            units = units || unit;
            row->cells[row->count] = cell;
            row->count += !unit && !joined;
        }
    }
    return units;
}

static bool is_header(reader *r, size_t index)
{
    dcs_table_split(r->table, index, &r->row);
    drop_qualifiers(r->table, &r->row);
    size_t tally[DCS_ROLE_OTHER + 1] = {0};
    for (size_t i = 0; i < r->row.count && i < r->row.capacity; i++) {
        tally[dcs_position_role_of(r->row.cells[i])]++;
    }
    if (tally[DCS_ROLE_X] + tally[DCS_ROLE_Y] + tally[DCS_ROLE_LATITUDE] +
                tally[DCS_ROLE_LONGITUDE] ==
            0 ||
        dcs_row_tally(&r->row, DCS_CELL_NUMBER) > 0) {
        return false;
    }
    /* Prose may hold an x too. The more a line looks like prose, the better it must fit. */
    const bool spaced = r->table->separator == ' ', comment = r->table->lines[index].comment;
    const bool fits = r->row.count == r->table->width;
    const bool x_first = dcs_position_role_of(r->row.cells[0]) == DCS_ROLE_X;
    return tally[DCS_ROLE_OTHER] == 0 || (!spaced && !comment) ||
           (fits && (!spaced || !comment || (!x_first && tally[DCS_ROLE_OTHER] == 1)));
}

/* The last header above the data, or the number of lines if there is none. A title may look like a
 * row of data, so it takes two of those to end the search. */
static size_t find_header(reader *r)
{
    const dcs_line *lines = r->table->lines;
    size_t header = r->table->count, full_rows = 0;
    for (size_t i = 0; i < r->table->count && i < DCS_MAX_TITLE_LINES; i++) {
        if (is_header(r, i) && !(lines[i].comment && full_rows > 0)) {
            const bool outranked = header < i && lines[i].comment && !lines[header].comment;
            header = outranked ? header : i;
            continue;
        }
        const size_t numbers = dcs_row_tally(&r->row, DCS_CELL_NUMBER);
        if (!lines[i].comment && numbers > 0) {
            full_rows += r->row.count == r->table->width && 2 * numbers >= r->row.count;
            if (full_rows == 2 || header < r->table->count) {
                break;
            }
        }
    }
    return header;
}

/* A column with a usual name for the role goes before one that only has the word in its name. */
static size_t first_with_role(const reader *r, dcs_position_role wanted)
{
    size_t first = DCS_NO_COLUMN;
    for (size_t i = 0; i < r->columns->count; i++) {
        const char *name = dcs_row_cell(&r->header, i);
        if (dcs_position_role_named(name) == wanted) {
            return i;
        }
        first = first == DCS_NO_COLUMN && dcs_position_role_of(name) == wanted ? i : first;
    }
    return first;
}

static bool has_role(const reader *r, dcs_position_role wanted)
{
    return first_with_role(r, wanted) != DCS_NO_COLUMN;
}

/* The column of that role, or DCS_NO_COLUMN. Refuses two with the same claim. */
static dcs_code find_column(const reader *r, dcs_position_role wanted, const char *title,
                            size_t *column, dcs_error *error)
{
    *column = first_with_role(r, wanted);
    const dcs_position_role claim = dcs_position_role_named(dcs_row_cell(&r->header, *column));
    for (size_t i = r->columns->count; i-- > 0 && i > *column;) {
        const char *name = dcs_row_cell(&r->header, i);
        if (dcs_position_role_of(name) == wanted && dcs_position_role_named(name) == claim) {
            return DCS_REFUSE_AT(r->table->name, r->header.line, error,
                                 "columns %zu and %zu are both %s; remove or rename one",
                                 *column + 1, i + 1, title);
        }
    }
    return DCS_OK;
}

/* Whether both columns give a unit, and not the same. */
static bool units_differ(const reader *r, size_t first, size_t second)
{
    const dcs_excerpt a = dcs_cell_unit(dcs_row_cell(&r->header, first));
    const dcs_excerpt b = dcs_cell_unit(dcs_row_cell(&r->header, second));
    return *a.text && *b.text && dcs_compare_words(a.text, b.text) != 0;
}

/* Whether the column after an angle's has its hemisphere or its minutes, by the first row. */
static bool angle_goes_on(const reader *r, size_t column, const char *letters)
{
    const char *name = dcs_row_cell(&r->header, column + 1);
    const char *angle = dcs_row_cell(&r->row, column), *next = dcs_row_cell(&r->row, column + 1);
    const dcs_position_role role = dcs_position_role_named(name);
    const bool letter = strlen(next) == 1 && strchr(letters, *next) && role != DCS_ROLE_ID;
    const bool minutes =
        role == DCS_ROLE_OTHER && dcs_cell_is_whole(angle + (*angle == '-')) &&
        dcs_kind_of_cell(next) == DCS_CELL_NUMBER &&
        (strncasecmp(name, r->header.cells[column], 3) == 0 || strncasecmp(name, "min", 3) == 0);
    return letter || minutes;
}

static dcs_code take_degrees(reader *r, dcs_error *error)
{
    static const char *const radians[] = {"rad", "radians", NULL};
    static const char *const west[] = {"w", "west", NULL}, *const south[] = {"s", "south", NULL};
    dcs_position_columns *columns = r->columns;
    columns->in_degrees = true;
    DCS_TRY(find_column(r, DCS_ROLE_LONGITUDE, "the longitude", &columns->x, error));
    DCS_TRY(find_column(r, DCS_ROLE_LATITUDE, "the latitude", &columns->y, error));
    if (angle_goes_on(r, columns->x, "EWew") || angle_goes_on(r, columns->y, "NSns") ||
        dcs_name_has_word(r->header.cells[columns->y], radians)) {
        return DCS_REFUSE_AT(r->table->name, r->header.line, error,
                             "give each latitude and longitude in one cell, in degrees with a sign "
                             "or a letter, as in -3.25 or 3°15'W");
    }
    columns->counts_west = dcs_name_has_word(r->header.cells[columns->x], west);
    columns->counts_south = dcs_name_has_word(r->header.cells[columns->y], south);
    return DCS_OK;
}

/* Mapping programs export the longitude and latitude again as X and Y. */
static bool repeats_degrees(const reader *r, dcs_position_role role)
{
    const char *cell = dcs_row_cell(&r->row, first_with_role(r, role));
    dcs_angle own, other;
    bool same = false;
    for (role = DCS_ROLE_LATITUDE; role <= DCS_ROLE_LONGITUDE; role++) {
        same = same || (dcs_scan_angle(cell, &own) && own.degrees != 0 &&
                        dcs_scan_angle(dcs_row_cell(&r->row, first_with_role(r, role)), &other) &&
                        fabs(own.degrees - other.degrees) < 1e-3);
    }
    return same;
}

static bool is_in_degrees(const reader *r)
{
    const bool planar = has_role(r, DCS_ROLE_X) && has_role(r, DCS_ROLE_Y) &&
                        !(repeats_degrees(r, DCS_ROLE_X) && repeats_degrees(r, DCS_ROLE_Y));
    return has_role(r, DCS_ROLE_LATITUDE) && has_role(r, DCS_ROLE_LONGITUDE) && !planar;
}

static dcs_code take_distances(reader *r, dcs_error *error)
{
    dcs_position_columns *columns = r->columns;
    DCS_TRY(find_column(r, DCS_ROLE_X, "x", &columns->x, error));
    DCS_TRY(find_column(r, DCS_ROLE_Y, "y", &columns->y, error));
    DCS_TRY(find_column(r, DCS_ROLE_Z, "z", &columns->z, error));
    if (columns->x == DCS_NO_COLUMN) {
        return DCS_REFUSE_AT(r->table->name, r->header.line, error,
                             "no column is named x; name the columns id, x and y, or id, lat and "
                             "lon");
    }
    const char *x = r->header.cells[columns->x];
    columns->has_unit =
        columns->has_unit || (x[1] && !strstr(x, "deg") && !strstr(x, "lon") && !strstr(x, "°"));
    if (units_differ(r, columns->x, columns->y) && !strchr(x, '/')) { /* not for x/east, y/north */
        return DCS_REFUSE_AT(r->table->name, r->header.line, error,
                             "x and y are in different units; convert one of them");
    }
    if (units_differ(r, columns->x, columns->z)) {
        columns->z = DCS_NO_COLUMN;
    }
    return DCS_OK;
}

/* A column named id goes before others that could be the ids. */
static void find_ids(reader *r)
{
    for (size_t i = 0; i < r->columns->count; i++) {
        const char *name = dcs_row_cell(&r->header, i);
        if (dcs_position_role_of(name) == DCS_ROLE_ID &&
            (r->columns->id == DCS_NO_COLUMN || dcs_compare_words(name, "id") == 0)) {
            r->columns->id = i;
        }
    }
}

/* Columns of other names: the first is the id if none is named so, and the rest are left out. */
static dcs_code place_other_columns(reader *r, dcs_error *error)
{
    dcs_position_columns *columns = r->columns;
    dcs_listing unused = {0};
    for (size_t i = 0; i < columns->count; i++) {
        const char *name = dcs_row_cell(&r->header, i), *cell = dcs_row_cell(&r->row, i);
        const dcs_cell_kind kind = dcs_kind_of_cell(cell);
        if (i == columns->id || i == columns->x || i == columns->y || i == columns->z ||
            (!*name && kind == DCS_CELL_MISSING)) {
            continue;
        }
        const bool numeric = kind == DCS_CELL_NUMBER;
        if (numeric && *name && columns->y == DCS_NO_COLUMN) {
            return DCS_REFUSE_AT(r->table->name, r->header.line, error,
                                 "no column is named y, and '%s' may be meant; name it y or id, or "
                                 "remove it",
                                 dcs_excerpt_of(name).text);
        }
        /* A data frame's index gives way to names right after it. */
        const bool index =
            columns->in_degrees && !*name && dcs_row_kind(&r->row, 1) == DCS_CELL_TEXT;
        if (columns->id == DCS_NO_COLUMN &&
            (numeric ? i == 0 && !strpbrk(cell, ".,") && !index : kind == DCS_CELL_TEXT)) {
            columns->id = i;
            dcs_note_add(r->draft->note, "%s: column %zu is taken as the ids", r->table->name,
                         i + 1);
        } else if (*name) {
            dcs_listing_quote(&unused, name);
        }
    }
    dcs_note_unused(r->draft->note, r->table->name, &unused);
    return DCS_OK;
}

static dcs_code read_header(reader *r, size_t index, dcs_error *error)
{
    dcs_position_columns *columns = r->columns;
    dcs_row *header = &r->header;
    DCS_TRY(dcs_row_create(r->draft->scratch, r->table, header, error));
    dcs_table_split(r->table, index, header);
    columns->has_unit = drop_qualifiers(r->table, header);
    columns->count = header->count < header->capacity ? header->count : header->capacity;
    if (columns->count == 1 && r->table->separator == ',') {
        r->table->separator = '\t'; /* under a lone x, the commas are decimal marks */
    }
    DCS_TRY(dcs_site_start_data(r->draft, r->table, index + 1, &r->row, error));
    /* R leaves the names of the rows out of the header. */
    if (r->row.count == columns->count + 1 && r->table->width == r->row.count &&
        *r->table->lines[0].text == '"' && columns->count < header->capacity) {
        static char unnamed[] = "";
        memmove(header->cells + 1, header->cells, columns->count * sizeof *header->cells);
        header->cells[0] = unnamed;
        header->count = ++columns->count;
    }
    DCS_TRY(is_in_degrees(r) ? take_degrees(r, error) : take_distances(r, error));
    find_ids(r);
    return place_other_columns(r, error);
}

static dcs_code check_count(const dcs_table *table, dcs_error *error)
{
    if (table->count < 2 || table->count > DCS_MAX_NODES) {
        return DCS_REFUSE(error,
                          "%s: the file has %zu row%s of positions; give 2 to %d nodes, one a row",
                          table->name, table->count, table->count == 1 ? "" : "s", DCS_MAX_NODES);
    }
    return DCS_OK;
}

dcs_code dcs_position_columns_find(dcs_table *table, dcs_site_draft *draft,
                                   dcs_position_columns *columns, dcs_error *error)
{
    *columns = (dcs_position_columns){table->width, DCS_NO_COLUMN, DCS_NO_COLUMN, DCS_NO_COLUMN,
                                      .z = DCS_NO_COLUMN};
    reader r = {.draft = draft, .table = table, .columns = columns};
    DCS_TRY(dcs_row_create(draft->scratch, table, &r.row, error));
    const size_t header = find_header(&r);
    columns->has_header = header < table->count;
    DCS_TRY(columns->has_header ? read_header(&r, header, error)
                                : dcs_positions_skip_titles(table, draft, &r.row, error));
    DCS_TRY(check_count(table, error));
    return columns->has_header ? DCS_OK
                               : dcs_position_columns_guess(table, draft, &r.row, columns, error);
}
