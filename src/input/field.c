#include "input/field.h"

#include <math.h>
#include <string.h>

#include "input/field_header.h"
#include "text/number.h"
#include "text/scan.h"

/* These keep a snapshot's energy within the bounds of the key `energy`. */
static const double largest_value = 1e27, smallest_peak = 1e-30;

/* Refuses a column that turns out not to be the time that its first cell made it seem. */
static dcs_code check_time(dcs_table *table, const dcs_row *row, size_t i, const dcs_column *column,
                           double *last, dcs_error *error)
{
    const char *cell = dcs_row_cell(row, i);
    if (column->role == DCS_COLUMN_TEXT && dcs_kind_of_cell(cell) == DCS_CELL_NUMBER) {
        return DCS_REFUSE_AT(table->name, table->lines[0].number, error,
                             "column %zu: the value is missing or not a number, unlike that on "
                             "line %zu; mend it, or name the column 'time' if it is that",
                             i + 1, row->line);
    }
    if (i == 0 && column->has_digits && *cell && !strpbrk(cell, "0123456789")) {
        return DCS_REFUSE_AT(table->name, row->line, error,
                             "'%s' is not a time like those above it; if the row is no snapshot, "
                             "remove it or start it with #",
                             dcs_excerpt_of(cell).text);
    }
    if (column->role == DCS_COLUMN_COUNTER) {
        const double before = *last;
        DCS_TRY(dcs_table_number(table, row, i, "", INFINITY, last, error));
        if (*last <= before) {
            return DCS_REFUSE_AT(table->name, row->line, error,
                                 "there is one column more than there are nodes, and the first "
                                 "does not rise as a time would; remove a column, or add a header");
        }
    }
    return DCS_OK;
}

static dcs_code read_snapshots(dcs_table *table, dcs_columns columns, dcs_site_draft *draft,
                               dcs_error *error)
{
    dcs_row row;
    DCS_TRY(dcs_row_create(draft->scratch, table, &row, error));
    double time = -INFINITY;
    for (size_t t = 0; t < table->count; t++) {
        double *snapshot = draft->site.field + t * draft->nodes;
        dcs_table_split(table, t, &row);
        DCS_TRY(dcs_table_check_row(table, &row, columns.count, error));
        for (size_t i = 0; i < columns.count; i++) {
            const dcs_column *column = &columns.each[i];
            DCS_TRY(column->role == DCS_COLUMN_NODE
                        ? dcs_table_number(table, &row, i, column->name, largest_value,
                                           &snapshot[column->node], error)
                        : check_time(table, &row, i, column, &time, error));
        }
    }
    return dcs_table_check_marks(table, error);
}

/* Nothing but the positions or N can show that a first column of numbers is the time. */
static void note_rising_column(const dcs_table *table, dcs_site_draft *draft)
{
    const double *field = draft->site.field;
    const size_t n = draft->nodes;
    bool rising = table->count >= 3;
    for (size_t t = 1; t < table->count && rising; t++) {
        rising = field[t * n] > field[(t - 1) * n];
    }
    if (rising) {
        dcs_note_add(draft->note,
                     "%s: column 1 only rises, but is taken as a node, so name it 'time' if it is "
                     "that",
                     table->name);
    }
}

/* What loggers write where they have no reading. */
static bool is_gap_code(double value)
{
    static const double codes[] = {99,   99.9,   99.99, 999,   999.9, 999.99, 6999,
                                   9999, 9999.9, 32767, 32768, 99999, 999999};
    bool found = false;
    for (size_t i = 0; i < sizeof codes / sizeof *codes; i++) {
        found |= fabs(value) == codes[i];
    }
    return found;
}

/* Such a number is a reading if it lies among the others, as a pressure of 999.9 does. */
static void note_gap_codes(const dcs_table *table, dcs_site_draft *draft)
{
    const double *field = draft->site.field;
    const size_t count = table->count * draft->nodes;
    double least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        if ((field[i] < least || field[i] > most) && !is_gap_code(field[i])) {
            least = fmin(least, field[i]);
            most = fmax(most, field[i]);
        }
    }
    const double span = most - least;
    for (size_t i = 0; i < count && span >= 0; i++) {
        if (field[i] < least - span || field[i] > most + span) {
            dcs_note_add(draft->note,
                         "%s: %g on line %zu is taken as a reading, so remove its row if it marks "
                         "a gap",
                         table->name, field[i], table->lines[i / draft->nodes].number);
            return;
        }
    }
}

/* The second pass makes up for the rounding of the first. */
static double mean_of(const double *values, size_t count)
{
    double mean = 0;
    for (int pass = 0; pass < 2; pass++) {
        double sum = 0;
        for (size_t i = 0; i < count; i++) {
            sum += values[i] - mean;
        }
        mean += sum / (double)count;
    }
    return mean;
}

static dcs_code center_and_check(const dcs_table *table, bool center, dcs_site_draft *draft,
                                 dcs_error *error)
{
    const size_t n = draft->nodes;
    const double mean = center ? mean_of(draft->site.field, table->count * n) : 0;
    const double least = fmax(smallest_peak, 1e-14 * fabs(mean)); /* below it is rounding */
    for (size_t t = 0; t < table->count; t++) {
        double *snapshot = draft->site.field + t * n, peak = 0;
        for (size_t k = 0; k < n; k++) {
            snapshot[k] -= mean;
            peak = fmax(peak, fabs(snapshot[k]));
            draft->mean_energy += snapshot[k] * snapshot[k] / (double)table->count;
        }
        if (peak < least) {
            return DCS_REFUSE_AT(table->name, table->lines[t].number, error,
                                 "the snapshot is all zero (below %.0e)%s, so its NMSE has no "
                                 "meaning; remove the row",
                                 least, center ? " after centring" : "");
        }
    }
    return DCS_OK;
}

dcs_code dcs_field_parse(dcs_text text, bool center, dcs_site_draft *draft, dcs_error *error)
{
    const bool nodes_known = draft->nodes > 0;
    dcs_table table;
    dcs_columns columns;
    DCS_TRY(dcs_table_open(draft->scratch, text, DCS_MAX_COLUMNS, &table, error));
    DCS_TRY(dcs_field_header_read(&table, draft, &columns, error));
    if (table.count > DCS_MAX_FIELD_VALUES / draft->nodes) {
        return DCS_REFUSE(error,
                          "%s: %zu snapshots of %zu nodes are over the limit of %d values; keep "
                          "fewer rows",
                          text.name, table.count, draft->nodes, DCS_MAX_FIELD_VALUES);
    }
    draft->site.snapshots = table.count;
    draft->site.field = DCS_TAKE(draft->pool, double, table.count * draft->nodes);
    DCS_TRY(dcs_pool_check(draft->pool, error));
    DCS_TRY(read_snapshots(&table, columns, draft, error));
    if (!nodes_known && columns.each[0].role == DCS_COLUMN_NODE) {
        note_rising_column(&table, draft);
    }
    note_gap_codes(&table, draft);
    return center_and_check(&table, center, draft, error);
}
