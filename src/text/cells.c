#include "text/cells.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "text/angle.h"
#include "text/number.h"
#include "text/spelling.h"
#include "text/times.h"

dcs_cell_kind dcs_kind_of_cell(const char *cell)
{
    static const char *const gaps[] = {"",     "na",      "nan", "-nan", "n/a", "#n/a", "n.a.",
                                       "<na>", "null",    "\\N", "none", "nil", "-",    "--",
                                       "---",  "missing", "–",   "—",    "?",   ".",    NULL};
    double value = 0;
    if (dcs_scan_either_mark(cell, &value)) {
        return DCS_CELL_NUMBER;
    }
    return dcs_is_one_of(cell, gaps) ? DCS_CELL_MISSING : DCS_CELL_TEXT;
}

/* Numbers are compared in single precision, in which -99.99 was often kept: -99.989998. */
static bool is_listed(const char *cell, dcs_words codes)
{
    double value = 0, code = 0;
    const bool number = codes.count > 0 && dcs_scan_either_mark(cell, &value);
    const bool single = fabs(value) >= FLT_MIN && fabs(value) <= FLT_MAX;
    bool found = false;
    for (size_t i = 0; i < codes.count && !found; i++) {
        found = number ? dcs_scan_either_mark(codes.each[i], &code) &&
                             (single && fabs(code) <= FLT_MAX ? (float)code == (float)value
                                                              : code == value)
                       : dcs_compare_words(cell, codes.each[i]) == 0;
    }
    return found;
}

dcs_cell_kind dcs_row_kind(const dcs_row *row, size_t column)
{
    const char *cell = dcs_row_cell(row, column);
    const dcs_cell_kind kind = dcs_kind_of_cell(cell);
    if (kind != DCS_CELL_TEXT) {
        return kind;
    }
    dcs_angle angle;
    const bool like_an_id = !cell[strspn(cell, "0123456789NSEWnsewd-")]; /* as in N1 */
    if (row->rules.angles && !(like_an_id && strlen(cell) < 6) && dcs_scan_angle(cell, &angle)) {
        return DCS_CELL_NUMBER;
    }
    return is_listed(cell, row->rules.missing) ? DCS_CELL_MISSING : DCS_CELL_TEXT;
}

size_t dcs_row_tally(const dcs_row *row, dcs_cell_kind kind)
{
    size_t tally = 0;
    for (size_t column = 0; column < row->count && column < row->capacity; column++) {
        tally += dcs_row_kind(row, column) == kind;
    }
    return tally;
}

bool dcs_cell_is_whole(const char *cell)
{
    return *cell && !cell[strspn(cell, "0123456789")];
}

/* Cuts the unit off `name`, in place, and returns it. */
static char *cut_unit(char *name)
{
    static const char *const units[] = {"m",  "km",  "cm", "mm",  "ft",  "deg", "s",
                                        "ms", "min", "h",  "utc", "iso", NULL};
    char *unit = name + strcspn(name, "([/");
    if (*unit) {
        *unit++ = '\0';
        unit[strcspn(unit, ")]")] = '\0';
    }
    for (char *at = dcs_trim(name); *at; at++) {
        if (strchr("_ -.", *at) && dcs_is_one_of(at + 1, units)) {
            *at = '\0';
            return at + 1;
        }
    }
    return dcs_trim(unit);
}

bool dcs_cell_names(const char *cell, const char *const *names)
{
    dcs_excerpt name = dcs_excerpt_of(cell);
    cut_unit(name.text);
    return dcs_is_one_of(name.text + dcs_indent(name.text), names);
}

dcs_excerpt dcs_cell_unit(const char *cell)
{
    dcs_excerpt name = dcs_excerpt_of(cell);
    return dcs_excerpt_of(cut_unit(name.text));
}

bool dcs_cell_sums_up(const char *cell)
{
    static const char *const summaries[] = {"total", "totals", "sum", "mean", "average", NULL};
    return dcs_is_one_of(cell, summaries);
}

