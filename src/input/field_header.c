#include "input/field_header.h"

#include <stdlib.h>
#include <string.h>

#include "input/column_names.h"
#include "text/spelling.h"

#define NO_LINE SIZE_MAX

enum { MANY_IDS = 8 }; /* so many readings are not taken for ids by chance */

typedef struct {
    dcs_site_draft *draft;
    dcs_table *table;
    dcs_row header, row, last; /* `last` is the last line that is no comment */
    bool *taken;               /* for each id of the positions, whether a column has it */
} reader;

static bool heads_the_time(const char *name, size_t column)
{
    return dcs_names_time(name, column == 0) || (column == 0 && dcs_names_row_number(name));
}

static bool has_time_name(const dcs_row *row)
{
    bool found = false;
    for (size_t i = 0; i < row->count && !found; i++) {
        found = heads_the_time(dcs_row_cell(row, i), i);
    }
    return found;
}

static bool has_ids_name(const dcs_row *row)
{
    bool found = false;
    for (size_t i = 0; i < row->count && !found; i++) {
        found = dcs_names_ids(dcs_row_cell(row, i));
    }
    return found;
}

bool dcs_reads_as_time(const char *cell)
{
    const char *mark = strpbrk(cell, "-/.");
    return (dcs_is_digit(*cell) && (strchr(cell, ':') || (mark && strchr(mark + 1, *mark)))) ||
           (strchr(cell, ' ') && dcs_is_date_or_clock(cell));
}

