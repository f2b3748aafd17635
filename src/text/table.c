#include "text/table.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "text/number.h"
#include "text/scan.h"
#include "text/spelling.h"

/* In order of preference: a comma may be a decimal mark, and a space part of a name. */
static const char separators[] = "\t;|, ";

enum { SEPARATORS = sizeof separators - 1, SAMPLED_LINES = 15 };

/* The bytes of the separator that starts `text`, or 0. */
static size_t separator_length(const char *text, char separator)
{
    if (separator == ' ') {
        return *text == ' ' || *text == '\t' ? dcs_indent(text) : 0;
    }
    return *text == separator;
}

/* Whether `at`, after the cell that began at `cell`, starts a comment as in "1 2 # by the door". */
static bool starts_comment(const char *cell, const char *at)
{
    return at > cell && dcs_is_digit(at[-1]) && (*at == ' ' || *at == '\t') &&
           at[dcs_indent(at)] == '#' && !dcs_is_digit(at[dcs_indent(at) + 1]);
}

static void split(const dcs_line *line, char separator, dcs_row *row)
{
    char *at = memcpy(row->buffer, line->text, strlen(line->text) + 1);
    row->line = line->number;
    row->count = 0;
    row->open_quote = false;
    for (size_t column = 0; at; column++) {
        while (*at != separator || separator == ' ') {
            const size_t space = dcs_space_length(at);
            if (!space) {
                break;
            }
            at += space;
        }
        char *cell = at;
        at += dcs_quoted_length(at);
        row->open_quote = row->open_quote || (at == cell && *at == '"');
        while (*at && !separator_length(at, separator) && !starts_comment(cell, at)) {
            at++;
        }
        char *next = *at && !starts_comment(cell, at) ? at + separator_length(at, separator) : NULL;
        *at = '\0';
        cell = dcs_trim(dcs_unquote(cell));
        if (column < row->capacity) {
            row->cells[column] = cell;
        }
        row->count = *cell ? column + 1 : row->count;
        at = next;
    }
}

void dcs_table_split(const dcs_table *table, size_t index, dcs_row *row)
{
    split(&table->lines[index], table->separator, row);
}

const char *dcs_row_cell(const dcs_row *row, size_t column)
{
    return column < row->count && column < row->capacity ? row->cells[column] : "";
}

dcs_cell_kind dcs_kind_of_cell(const char *cell)
{
    static const char *const gaps[] = {"",     "na",   "nan", "n/a", "#n/a",
                                       "null", "none", "-",   "?",   NULL};
    double value = 0;
    if (dcs_scan_real(cell, '.', &value) || dcs_scan_real(cell, ',', &value)) {
        return DCS_CELL_NUMBER;
    }
    return dcs_is_one_of(cell, gaps) ? DCS_CELL_MISSING : DCS_CELL_TEXT;
}

size_t dcs_row_tally(const dcs_row *row, dcs_cell_kind kind)
{
    size_t tally = 0;
    for (size_t column = 0; column < row->count && column < row->capacity; column++) {
        tally += dcs_kind_of_cell(row->cells[column]) == kind;
    }
    return tally;
}

bool dcs_cell_names(const char *cell, const char *const *names)
{
    static const char *const units[] = {"m",  "km",  "cm", "mm",  "ft",  "deg", "s",
                                        "ms", "min", "h",  "utc", "iso", NULL};
    dcs_excerpt stem = dcs_excerpt_of(cell);
    stem.text[strcspn(stem.text, "([/")] = '\0';
    char *name = dcs_trim(stem.text);
    for (char *at = name; *at; at++) {
        if (strchr("_ -.", *at) && dcs_is_one_of(at + 1, units)) {
            *at = '\0';
            break;
        }
    }
    return dcs_is_one_of(name, names);
}

