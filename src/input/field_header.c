#include "input/field_header.h"

#include <stdlib.h>
#include <string.h>

#include "text/scan.h"

#define NO_LINE SIZE_MAX

enum { MANY_IDS = 8 }; /* so many readings are not taken for ids by chance */

typedef struct {
    dcs_site_draft *draft;
    dcs_table *table;
    dcs_row header, row;
    bool *taken; /* for each id of the positions, whether a column has it */
} reader;

/* Short and vague names count only in the first column, where they are unlikely to be a node's. */
static bool names_time(const char *name, size_t column)
{
    static const char *const anywhere[] = {
        "time", "timestamp", "time_stamp", "date", "date_time", "datetime", "epoch", "snapshot",
        "year", "month",     "day",        "hour", "minute",    "second",   NULL};
    static const char *const leading[] = {"t",          "step",     "index",     "sample",
                                          "frame",      "row",      "hours",     "seconds",
                                          "Unnamed: 0", "timestep", "time_step", NULL};
    return dcs_cell_names(name, anywhere) || (column == 0 && dcs_cell_names(name, leading));
}

static bool has_time_name(const dcs_row *row)
{
    bool found = false;
    for (size_t i = 0; i < row->count && !found; i++) {
        found = names_time(dcs_row_cell(row, i), i);
    }
    return found;
}

/* As in 12:30, 2014-01-31 and 31.01.2014. */
static bool reads_as_time(const char *cell)
{
    const char *mark = strpbrk(cell, "-/.");
    return dcs_is_digit(*cell) && (strchr(cell, ':') || (mark && strchr(mark + 1, *mark)));
}

/* How many different nodes of the positions the row names. */
static size_t count_ids(reader *r, const dcs_row *row)
{
    memset(r->taken, 0, r->draft->index.count * sizeof *r->taken);
    size_t count = 0, node = 0;
    for (size_t i = 0; i < row->count; i++) {
        if (dcs_ids_find(&r->draft->index, dcs_row_cell(row, i), &node)) {
            count += !r->taken[node];
            r->taken[node] = true;
        }
    }
    return count;
}

static bool reads_as_snapshot(const dcs_row *row, size_t width)
{
    size_t values = 0;
    for (size_t i = 0; i < row->count; i++) {
        const char *cell = dcs_row_cell(row, i);
        values += *cell && dcs_kind_of_cell(cell) != DCS_CELL_TEXT;
    }
    const size_t words = dcs_row_tally(row, DCS_CELL_TEXT);
    if (reads_as_time(dcs_row_cell(row, 0))) {
        return row->count == width || (values > 0 && words <= 2);
    }
    return row->count == width ? values >= words : values > words && 2 * row->count >= width;
}

typedef enum { NOT_IDS, MAYBE_IDS, LIKELY_IDS } numbering;

/* Ids are whole numbers that differ; likely so if they count up from 0 or 1, or are many. */
static numbering numbering_of(const dcs_row *row)
{
    const char *corner = dcs_row_cell(row, 0);
    const size_t start = !*corner || dcs_kind_of_cell(corner) == DCS_CELL_TEXT;
    const unsigned long first = strtoul(dcs_row_cell(row, start), NULL, 10);
    bool counting = first <= 1;
    for (size_t i = start; i < row->count; i++) {
        const char *cell = dcs_row_cell(row, i);
        if (!*cell || cell[strspn(cell, "0123456789")]) {
            return NOT_IDS;
        }
        counting = counting && strtoul(cell, NULL, 10) == first + (i - start);
        for (size_t j = i > 32 ? i - 32 : 0; j < i; j++) { /* readings repeat within that */
            if (strcmp(cell, dcs_row_cell(row, j)) == 0) {
                return NOT_IDS;
            }
        }
    }
    return counting || row->count >= MANY_IDS ? LIKELY_IDS : MAYBE_IDS;
}

static bool is_mostly_fractions(const dcs_row *row)
{
    size_t fractions = 0;
    for (size_t i = 0; i < row->count; i++) {
        fractions += strpbrk(dcs_row_cell(row, i), ".,") != NULL;
    }
    return 2 * fractions > row->count;
}

static void note_first_row(const reader *r, bool ids)
{
    dcs_note_add(r->draft->note, "%s: line %zu is taken as %s", r->table->name, r->header.line,
                 ids ? "the ids, not as a snapshot" : "a snapshot, not as the ids");
}

