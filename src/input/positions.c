#include "input/positions.h"

#include <math.h>
#include <string.h>

#include "text/scan.h"
#include "text/spelling.h"

#define NO_COLUMN SIZE_MAX

typedef enum { ID, X, Y, HEIGHT, DEGREES, OTHER } role;

typedef struct {
    dcs_site_draft *draft;
    dcs_table table;
    dcs_row row;
    size_t width;
    size_t column[Y + 1]; /* of the id, x and y */
    bool has_header;
    bool has_unit; /* the header says more than "x", so the user has thought about it */
} reader;

static role role_of(const char *name)
{
    static const char *const names[][16] = {
        [ID] = {"id", "name", "label", "node", "node_id", "nodeid", "sensor", "sensor_id", "mote",
                "mote_id", "moteid", "station", "station_id"},
        [X] = {"x", "x_pos", "xpos", "pos_x", "x_coord", "xcoord", "coord_x", "x_coordinate",
               "x_position", "position_x", "position", "east", "easting"},
        [Y] = {"y", "y_pos", "ypos", "pos_y", "y_coord", "ycoord", "coord_y", "y_coordinate",
               "y_position", "position_y", "north", "northing"},
        [HEIGHT] = {"z", "height", "elevation", "altitude"},
        [DEGREES] = {"lat", "latitude", "lon", "long", "lng", "longitude"}};
    role found = ID;
    while (found < OTHER && !dcs_cell_names(name, names[found])) {
        found++;
    }
    return found;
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
    dcs_table_split(&r->table, index, &r->row);
    drop_qualifiers(&r->table, &r->row);
    size_t tally[OTHER + 1] = {0};
    for (size_t i = 0; i < r->row.count && i < r->row.capacity; i++) {
        tally[role_of(r->row.cells[i])]++;
    }
    if (tally[X] + tally[Y] + tally[DEGREES] == 0 || dcs_row_tally(&r->row, DCS_CELL_NUMBER) > 0) {
        return false;
    }
    /* Prose may hold an x too. The more a line looks like prose, the better it must fit. */
    const bool spaced = r->table.separator == ' ', comment = r->table.lines[index].comment;
    const bool fits = r->row.count == r->table.width;
    const bool x_first = role_of(r->row.cells[0]) == X;
    return tally[OTHER] == 0 || (!spaced && !comment) ||
           (fits && (!spaced || !comment || (!x_first && tally[OTHER] == 1)));
}

/* The last header above the data, or the number of lines if there is none. A title may look like a
 * row of data, so it takes two of those to end the search. */
static size_t find_header(reader *r)
{
    const dcs_line *lines = r->table.lines;
    size_t header = r->table.count, full_rows = 0;
    for (size_t i = 0; i < r->table.count && i < DCS_MAX_TITLE_LINES; i++) {
        if (is_header(r, i) && !(lines[i].comment && full_rows > 0)) {
            const bool outranked = header < i && lines[i].comment && !lines[header].comment;
            header = outranked ? header : i;
            continue;
        }
        const size_t numbers = dcs_row_tally(&r->row, DCS_CELL_NUMBER);
        if (!lines[i].comment && numbers > 0) {
            full_rows += r->row.count == r->table.width && 2 * numbers >= r->row.count;
            if (full_rows == 2 || header < r->table.count) {
                break;
            }
        }
    }
    return header;
}

static dcs_code refuse_degrees(const reader *r, size_t line, const char *cause, const char *or_else,
                               dcs_error *error)
{
    return DCS_REFUSE_AT(r->table.name, line, error,
                         "%s latitude and longitude, and degrees are not distances; project them "
                         "to x and y in metres or km (by UTM, say)%s",
                         cause, or_else);
}

/* Columns of other names: the first is the id if none is named so, and the rest are left out. */
static dcs_code place_other_columns(reader *r, const dcs_row *header, dcs_error *error)
{
    for (size_t i = 0; i < r->width; i++) {
        const char *name = dcs_row_cell(header, i);
        const dcs_cell_kind kind = dcs_kind_of_cell(dcs_row_cell(&r->row, i));
        if (i == r->column[ID] || i == r->column[X] || i == r->column[Y] ||
            (!*name && kind == DCS_CELL_MISSING)) {
            continue;
        }
        const bool numeric = kind == DCS_CELL_NUMBER;
        if (numeric && *name && r->column[Y] == NO_COLUMN) {
            return DCS_REFUSE_AT(r->table.name, header->line, error,
                                 "no column is named y, and '%s' may be meant; name it y or id, or "
                                 "remove it",
                                 dcs_excerpt_of(name).text);
        }
        const bool whole = !strpbrk(dcs_row_cell(&r->row, i), ".,");
        if (r->column[ID] == NO_COLUMN && (numeric ? i == 0 && whole : kind == DCS_CELL_TEXT)) {
            r->column[ID] = i;
            dcs_note_add(r->draft->note, "%s: column %zu is taken as the ids", r->table.name,
                         i + 1);
        } else if (*name) {
            dcs_note_add(r->draft->note, "%s: the column '%s' is not used", r->table.name,
                         dcs_excerpt_of(name).text);
        }
    }
    return DCS_OK;
}

