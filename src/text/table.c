#include "text/table.h"

#include <stdint.h>
#include <string.h>

#include "text/cells.h"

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
        row->written = column + 1;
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

/* The row's cells of text, and the separators in them that are preferred to separators[s]. */
static size_t count_leftovers(const dcs_row *row, size_t s)
{
    size_t count = 0;
    for (size_t i = 0; i < row->count && i < row->capacity; i++) {
        if (dcs_row_kind(row, i) == DCS_CELL_TEXT) {
            count++;
            for (const char *at = row->cells[i]; *at; at++) {
                count += memchr(separators, *at, s) != NULL;
            }
        }
    }
    return count;
}

/* The separator that leaves numbers and the fewest leftovers; SEPARATORS if none leaves any. */
static size_t best_separator(const dcs_line *line, dcs_row *row)
{
    size_t best = SEPARATORS, fewest = SIZE_MAX;
    for (size_t s = 0; s < SEPARATORS; s++) {
        if (separators[s] != ' ' && !strchr(line->text, separators[s])) {
            continue;
        }
        split(line, separators[s], row);
        const size_t others = count_leftovers(row, s);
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

/* Whether the sampled lines have as many tabs each, so that their widths differ by gaps alone. */
static bool tabs_agree(const dcs_line *const *sample, size_t count, dcs_row *row)
{
    bool agree = true;
    for (size_t i = 0; i < count && agree; i++) {
        const size_t before = row->written;
        split(sample[i], '\t', row);
        agree = i == 0 || row->written == before;
    }
    return agree;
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
    if (table->separator == '\t' && agreeing < count && !tabs_agree(sample, count, row)) {
        /* Columns that are lined up by eye have one tab here and two there. */
        const size_t width = usual_width(sample, count, ' ', row, &agreeing_if_spaces);
        if (agreeing_if_spaces == count) {
            table->separator = ' ';
            table->width = width;
        }
    }
    if (count > 0) {
        split(sample[0], table->separator, row);
        table->written = row->written;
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
    const size_t most = table->rules.max_width;
    *row = (dcs_row){.capacity = possible < most ? possible : most, .rules = table->rules};
    row->cells = DCS_TAKE(pool, char *, row->capacity);
    row->buffer = DCS_TAKE(pool, char, table->longest + 1);
    return dcs_pool_check(pool, error);
}

dcs_code dcs_table_open(dcs_pool *pool, dcs_text text, dcs_table_rules rules, dcs_table *table,
                        dcs_error *error)
{
    *table = (dcs_table){.name = text.name, .separator = ' ', .rules = rules};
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
    if (table->width > rules.max_width) {
        return DCS_REFUSE(error, "%s: the table has %zu columns, over the limit of %zu; use fewer",
                          table->name, table->width, rules.max_width);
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