/* Whether the first row of numbers, at `index`, is ids. If there is a header above it, only its own
 * words or the ids of the positions can show that. */
static bool is_numeric_header(reader *r, size_t index, bool header_above)
{
    const dcs_table *table = r->table;
    dcs_table_split(table, index, &r->header);
    if (has_time_name(&r->header)) {
        return true;
    }
    if (2 * count_ids(r, &r->header) > r->draft->index.count) {
        if (r->header.count < MANY_IDS) {
            note_first_row(r, true);
        }
        return true;
    }
    const numbering kind = numbering_of(&r->header);
    const char *corner = dcs_row_cell(&r->header, 0);
    if (header_above || index + 1 == table->count || kind == NOT_IDS || reads_as_time(corner)) {
        return false;
    }
    dcs_table_split(table, index + 1, &r->row);
    if ((!dcs_is_digit(*corner) && reads_as_time(dcs_row_cell(&r->row, 0))) ||
        (!*corner && kind == LIKELY_IDS)) {
        return true; /* the corner heads the times, or a data frame's index */
    }
    if (!is_mostly_fractions(&r->row)) {
        return false;
    }
    note_first_row(r, kind == LIKELY_IDS);
    return kind == LIKELY_IDS;
}

/* How well a line above the numbers would do as the header; 0 if it is a title. */
static size_t header_score(reader *r, const dcs_line *line, const dcs_row *row)
{
    const size_t ids = count_ids(r, row), width = r->table->width;
    const bool prose = line->comment || r->table->separator == ' ';
    if (prose ? 2 * ids > r->draft->index.count : ids > 0 && row->count > 1) {
        return 3 + ids;
    }
    const bool fits = row->count == width;
    const bool nearly_fits = prose ? fits || row->count + 1 == width : 2 * row->count > width;
    if (row->count < 2 || !nearly_fits) {
        return 0;
    }
    if (names_time(dcs_row_cell(row, 0), 0)) {
        return 3;
    }
    return line->comment ? 0 : 1 + fits;
}

/* Whether the line at `index` is all words and would do as the header. */
static bool is_worded_header(reader *r, size_t index)
{
    const dcs_line *line = &r->table->lines[index];
    dcs_table_split(r->table, index, &r->header);
    return !line->comment && dcs_row_tally(&r->header, DCS_CELL_TEXT) == r->header.count &&
           !dcs_row_is_units(&r->header) && header_score(r, line, &r->header) > 0;
}

/* Returns the header's line or NO_LINE, and sets `first` to the line that the data starts from. */
static size_t find_header(reader *r, size_t *first)
{
    const dcs_table *table = r->table;
    size_t header = NO_LINE, best = 0, i = 0;
    for (; i + 1 < table->count && i < DCS_MAX_TITLE_LINES; i++) {
        dcs_table_split(table, i, &r->row);
        if (!table->lines[i].comment && reads_as_snapshot(&r->row, table->width)) {
            /* A title with a year in it can pass for a snapshot, but no header follows one. */
            if (header != NO_LINE || !dcs_is_letter(*dcs_row_cell(&r->row, 0)) ||
                has_time_name(&r->row) || i + 2 == table->count || !is_worded_header(r, i + 1)) {
                break;
            }
            continue;
        }
        const size_t score = header_score(r, &table->lines[i], &r->row);
        if (score > 0 && score >= best && !(best > 0 && dcs_row_is_units(&r->row))) {
            best = score;
            header = i;
        }
    }
    if (best < 3 && is_numeric_header(r, i, header != NO_LINE)) {
        header = i;
    }
    for (size_t title = 0; header == NO_LINE && title < i; title++) {
        if (!table->lines[title].comment) {
            dcs_note_add(r->draft->note, "%s: line %zu is taken as a title", table->name,
                         table->lines[title].number);
        }
    }
    *first = header == NO_LINE ? i : header + 1;
    return header;
}