size_t dcs_column_named(const dcs_row *header, const char *word)
{
    size_t found = SIZE_MAX;
    int best = 0;
    for (size_t i = 0; i < header->count && i < header->capacity; i++) {
        const char *name = header->cells[i];
        const int fit = (strcmp(name, word) == 0) + (dcs_compare_words(name, word) == 0) +
                        (dcs_compare_words(name, word) == 0 ||
                         dcs_cell_names(name, (const char *const[]){word, NULL}));
        if (fit > best) {
            best = fit;
            found = i;
        }
    }
    return found;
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

/* Whether the row has a number or a date, and has text only where the last row has. This finds the
 * rows of a long table, which may be mostly words. */
static bool is_like_last_row(const reader *r, const dcs_row *row)
{
    bool has_figure = false;
    for (size_t i = 0; i < row->count; i++) {
        const dcs_cell_kind kind = dcs_row_kind(row, i), last = dcs_row_kind(&r->last, i);
        const bool dated = kind == DCS_CELL_TEXT && dcs_is_date_or_clock(dcs_row_cell(row, i));
        if (kind != last && kind != DCS_CELL_MISSING && last != DCS_CELL_MISSING) {
            return false;
        }
        has_figure = has_figure || dated || kind == DCS_CELL_NUMBER;
    }
    return has_figure && row->written == r->last.written;
}

static bool reads_as_data(const reader *r, const dcs_row *row)
{
    const size_t width = r->table->width;
    size_t values = 0;
    for (size_t i = 0; i < row->count; i++) {
        values += *dcs_row_cell(row, i) && dcs_row_kind(row, i) != DCS_CELL_TEXT;
    }
    if (is_like_last_row(r, row)) {
        return true;
    }
    const size_t words = dcs_row_tally(row, DCS_CELL_TEXT);
    if (dcs_reads_as_time(dcs_row_cell(row, 0))) {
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
        if (!dcs_cell_is_whole(cell)) {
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

/* Whether the row is ids of the positions: most of those, or nothing else. A fraction that is no id
 * is a reading. */
static bool names_nodes(reader *r, const dcs_row *row)
{
    size_t node = 0;
    for (size_t i = 0; i < row->count; i++) {
        const char *cell = dcs_row_cell(row, i);
        if (strpbrk(cell, ".,") && dcs_row_kind(row, i) == DCS_CELL_NUMBER &&
            !dcs_ids_find(&r->draft->index, cell, &node)) {
            return false;
        }
    }
    const size_t ids = count_ids(r, row);
    return 2 * ids > r->draft->index.count || (ids == row->count && ids >= 2);
}

/* pandas puts the name of the index alone on a line under the header of a pivot. */
static bool names_index(const reader *r, size_t index, dcs_row *row)
{
    if (index + 1 >= r->table->count || r->table->lines[index].comment) {
        return false;
    }
    dcs_table_split(r->table, index, row);
    const char *name = dcs_row_cell(row, 0);
    return row->count == 1 && dcs_row_kind(row, 0) == DCS_CELL_TEXT && dcs_is_letter(*name) &&
           (dcs_names_time(name, true) ||
            (row->written == r->last.written && row->written > 1 && !strpbrk(name, "0123456789")));
}

/* Whether the first row of numbers, at `index`, is ids. If there is a header above it, only its own
 * words or the ids of the positions can show that. */
static bool is_numeric_header(reader *r, size_t index, bool header_above)
{
    const dcs_table *table = r->table;
    dcs_table_split(table, index, &r->header);
    if (has_time_name(&r->header) || names_index(r, index + 1, &r->row)) {
        return true;
    }
    if (names_nodes(r, &r->header)) {
        if (r->header.count < MANY_IDS) {
            note_first_row(r, true);
        }
        return true;
    }
    const numbering kind = numbering_of(&r->header);
    const char *corner = dcs_row_cell(&r->header, 0);
    if (header_above || index + 1 == table->count || kind == NOT_IDS || dcs_reads_as_time(corner)) {
        return false;
    }
    dcs_table_split(table, index + 1, &r->row);
    if ((!dcs_is_digit(*corner) && dcs_reads_as_time(dcs_row_cell(&r->row, 0))) ||
        (!*corner && (kind == LIKELY_IDS || is_mostly_fractions(&r->row) ||
                      strcmp(dcs_row_cell(&r->row, 0), "0") == 0))) {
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
    if (heads_the_time(dcs_row_cell(row, 0), 0) || (has_time_name(row) && has_ids_name(row))) {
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
    bool repeats = false; /* as the line above a pivot's header repeats the quantity */
    for (; i + 1 < table->count && i < DCS_MAX_TITLE_LINES; i++) {
        dcs_table_split(table, i, &r->row);
        if (!table->lines[i].comment && reads_as_data(r, &r->row)) {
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
            repeats = dcs_row_is_units(&r->row);
        }
    }
    if (best < 3 && is_numeric_header(r, i, header != NO_LINE && !repeats)) {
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

/* The first line that has all the names in `wanted`, or NO_LINE. */
static size_t find_named_header(reader *r, dcs_words wanted)
{
    for (size_t i = 0; i < r->table->count && i < DCS_MAX_TITLE_LINES; i++) {
        dcs_table_split(r->table, i, &r->row);
        size_t names = 0, found = 0;
        for (size_t w = 0; w < wanted.count; w++) {
            const bool named = !dcs_cell_is_whole(wanted.each[w]);
            names += named;
            found += named && dcs_column_named(&r->row, wanted.each[w]) != SIZE_MAX;
        }
        if (names > 0 && found == names && 2 * r->row.count > r->table->width) {
            return i;
        }
    }
    return NO_LINE;
}

/* With the columns given by number, the data starts where the time first starts with a digit. */
static size_t find_numbered_header(reader *r, dcs_words wanted, size_t *first)
{
    const size_t time = strtoul(wanted.each[0], NULL, 10) - 1;
    size_t header = NO_LINE;
    for (size_t i = 0; i < r->table->count && i < DCS_MAX_TITLE_LINES; i++) {
        dcs_table_split(r->table, i, &r->row);
        if (r->table->lines[i].comment || r->row.count < 3) {
            continue;
        }
        if (dcs_is_digit(*dcs_row_cell(&r->row, time)) || is_like_last_row(r, &r->row)) {
            *first = header == NO_LINE ? i : header + 1;
            return header;
        }
        const bool fits = r->row.count + 1 >= r->table->width;
        header = fits && (header == NO_LINE || !dcs_row_is_units(&r->row)) ? i : header;
    }
    return find_header(r, first);
}

static size_t choose_header(reader *r, dcs_words wanted, size_t *first)
{
    const size_t named = wanted.count > 0 ? find_named_header(r, wanted) : NO_LINE;
    if (named != NO_LINE) {
        *first = named + 1;
        return named;
    }
    return wanted.count > 0 && dcs_cell_is_whole(wanted.each[0])
               ? find_numbered_header(r, wanted, first)
               : find_header(r, first);
}

/* Files that were joined end to end repeat a header of words. */
static void drop_repeats(dcs_table *table, const char *header)
{
    size_t kept = 1;
    for (size_t i = 1; i < table->count; i++) {
        table->lines[kept] = table->lines[i];
        kept += strcmp(table->lines[i].text, header) != 0;
    }
    table->count = kept;
}

dcs_code dcs_field_header_read(dcs_table *table, dcs_words wanted, dcs_site_draft *draft,
                               dcs_row *header, dcs_row *first, dcs_error *error)
{
    reader r = {.draft = draft, .table = table};
    r.taken = DCS_TAKE(draft->scratch, bool, draft->index.count);
    DCS_TRY(dcs_row_create(draft->scratch, table, &r.header, error));
    DCS_TRY(dcs_row_create(draft->scratch, table, &r.row, error));
    DCS_TRY(dcs_row_create(draft->scratch, table, &r.last, error));
    size_t last = table->count - 1, start = 0;
    while (table->lines[last].comment) {
        last--;
    }
    dcs_table_split(table, last, &r.last);
    const size_t line = choose_header(&r, wanted, &start);
    const char *text = line == NO_LINE ? NULL : table->lines[line].text;
    r.header.count = 0;
    if (text) {
        dcs_table_split(table, line, &r.header);
        if (r.header.count > 1 && names_index(&r, start, &r.row)) {
            static char time[] = "time";
            r.header.cells[0] = time;
            start++;
        }
    }
    DCS_TRY(dcs_site_start_data(draft, table, start, &r.row, error));
    if (text && dcs_row_tally(&r.header, DCS_CELL_TEXT) > 0) {
        drop_repeats(table, text);
    }
    *header = r.header;
    *first = r.row;
    return DCS_OK;
}