/* The separator that leaves numbers and the fewest other cells; SEPARATORS if none leaves any. */
static size_t best_separator(const dcs_line *line, dcs_row *row)
{
    size_t best = SEPARATORS, fewest = SIZE_MAX;
    for (size_t s = 0; s < SEPARATORS; s++) {
        if (separators[s] != ' ' && !strchr(line->text, separators[s])) {
            continue;
        }
        split(line, separators[s], row);
        const size_t others = dcs_row_tally(row, DCS_CELL_TEXT);
        if (others < fewest && dcs_row_tally(row, DCS_CELL_NUMBER) > 0) {
            best = s;
            fewest = others;
        }
    }
    return best;
}

/* The most common width of the sampled lines, and how many have it. */
static size_t usual_width(const dcs_line *const *sample, size_t count, char separator, dcs_row *row,
                          size_t *agreeing)
{
    size_t widths[SAMPLED_LINES], usual = 0;
    for (size_t i = 0; i < count; i++) {
        split(sample[i], separator, row);
        widths[i] = row->count;
    }
    *agreeing = 0;
    for (size_t i = 0; i < count; i++) {
        size_t same = 0;
        for (size_t j = 0; j < count; j++) {
            same += widths[j] == widths[i];
        }
        if (same > *agreeing) {
            *agreeing = same;
            usual = widths[i];
        }
    }
    return usual;
}

/* Whether spaces split the line as well as commas do: "A 21,5" is A and 21.5, or "A 21" and 5. */
static bool splits_either_way(const dcs_line *line, dcs_row *row)
{
    split(line, ',', row);
    const size_t others = dcs_row_tally(row, DCS_CELL_TEXT);
    split(line, ' ', row);
    return row->count > 1 && dcs_row_tally(row, DCS_CELL_NUMBER) > 0 &&
           dcs_row_tally(row, DCS_CELL_TEXT) == others;
}

/* If the first and the last row with numbers split either way, the header decides. */
static dcs_code settle_commas(dcs_table *table, const dcs_line *last, dcs_row *row,
                              dcs_error *error)
{
    const dcs_line *line = table->lines;
    while (line < last && (line->comment || best_separator(line, row) == SEPARATORS)) {
        line++;
    }
    if (!splits_either_way(line, row) || !splits_either_way(last, row)) {
        return DCS_OK;
    }
    if (line == table->lines) {
        return DCS_REFUSE_AT(table->name, line->number, error,
                             "the commas may split cells or be decimal marks; add a header");
    }
    table->separator = strchr(line[-1].text, ',') ? ',' : ' ';
    return DCS_OK;
}

/* The last lines with numbers vote, since the first may be titles. A tie goes to the later line. */
static dcs_code detect_layout(dcs_table *table, dcs_row *row, dcs_error *error)
{
    const dcs_line *sample[SAMPLED_LINES];
    size_t choices[SAMPLED_LINES], votes[SEPARATORS] = {0}, count = 0;
    for (size_t i = table->count; i-- > 0 && count < SAMPLED_LINES;) {
        const dcs_line *line = &table->lines[i];
        const size_t choice = line->comment ? SEPARATORS : best_separator(line, row);
        if (choice < SEPARATORS) {
            sample[count] = line;
            choices[count++] = choice;
            votes[choice]++;
        }
    }
    for (size_t i = 0, most = 0; i < count; i++) {
        if (votes[choices[i]] > most) {
            most = votes[choices[i]];
            table->separator = separators[choices[i]];
        }
    }
    if (count > 0 && table->separator == ',') {
        DCS_TRY(settle_commas(table, sample[0], row, error));
    }
    size_t agreeing = 0, agreeing_if_spaces = 0;
    table->width = usual_width(sample, count, table->separator, row, &agreeing);
    if (table->separator == '\t' && agreeing < count) {
        /* Columns that are lined up by eye have one tab here and two there. */
        const size_t width = usual_width(sample, count, ' ', row, &agreeing_if_spaces);
        if (agreeing_if_spaces == count) {
            table->separator = ' ';
            table->width = width;
        }
    }
    return DCS_OK;
}