/* No column is named so. */
static bool is_surely_unit(const char *cell)
{
    static const char *const units[] = {"-", "--", "---", "–", "—", "%", "degC", "m/s", NULL};
    return (*cell && strchr("([", *cell)) || strncmp(cell, "°", strlen("°")) == 0 ||
           dcs_is_one_of(cell, units);
}

bool dcs_row_is_units(const dcs_row *row)
{
    if (row->count < 2 || strpbrk(dcs_row_cell(row, 0), "0123456789") ||
        dcs_row_tally(row, DCS_CELL_NUMBER) > 0) {
        return false;
    }
    size_t filled = 0, sure = 0;
    for (size_t i = 0; i < row->count; i++) {
        const char *cell = dcs_row_cell(row, i);
        filled += *cell != '\0';
        sure += is_surely_unit(cell);
        if (dcs_is_date_or_clock(cell)) {
            return false;
        }
    }
    const char *last = dcs_row_cell(row, row->count - 1);
    const bool repeated = strcmp(last, dcs_row_cell(row, row->count - 2)) == 0;
    return sure > 0 || ((repeated || filled == 1) && !dcs_is_digit(last[*last == '-']) &&
                        dcs_row_kind(row, row->count - 1) == DCS_CELL_TEXT);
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
    const bool words = row->count != width && !dcs_is_digit(*first) &&
                       (row->written < width || row->count > width) &&
                       dcs_row_tally(row, DCS_CELL_NUMBER) == 0;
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

dcs_code dcs_table_blame(const dcs_table *table, const dcs_row *row, size_t column,
                         const char *label, dcs_error *error)
{
    dcs_error_prefix(error, "%s, line %zu: column %zu%s%s%s", table->name, row->line, column + 1,
                     *label ? " (" : "", dcs_excerpt_of(label).text, *label ? ")" : "");
    return DCS_BAD_INPUT;
}

dcs_code dcs_table_number(dcs_table *table, const dcs_row *row, size_t column, const char *label,
                          double limit, double *value, dcs_error *error)
{
    dcs_code code = read_number(table, row->line, dcs_row_cell(row, column), value, error);
    if (code == DCS_OK && fabs(*value) > limit) {
        code = dcs_check_bounds(*value, (dcs_bounds){.least = -limit, .most = limit}, error);
    }
    return code == DCS_OK ? DCS_OK : dcs_table_blame(table, row, column, label, error);
}

dcs_code dcs_table_reading(dcs_table *table, const dcs_row *row, size_t column, const char *label,
                           double *value, dcs_error *error)
{
    const char *cell = dcs_row_cell(row, column);
    if (column >= row->written || (table->separator == ' ' && column >= row->count)) {
        dcs_error_set(error, DCS_BAD_INPUT,
                      "the row ends before this column; give it all its cells, with NA for a gap");
        return dcs_table_blame(table, row, column, label, error);
    }
    *value = NAN;
    if (is_listed(cell, table->rules.missing) ||
        read_number(table, row->line, cell, value, NULL) == DCS_OK) {
        return DCS_OK;
    }
    const dcs_cell_kind kind = dcs_kind_of_cell(cell);
    if (kind == DCS_CELL_MISSING) {
        return DCS_OK;
    }
    if (kind == DCS_CELL_TEXT && !dcs_is_digit(cell[*cell == '-'])) {
        const dcs_excerpt shown = dcs_excerpt_of(cell);
        const char *quote = strpbrk(cell, "#;, ") ? "\"" : "";
        dcs_error_set(error, DCS_BAD_INPUT,
                      "'%s' is not a number; if it marks a gap, set missing = %s%s%s", shown.text,
                      quote, shown.text, quote);
        return dcs_table_blame(table, row, column, label, error);
    }
    return dcs_table_number(table, row, column, label, INFINITY, value, error);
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