static dcs_column_role role_of(const reader *r, const char *name, size_t column)
{
    const char *cell = dcs_row_cell(&r->row, column);
    size_t node = 0;
    if (dcs_ids_find(&r->draft->index, name, &node)) {
        return DCS_COLUMN_NODE;
    }
    if (names_time(name, column) || (column == 0 && r->header.count > 0 && !*name)) {
        return DCS_COLUMN_TIME;
    }
    const bool text = dcs_kind_of_cell(cell) == DCS_CELL_TEXT;
    if ((text && (column == 0 || reads_as_time(cell))) || (!*name && !*cell)) {
        return DCS_COLUMN_TEXT;
    }
    static const char *const remarks[] = {"note",   "notes",   "comment", "comments",
                                          "remark", "remarks", NULL};
    if (dcs_cell_names(name, remarks) ||
        (column + 1 == r->header.count && text && !strpbrk(cell, "0123456789"))) {
        dcs_note_add(r->draft->note, "%s: the column '%s' is not used", r->table->name,
                     dcs_excerpt_of(name).text);
        return DCS_COLUMN_TEXT;
    }
    return DCS_COLUMN_NODE;
}

/* Numbers the nodes' columns in the order of the file, and returns how many there are. */
static size_t assign_roles(reader *r, size_t unnamed, dcs_columns *columns)
{
    size_t nodes = 0;
    for (size_t i = 0; i < columns->count; i++) {
        dcs_column *column = &columns->each[i];
        column->name = i < unnamed ? "" : dcs_row_cell(&r->header, i - unnamed);
        column->role = role_of(r, column->name, i);
        column->has_digits = strpbrk(dcs_row_cell(&r->row, i), "0123456789") != NULL;
        nodes += column->role == DCS_COLUMN_NODE;
    }
    if (r->header.count == 0 && r->draft->nodes > 0 && nodes == r->draft->nodes + 1 &&
        columns->each[0].role == DCS_COLUMN_NODE) {
        columns->each[0].role = DCS_COLUMN_COUNTER;
        dcs_note_add(r->draft->note, "%s: column 1 is taken as the time", r->table->name);
    }
    nodes = 0;
    for (size_t i = 0; i < columns->count; i++) {
        columns->each[i].node = nodes;
        nodes += columns->each[i].role == DCS_COLUMN_NODE;
    }
    return nodes;
}

static dcs_code refuse_repeat(const reader *r, const char *id, dcs_error *error)
{
    return DCS_REFUSE_AT(r->table->name, r->header.line, error,
                         "two columns have the id '%s'; remove or rename one",
                         dcs_excerpt_of(id).text);
}

static dcs_code match_ids(reader *r, dcs_columns *columns, dcs_error *error)
{
    const dcs_site_draft *draft = r->draft;
    memset(r->taken, 0, draft->nodes * sizeof *r->taken);
    const dcs_column *stranger = NULL;
    for (dcs_column *column = columns->each; column < columns->each + columns->count; column++) {
        if (column->role != DCS_COLUMN_NODE) {
            continue;
        }
        if (!dcs_ids_find(&draft->index, column->name, &column->node)) {
            stranger = stranger ? stranger : column;
        } else if (r->taken[column->node]) {
            return refuse_repeat(r, column->name, error);
        } else {
            r->taken[column->node] = true;
        }
    }
    size_t absent = 0;
    while (absent < draft->nodes && r->taken[absent]) {
        absent++;
    }
    const dcs_excerpt lacked = dcs_excerpt_of(absent < draft->nodes ? draft->site.ids[absent] : "");
    if (stranger && absent < draft->nodes) {
        return DCS_REFUSE_AT(r->table->name, r->header.line, error,
                             "the id '%s' is not in %s, whose id '%s' has no column here; use the "
                             "same ids in both files, with one column a node",
                             dcs_excerpt_of(stranger->name).text, draft->positions, lacked.text);
    }
    if (stranger) {
        return DCS_REFUSE_AT(r->table->name, r->header.line, error,
                             "the id '%s' is not in %s; add its position, remove the column, or "
                             "name the column 'time' if it is that",
                             dcs_excerpt_of(stranger->name).text, draft->positions);
    }
    if (absent < draft->nodes) {
        return DCS_REFUSE_AT(r->table->name, r->header.line, error,
                             "the id '%s' of %s has no column here; add the column, or remove the "
                             "position",
                             lacked.text, draft->positions);
    }
    return DCS_OK;
}