static dcs_code name_columns(reader *r, const dcs_row *header, dcs_error *error)
{
    bool degrees = false;
    for (size_t i = 0; i < r->width; i++) {
        const char *name = dcs_row_cell(header, i);
        const role found = role_of(name);
        degrees = degrees || found == DEGREES;
        if (found > Y) {
            continue;
        }
        if (found != ID && r->column[found] != NO_COLUMN) {
            return DCS_REFUSE_AT(r->table.name, header->line, error,
                                 "columns %zu and %zu are both %s; remove or rename one",
                                 r->column[found] + 1, i + 1, found == X ? "x" : "y");
        }
        if (r->column[found] == NO_COLUMN || dcs_compare_words(name, "id") == 0) {
            r->column[found] = i;
        }
        r->has_unit = r->has_unit || (found == X && name[1] && !strstr(name, "deg") &&
                                      !strstr(name, "lon") && !strstr(name, "°"));
    }
    if (r->column[X] == NO_COLUMN) {
        return degrees ? refuse_degrees(r, header->line, "the columns are", "", error)
                       : DCS_REFUSE_AT(r->table.name, header->line, error,
                                       "no column is named x; name the columns id, x and y");
    }
    const char *x_unit = strpbrk(dcs_row_cell(header, r->column[X]), "([");
    const char *y_unit = strpbrk(dcs_row_cell(header, r->column[Y]), "([");
    if (x_unit && y_unit && dcs_compare_words(x_unit, y_unit) != 0) {
        return DCS_REFUSE_AT(r->table.name, header->line, error,
                             "x and y are in different units; convert one of them");
    }
    return DCS_OK;
}

static dcs_code read_header(reader *r, size_t index, dcs_error *error)
{
    dcs_row header;
    DCS_TRY(dcs_row_create(r->draft->scratch, &r->table, &header, error));
    dcs_table_split(&r->table, index, &header);
    r->has_unit = drop_qualifiers(&r->table, &header);
    r->width = header.count < header.capacity ? header.count : header.capacity;
    if (r->width == 1 && r->table.separator == ',') {
        r->table.separator = '\t'; /* under a lone x, the commas are decimal marks */
    }
    DCS_TRY(name_columns(r, &header, error));
    DCS_TRY(dcs_site_start_data(r->draft, &r->table, index + 1, &r->row, error));
    return place_other_columns(r, &header, error);
}

