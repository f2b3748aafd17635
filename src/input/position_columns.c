#include "input/position_columns.h"

#include <math.h>
#include <string.h>

#include "text/number.h"
#include "text/spelling.h"

typedef enum { ID, X, Y, Z, LATITUDE, LONGITUDE, HEMISPHERE, HEIGHT, OTHER } role;

typedef struct {
    dcs_site_draft *draft;
    dcs_table *table;
    dcs_position_columns *columns;
    dcs_row row, header;
} reader;

/* As in station_lat and lon.wgs84. */
static role role_of_two_words(const char *name)
{
    static const char *const words[][4] = {{"lat", "latitude"}, {"lon", "lng", "longitude"}};
    dcs_excerpt first = dcs_excerpt_of(name);
    char *second = strpbrk(first.text, "_. ");
    if (!second || strpbrk(second + 1, "_. ")) {
        return OTHER;
    }
    *second++ = '\0';
    for (role found = LATITUDE; found <= LONGITUDE; found++) {
        if (dcs_is_one_of(first.text, words[found - LATITUDE]) ||
            dcs_is_one_of(second, words[found - LATITUDE])) {
            return found;
        }
    }
    return OTHER;
}

static role role_of(const char *name)
{
    static const char *const names[][20] = {
        [ID] = {"id", "name", "label", "node", "node_id", "nodeid", "sensor", "sensor_id", "mote",
                "mote_id", "moteid", "station", "station_id"},
        [X] = {"x", "x_pos", "xpos", "pos_x", "x_coord", "xcoord", "coord_x", "x_coordinate",
               "x_position", "position_x", "x_location", "location_x", "x_loc", "loc_x", "position",
               "east", "easting"},
        [Y] = {"y", "y_pos", "ypos", "pos_y", "y_coord", "ycoord", "coord_y", "y_coordinate",
               "y_position", "position_y", "y_location", "location_y", "y_loc", "loc_y", "north",
               "northing"},
        [Z] = {"z", "z_pos", "zpos", "pos_z", "z_coord", "zcoord", "coord_z", "z_coordinate",
               "z_position", "position_z", "z_location", "location_z", "z_loc", "loc_z"},
        [LATITUDE] = {"lat", "latitude", "latitud", "decimalLatitude", "breite", "breitengrad"},
        [LONGITUDE] = {"lon", "long", "lng", "longitude", "longitud", "decimalLongitude", "länge",
                       "längengrad"},
        [HEMISPHERE] = {"ns", "ew", "n_s", "e_w", "hemisphere"},
        [HEIGHT] = {"height", "elevation", "altitude"}};
    role found = ID;
    while (found < OTHER && !dcs_cell_names(name, names[found])) {
        found++;
    }
    if (dcs_compare_words(name, "n/s") == 0 || dcs_compare_words(name, "e/w") == 0) {
        return HEMISPHERE;
    }
    return found == OTHER ? role_of_two_words(name) : found;
}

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
            const bool joined = count > table->width && i > 0 && role_of(cell) == ID &&
                                role_of(row->cells[i - 1]) == ID;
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
    size_t tally[OTHER + 1] = {0};
    for (size_t i = 0; i < r->row.count && i < r->row.capacity; i++) {
        tally[role_of(r->row.cells[i])]++;
    }
    if (tally[X] + tally[Y] + tally[LATITUDE] + tally[LONGITUDE] == 0 ||
        dcs_row_tally(&r->row, DCS_CELL_NUMBER) > 0) {
        return false;
    }
    /* Prose may hold an x too. The more a line looks like prose, the better it must fit. */
    const bool spaced = r->table->separator == ' ', comment = r->table->lines[index].comment;
    const bool fits = r->row.count == r->table->width;
    const bool x_first = role_of(r->row.cells[0]) == X;
    return tally[OTHER] == 0 || (!spaced && !comment) ||
           (fits && (!spaced || !comment || (!x_first && tally[OTHER] == 1)));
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

/* The column of that role, or DCS_NO_COLUMN. Refuses two. */
static dcs_code find_column(const reader *r, role wanted, const char *title, size_t *column,
                            dcs_error *error)
{
    *column = DCS_NO_COLUMN;
    for (size_t i = 0; i < r->columns->count; i++) {
        if (role_of(dcs_row_cell(&r->header, i)) != wanted) {
            continue;
        }
        if (*column != DCS_NO_COLUMN) {
            return DCS_REFUSE_AT(r->table->name, r->header.line, error,
                                 "columns %zu and %zu are both %s; remove or rename one",
                                 *column + 1, i + 1, title);
        }
        *column = i;
    }
    return DCS_OK;
}

static bool has_role(const reader *r, role wanted)
{
    bool found = false;
    for (size_t i = 0; i < r->columns->count; i++) {
        found = found || role_of(dcs_row_cell(&r->header, i)) == wanted;
    }
    return found;
}

/* Whether both columns give a unit, and not the same. */
static bool units_differ(const reader *r, size_t first, size_t second)
{
    const dcs_excerpt a = dcs_cell_unit(dcs_row_cell(&r->header, first));
    const dcs_excerpt b = dcs_cell_unit(dcs_row_cell(&r->header, second));
    return *a.text && *b.text && dcs_compare_words(a.text, b.text) != 0;
}

static dcs_code take_degrees(reader *r, dcs_error *error)
{
    dcs_position_columns *columns = r->columns;
    columns->in_degrees = true;
    DCS_TRY(find_column(r, LONGITUDE, "the longitude", &columns->x, error));
    DCS_TRY(find_column(r, LATITUDE, "the latitude", &columns->y, error));
    if (has_role(r, HEMISPHERE) || strstr(dcs_cell_unit(r->header.cells[columns->y]).text, "rad") ||
        strstr(r->header.cells[columns->y], "_rad")) {
        return DCS_REFUSE_AT(r->table->name, r->header.line, error,
                             "give each latitude and longitude in one cell, in degrees with a sign "
                             "or a letter, as in -3.25 or 3°15'W");
    }
    return DCS_OK;
}