static dcs_code adopt_ids(reader *r, const dcs_columns *columns, dcs_error *error)
{
    dcs_site_draft *draft = r->draft;
    const char **ids = draft->site.ids = DCS_TAKE(draft->pool, const char *, draft->nodes);
    for (size_t i = 0; ids && i < columns->count; i++) {
        if (columns->each[i].role == DCS_COLUMN_NODE) {
            ids[columns->each[i].node] = dcs_pool_print(draft->pool, "%s", columns->each[i].name);
        }
    }
    DCS_TRY(dcs_pool_check(draft->pool, error));
    dcs_ids index;
    size_t first = 0, second = 0;
    DCS_TRY(dcs_ids_create(draft->scratch, ids, draft->nodes, &index, error));
    return ids && dcs_ids_repeat(&index, &first, &second) ? refuse_repeat(r, ids[first], error)
                                                          : DCS_OK;
}

static dcs_code assign_nodes(reader *r, size_t nodes, dcs_columns *columns, dcs_error *error)
{
    dcs_site_draft *draft = r->draft;
    const bool named = r->header.count > 0;
    const size_t line = named ? r->header.line : r->row.line;
    for (size_t i = 0; named && i < columns->count; i++) {
        if (columns->each[i].role == DCS_COLUMN_NODE && !*columns->each[i].name) {
            return DCS_REFUSE_AT(r->table->name, line, error,
                                 "column %zu has no id; name it, or remove it", i + 1);
        }
        if (!draft->site.ids && dcs_cell_sums_up(columns->each[i].name)) {
            return DCS_REFUSE_AT(r->table->name, line, error,
                                 "the column '%s' sums up the others; remove it, or rename it if "
                                 "it is a node",
                                 columns->each[i].name);
        }
    }
    if (named && draft->site.ids) {
        return match_ids(r, columns, error);
    }
    if (draft->positions && nodes != draft->nodes) {
        return DCS_REFUSE_AT(r->table->name, line, error,
                             "there are %zu columns of values, but %zu nodes in %s; give one "
                             "column a node and one row a snapshot, and name a time column 'time'",
                             nodes, draft->nodes, draft->positions);
    }
    if (nodes < 2 || nodes > DCS_MAX_NODES) {
        return DCS_REFUSE_AT(r->table->name, line, error,
                             "the field has %zu column%s of values; give 2 to %d nodes, one a "
                             "column",
                             nodes, nodes == 1 ? "" : "s", DCS_MAX_NODES);
    }
    draft->nodes = nodes;
    if (draft->positions && (named || draft->site.ids)) {
        dcs_note_add(draft->note,
                     "%s has no ids, so the field's columns are taken in the order "
                     "of the positions",
                     named ? draft->positions : r->table->name);
    }
    return named ? adopt_ids(r, columns, error) : DCS_OK;
}

/* The leading columns that a short header leaves out: row names, or a date split from its time. */
static size_t count_unnamed(const reader *r)
{
    if (r->header.count == 0 || r->header.count + 1 != r->table->width) {
        return 0;
    }
    const size_t column = names_time(dcs_row_cell(&r->header, 0), 0);
    return dcs_kind_of_cell(dcs_row_cell(&r->row, column)) == DCS_CELL_TEXT;
}

dcs_code dcs_field_header_read(dcs_table *table, dcs_site_draft *draft, dcs_columns *columns,
                               dcs_error *error)
{
    reader r = {.draft = draft, .table = table};
    r.taken = DCS_TAKE(draft->scratch, bool, draft->index.count);
    DCS_TRY(dcs_row_create(draft->scratch, table, &r.header, error));
    DCS_TRY(dcs_row_create(draft->scratch, table, &r.row, error));
    size_t first = 0;
    const size_t header = find_header(&r, &first);
    r.header.count = 0;
    if (header != NO_LINE) {
        dcs_table_split(table, header, &r.header);
    }
    DCS_TRY(dcs_site_start_data(draft, table, first, &r.row, error));
    const size_t unnamed = count_unnamed(&r);
    columns->count = header == NO_LINE ? table->width : unnamed + r.header.count;
    columns->each = DCS_TAKE(draft->scratch, dcs_column, columns->count);
    DCS_TRY(dcs_pool_check(draft->scratch, error));
    return assign_nodes(&r, assign_roles(&r, unnamed, columns), columns, error);
}