/* Without a header, the lines above the data are titles, unless they name the columns. */
static dcs_code skip_titles(reader *r, dcs_error *error)
{
    dcs_site_keep_from(r->draft, &r->table, 0, &r->row);
    size_t first = 0;
    for (; first + 1 < r->table.count; first++) {
        dcs_table_split(&r->table, first, &r->row);
        const size_t numbers = dcs_row_tally(&r->row, DCS_CELL_NUMBER);
        const size_t words = dcs_row_tally(&r->row, DCS_CELL_TEXT);
        const bool fits = r->row.count == r->width;
        if (fits && numbers == 0 && words > 1) {
            return DCS_REFUSE_AT(r->table.name, r->row.line, error,
                                 "no column is named x; name the columns id, x and y, or start "
                                 "the line with # if it is a title");
        }
        if (fits ? r->width > 1 || !dcs_is_letter(*r->row.cells[0]) || words == 0
                 : numbers >= words) {
            break;
        }
        dcs_note_add(r->draft->note, "%s: line %zu is taken as a title", r->table.name,
                     r->row.line);
    }
    dcs_table_keep_from(&r->table, first);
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
    for (size_t i = 0; i < r->table.count; i++) {
        dcs_table_split(&r->table, i, &r->row);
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
    result.text = 2 * texts > r->table.count;
    return result;
}

/* Tells x; x y; id x; id x y; x id and x y id apart by what the columns hold. */
static dcs_code guess_columns(reader *r, dcs_error *error)
{
    const size_t line = r->table.lines[0].number;
    const profile first = profile_of(r, 0), last = profile_of(r, r->width - 1);
    if (r->width > 1 && (first.text || last.text)) {
        r->column[ID] = first.text ? 0 : r->width - 1;
    } else if (r->width == 3 && first.whole && (first.rising || !(last.whole && last.rising))) {
        r->column[ID] = 0;
    } else if (r->width == 2 && first.whole && first.rising && !last.constant) {
        return DCS_REFUSE_AT(r->table.name, line, error,
                             "the two columns may be id and x, or x and y; add a header that "
                             "names them");
    }
    const size_t coordinates = r->width - (r->column[ID] != NO_COLUMN);
    if (coordinates > 2) {
        return DCS_REFUSE_AT(r->table.name, line, error,
                             "it is not clear which of the %zu columns are x and y; add a header "
                             "that names them, such as id,x,y",
                             r->width);
    }
    r->column[X] = r->column[ID] == 0;
    r->column[Y] = coordinates == 2 ? r->column[X] + 1 : NO_COLUMN;
    if (coordinates == 2 && first.whole && !first.text && !last.text && !first.rising) {
        dcs_note_add(r->draft->note, "%s has no header, and its columns are taken as %sx and y",
                     r->table.name, r->width == 3 ? "id, " : "");
    }
    return DCS_OK;
}

static dcs_code read_node(reader *r, size_t node, dcs_error *error)
{
    const double limit = 1e60; /* so that squared distances are finite */
    dcs_site *site = &r->draft->site;
    dcs_table_split(&r->table, node, &r->row);
    DCS_TRY(dcs_table_check_row(&r->table, &r->row, r->width, error));
    DCS_TRY(dcs_table_number(&r->table, &r->row, r->column[X], "x", limit, &site->x[node], error));
    if (r->column[Y] != NO_COLUMN) {
        DCS_TRY(
            dcs_table_number(&r->table, &r->row, r->column[Y], "y", limit, &site->y[node], error));
    }
    if (site->ids) {
        const char *id = dcs_row_cell(&r->row, r->column[ID]);
        if (!*id) {
            return DCS_REFUSE_AT(r->table.name, r->row.line, error,
                                 "the id is missing; give every node one");
        }
        site->ids[node] = dcs_pool_print(r->draft->pool, "%s", id);
    }
    return dcs_pool_check(r->draft->pool, error);
}

/* A patch of at most 20 by 20, far from the origin for its size, within ±180 by ±90, and given to
 * `decimals` places or more. A site in metres or km is seldom all of these. */
static bool looks_like_degrees(const dcs_site *site, size_t nodes, int decimals)
{
    const double *const axes[] = {site->x, site->y};
    double span[2], reach[2];
    bool fine = false;
    for (size_t a = 0; a < 2; a++) {
        double low = INFINITY, high = -INFINITY;
        for (size_t k = 0; k < nodes; k++) {
            low = fmin(low, axes[a][k]);
            high = fmax(high, axes[a][k]);
            fine = fine || dcs_decimal_of(axes[a][k]).exponent <= -decimals;
        }
        span[a] = high - low;
        reach[a] = fmax(-low, high);
    }
    const double size = fmax(span[0], span[1]), far = fmax(reach[0], reach[1]);
    return fine && fmin(span[0], span[1]) > 0 && size <= 20 && far > 4 * size && far <= 180 &&
           fmin(reach[0], reach[1]) <= 90;
}

static dcs_code check_nodes(reader *r, dcs_error *error)
{
    dcs_site_draft *draft = r->draft;
    const dcs_site *site = &draft->site;
    DCS_TRY(dcs_table_check_marks(&r->table, error));
    if (!r->has_unit && looks_like_degrees(site, draft->nodes, r->has_header ? 3 : 2)) {
        return refuse_degrees(r, r->table.lines[0].number, "the values look like",
                              ", or if they are distances give their unit in a header, as in x (m)",
                              error);
    }
    size_t first = 0, second = 0;
    const size_t id_count = site->ids ? draft->nodes : 0;
    DCS_TRY(dcs_ids_simplify(draft->pool, site->ids, id_count, error));
    DCS_TRY(dcs_ids_create(draft->scratch, site->ids, id_count, &draft->index, error));
    if (site->ids && dcs_ids_repeat(&draft->index, &first, &second)) {
        return DCS_REFUSE_AT(r->table.name, r->table.lines[second].number, error,
                             "the id '%s' is on line %zu too; give each node its own id, or add a "
                             "header if column %zu is not the ids",
                             dcs_excerpt_of(site->ids[first]).text, r->table.lines[first].number,
                             r->column[ID] + 1);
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

dcs_code dcs_positions_parse(dcs_text text, dcs_site_draft *draft, dcs_error *error)
{
    reader r = {.draft = draft, .column = {NO_COLUMN, NO_COLUMN, NO_COLUMN}};
    DCS_TRY(dcs_table_open(draft->scratch, text, DCS_MAX_COLUMNS, &r.table, error));
    DCS_TRY(dcs_row_create(draft->scratch, &r.table, &r.row, error));
    r.width = r.table.width;
    const size_t header = find_header(&r);
    r.has_header = header < r.table.count;
    DCS_TRY(r.has_header ? read_header(&r, header, error) : skip_titles(&r, error));
    DCS_TRY(check_count(&r.table, error));
    if (!r.has_header) {
        DCS_TRY(guess_columns(&r, error));
    }
    const size_t nodes = draft->nodes = r.table.count;
    draft->positions = text.name;
    draft->site.x = DCS_TAKE(draft->pool, double, nodes);
    draft->site.y = DCS_TAKE(draft->pool, double, nodes);
    draft->site.ids = r.column[ID] != NO_COLUMN ? DCS_TAKE(draft->pool, const char *, nodes) : NULL;
    DCS_TRY(dcs_pool_check(draft->pool, error));
    for (size_t node = 0; node < nodes; node++) {
        DCS_TRY(read_node(&r, node, error));
    }
    return check_nodes(&r, error);
}