/* Empty cells, or a rule drawn under the header. */
static bool is_blank(const char *line)
{
    const char *filling = strstr(line, "--") || strstr(line, "==") ? ",;|\"-=+:" : ",;|\"";
    for (size_t gap = 1; gap > 0; line += gap) {
        gap = *line && strchr(filling, *line) ? 1 : dcs_space_length(line);
    }
    return !*line;
}

/* As in #N/A, #DIV/0! and #NAME?. */
static bool is_spreadsheet_error(const char *text)
{
    const size_t length = strspn(text + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    const char end = text[1 + length];
    return length >= 3 && (end == '!' || end == '?' || text[2] == '/');
}

static dcs_code index_lines(dcs_pool *pool, char *rest, dcs_table *table, dcs_error *error)
{
    size_t room = 1;
    for (const char *end = strchr(rest, '\n'); end; end = strchr(end + 1, '\n')) {
        room += end[1] != '\n';
    }
    table->lines = DCS_TAKE(pool, dcs_line, room);
    DCS_TRY(dcs_pool_check(pool, error));
    for (size_t number = 1; *rest; number++) {
        const char *text = dcs_next_line(&rest), *start = text + dcs_indent(text);
        const bool comment = *start == '#' && !is_spreadsheet_error(start);
        text = comment ? start + 1 : text;
        if (!is_blank(text)) {
            const size_t length = strlen(text);
            table->longest = length > table->longest ? length : table->longest;
            table->lines[table->count++] = (dcs_line){number, text, comment};
        }
    }
    return DCS_OK;
}

dcs_code dcs_row_create(dcs_pool *pool, const dcs_table *table, dcs_row *row, dcs_error *error)
{
    const size_t possible = table->longest + 1;
    *row = (dcs_row){.capacity = possible < table->max_width ? possible : table->max_width};
    row->cells = DCS_TAKE(pool, char *, row->capacity);
    row->buffer = DCS_TAKE(pool, char, table->longest + 1);
    return dcs_pool_check(pool, error);
}

dcs_code dcs_table_open(dcs_pool *pool, dcs_text text, size_t max_width, dcs_table *table,
                        dcs_error *error)
{
    *table = (dcs_table){.name = text.name, .separator = ' ', .max_width = max_width};
    DCS_TRY(index_lines(pool, text.text, table, error));
    dcs_row row;
    DCS_TRY(dcs_row_create(pool, table, &row, error));
    DCS_TRY(detect_layout(table, &row, error));
    if (table->width == 0) {
        return DCS_REFUSE(error,
                          "%s: the file has no row with a plain number; write one row a line, with "
                          "numbers such as 21.5 split by commas, semicolons, tabs or spaces%s",
                          table->name,
                          table->count > 0 && table->lines[table->count - 1].comment
                              ? "; # starts a comment, so quote an id that starts with it"
                              : "");
    }
    if (table->width > max_width) {
        return DCS_REFUSE(error, "%s: the table has %zu columns, over the limit of %zu; use fewer",
                          table->name, table->width, max_width);
    }
    return DCS_OK;
}

void dcs_table_keep_from(dcs_table *table, size_t first)
{
    size_t kept = 0;
    for (size_t i = first; i < table->count; i++) {
        if (!table->lines[i].comment) {
            table->lines[kept++] = table->lines[i];
        }
    }
    table->count = kept;
}

bool dcs_cell_sums_up(const char *cell)
{
    static const char *const summaries[] = {"total", "totals", "sum", "mean", "average", NULL};
    return dcs_is_one_of(cell, summaries);
}

bool dcs_row_is_units(const dcs_row *row)
{
    const char *last = dcs_row_cell(row, row->count - 1);
    return row->count >= 2 && strcmp(last, dcs_row_cell(row, row->count - 2)) == 0 &&
           dcs_kind_of_cell(last) == DCS_CELL_TEXT && !dcs_is_digit(last[*last == '-']) &&
           !strpbrk(dcs_row_cell(row, 0), "0123456789") && dcs_row_tally(row, DCS_CELL_NUMBER) == 0;
}

dcs_code dcs_table_check_row(const dcs_table *table, const dcs_row *row, size_t width,
                             dcs_error *error)
{
    const char *first = dcs_row_cell(row, 0);
    if (row->open_quote) {
        return DCS_REFUSE_AT(
            table->name, row->line, error,
            "a quote is not closed on this line; close it, and keep each cell on one line");
    }
    const bool words =
        row->count != width && !dcs_is_digit(*first) && dcs_row_tally(row, DCS_CELL_NUMBER) == 0;
    if (words || dcs_cell_sums_up(first)) {
        return DCS_REFUSE_AT(table->name, row->line, error,
                             "the row that starts with '%s' %s; remove it, or start it with #",
                             dcs_excerpt_of(first).text,
                             words ? "has no values" : "sums up the others");
    }
    if (row->count > width) {
        return DCS_REFUSE_AT(table->name, row->line, error,
                             "the row has %zu cells, but the table has %zu column%s; remove the "
                             "extra cells, and quote any name or number that holds the separator",
                             row->count, width, width == 1 ? "" : "s");
    }
    return DCS_OK;
}

/* Whether the number `cell`, with its point or comma at `mark`, reads like 1,234. */
static bool may_group_thousands(const char *cell, const char *mark)
{
    cell += strcspn(cell, "0123456789.,");
    return mark > cell && mark - cell <= 3 && *cell != '0' && strlen(mark + 1) == 3 &&
           strspn(mark + 1, "0123456789") == 3;
}

static dcs_code read_number(dcs_table *table, size_t line, const char *cell, double *value,
                            dcs_error *error)
{
    const char *mark = strpbrk(cell, ".,");
    if (!dcs_scan_real(cell, mark && *mark == ',' ? ',' : '.', value)) {
        return dcs_kind_of_cell(cell) != DCS_CELL_MISSING
                   ? dcs_parse_real(cell, value, error)
                   : DCS_REFUSE(error, "the value is missing%s%s%s; fill it in, or remove the row",
                                *cell ? " ('" : "", cell, *cell ? "')" : "");
    }
    if (!mark) {
        table->marks.some_lack_one = true;
        return DCS_OK;
    }
    if (!table->marks.first) {
        table->marks.first = *mark;
        table->marks.line = line;
    }
    table->marks.decimal = table->marks.decimal || !may_group_thousands(cell, mark);
    if (*mark != table->marks.first) {
        return DCS_REFUSE(error,
                          "'%s' has a %s, but a number on line %zu has a %s; use one decimal mark "
                          "throughout, and no thousands separator",
                          dcs_excerpt_of(cell).text, *mark == ',' ? "comma" : "point",
                          table->marks.line, *mark == ',' ? "point" : "comma");
    }
    return DCS_OK;
}

dcs_code dcs_table_number(dcs_table *table, const dcs_row *row, size_t column, const char *label,
                          double limit, double *value, dcs_error *error)
{
    dcs_code code = read_number(table, row->line, dcs_row_cell(row, column), value, error);
    if (code == DCS_OK && fabs(*value) > limit) {
        code = dcs_check_bounds(*value, (dcs_bounds){.least = -limit, .most = limit}, error);
    }
    if (code != DCS_OK) {
        dcs_error_prefix(error, "%s, line %zu: column %zu%s%s%s", table->name, row->line,
                         column + 1, *label ? " (" : "", dcs_excerpt_of(label).text,
                         *label ? ")" : "");
    }
    return code;
}

dcs_code dcs_table_check_marks(const dcs_table *table, dcs_error *error)
{
    /* Semicolons between cells are the sign of a locale that writes 1.234,5. */
    const bool foreign = table->separator == ';'
                             ? table->marks.first == '.' && table->marks.some_lack_one
                             : table->marks.first == ',';
    if (foreign && !table->marks.decimal) {
        const bool comma = table->marks.first == ',';
        return DCS_REFUSE_AT(table->name, table->marks.line, error,
                             "every %s in a number has three digits after it, so it may be a "
                             "decimal mark or a thousands separator; write %s or 1234",
                             comma ? "comma" : "point", comma ? "1.234" : "1,234");
    }
    return DCS_OK;
}