static dcs_code take_distances(reader *r, dcs_error *error)
{
    dcs_position_columns *columns = r->columns;
    DCS_TRY(find_column(r, X, "x", &columns->x, error));
    DCS_TRY(find_column(r, Y, "y", &columns->y, error));
    DCS_TRY(find_column(r, Z, "z", &columns->z, error));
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
        if (role_of(name) == ID &&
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
    const bool degrees =
        has_role(r, LATITUDE) && has_role(r, LONGITUDE) && !(has_role(r, X) && has_role(r, Y));
    DCS_TRY(degrees ? take_degrees(r, error) : take_distances(r, error));
    find_ids(r);
    return place_other_columns(r, error);
}

/* Without a header, the lines above the data are titles, unless they name the columns. */
static dcs_code skip_titles(reader *r, dcs_error *error)
{
    dcs_site_keep_from(r->draft, r->table, 0, &r->row);
    size_t first = 0;
    for (; first + 1 < r->table->count; first++) {
        dcs_table_split(r->table, first, &r->row);
        const size_t numbers = dcs_row_tally(&r->row, DCS_CELL_NUMBER);
        const size_t words = dcs_row_tally(&r->row, DCS_CELL_TEXT);
        const bool fits = r->row.count == r->columns->count;
        if (fits && numbers == 0 && words > 1) {
            return DCS_REFUSE_AT(
                r->table->name, r->row.line, error,
                "no column is named x; name the columns id, x and y, or id, lat and lon, or start "
                "the line with # if it is a title");
        }
        if (fits ? r->columns->count > 1 || !dcs_is_letter(*r->row.cells[0]) || words == 0
                 : numbers >= words) {
            break;
        }
        dcs_note_add(r->draft->note, "%s: line %zu is taken as a title", r->table->name,
                     r->row.line);
    }
    dcs_table_keep_from(r->table, first);
    return DCS_OK;
}

/* What the cells of one column have in common. */
typedef struct {
    bool text;     /* most are not numbers */
    bool whole;    /* no number is negative or a fraction */
    bool rising;   /* each is a number above the last */
    bool constant; /* each is the same number */
} profile;

static profile profile_of(reader *r, size_t column)
{
    profile result = {.whole = true, .rising = true, .constant = true};
    size_t texts = 0;
    double last = 0;
    for (size_t i = 0; i < r->table->count; i++) {
        dcs_table_split(r->table, i, &r->row);
        const char *cell = dcs_row_cell(&r->row, column);
        const dcs_cell_kind kind = dcs_kind_of_cell(cell);
        double value = NAN;
        dcs_scan_real(cell, strchr(cell, ',') ? ',' : '.', &value);
        texts += kind == DCS_CELL_TEXT;
        result.whole = result.whole && (kind != DCS_CELL_NUMBER || value == floor(fabs(value)));
        result.rising = result.rising && (i == 0 || value > last);
        result.constant = result.constant && (i == 0 || value == last);
        last = value;
    }
    result.text = 2 * texts > r->table->count;
    return result;
}

/* Tells x; x y; id x; id x y; x id and x y id apart by what the columns hold. */
static dcs_code guess_columns(reader *r, dcs_error *error)
{
    const size_t line = r->table->lines[0].number;
    dcs_table_split(r->table, 0, &r->row);
    size_t angles = 0;
    for (size_t i = 0; i < r->columns->count; i++) {
        angles += dcs_row_kind(&r->row, i) != dcs_kind_of_cell(dcs_row_cell(&r->row, i));
    }
    if (angles >= 2) {
        return DCS_REFUSE_AT(r->table->name, line, error,
                             "the values look like latitude and longitude; add a header that names "
                             "the columns, such as id,lat,lon");
    }
    const profile first = profile_of(r, 0), last = profile_of(r, r->columns->count - 1);
    if (r->columns->count > 1 && (first.text || last.text)) {
        r->columns->id = first.text ? 0 : r->columns->count - 1;
    } else if (r->columns->count == 3 && first.whole &&
               (first.rising || !(last.whole && last.rising))) {
        r->columns->id = 0;
    } else if (r->columns->count == 2 && first.whole && first.rising && !last.constant) {
        return DCS_REFUSE_AT(r->table->name, line, error,
                             "the two columns may be id and x, or x and y; add a header that "
                             "names them");
    }
    const size_t coordinates = r->columns->count - (r->columns->id != DCS_NO_COLUMN);
    if (coordinates > 2) {
        return DCS_REFUSE_AT(r->table->name, line, error,
                             "it is not clear which of the %zu columns are x and y; add a header "
                             "that names them, such as id,x,y",
                             r->columns->count);
    }
    r->columns->x = r->columns->id == 0;
    r->columns->y = coordinates == 2 ? r->columns->x + 1 : DCS_NO_COLUMN;
    if (coordinates == 2 && first.whole && !first.text && !last.text && !first.rising) {
        dcs_note_add(r->draft->note, "%s has no header, and its columns are taken as %sx and y",
                     r->table->name, r->columns->count == 3 ? "id, " : "");
    }
    return DCS_OK;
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
    DCS_TRY(columns->has_header ? read_header(&r, header, error) : skip_titles(&r, error));
    DCS_TRY(check_count(table, error));
    return columns->has_header ? DCS_OK : guess_columns(&r, error);
}
