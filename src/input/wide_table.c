/* A field with one snapshot a row and one column a node. */
#include <math.h>
#include <string.h>

#include "input/column_names.h"
#include "input/matching.h"
#include "input/readings.h"
#include "text/labels.h"

typedef struct {
    dcs_table *table;
    const dcs_field_layout *layout;
    dcs_site_draft *draft;
    size_t *node_of; /* for each column, or DCS_NO_NODE */
    dcs_row row;
} reader;

static dcs_code check_names(const reader *r, dcs_error *error)
{
    const dcs_field_layout *layout = r->layout;
    if (layout->count > 2 && dcs_names_ids(layout->columns[0].name) &&
        dcs_is_date_or_clock(layout->columns[layout->count - 1].name)) {
        return DCS_REFUSE_AT(r->table->name, layout->line, error,
                             "the table seems to have one node a row and one time a column; "
                             "transpose it");
    }
    dcs_listing unused = {0};
    for (size_t i = 0; layout->has_header && i < layout->count; i++) {
        const dcs_column *column = &layout->columns[i];
        if (column->role == DCS_COLUMN_NODE && !*column->name) {
            return DCS_REFUSE_AT(r->table->name, layout->line, error,
                                 "column %zu has no id; name it, or remove it", i + 1);
        }
        if (!r->draft->site.ids && dcs_cell_sums_up(column->name)) {
            return DCS_REFUSE_AT(r->table->name, layout->line, error,
                                 "the column '%s' sums up the others; remove it, or rename it if "
                                 "it is a node",
                                 column->name);
        }
        if (i > 0 && column->role == DCS_COLUMN_TEXT && *column->name && !column->has_digits) {
            dcs_listing_quote(&unused, column->name);
        }
    }
    dcs_note_unused(r->draft->note, r->table->name, &unused);
    return DCS_OK;
}

static dcs_code assign_nodes(reader *r, dcs_error *error)
{
    const dcs_field_layout *layout = r->layout;
    dcs_pool *scratch = r->draft->scratch;
    const char **ids = DCS_TAKE(scratch, const char *, layout->count);
    size_t *nodes = DCS_TAKE(scratch, size_t, layout->count), count = 0;
    bool *taken = DCS_TAKE(scratch, bool, layout->count);
    r->node_of = DCS_TAKE(scratch, size_t, layout->count);
    DCS_TRY(dcs_pool_check(scratch, error));
    for (size_t i = 0; i < layout->count; i++) {
        ids[count] = layout->columns[i].name;
        count += layout->columns[i].role == DCS_COLUMN_NODE;
    }
    const dcs_field_ids field = {r->table->name, layout->line, count,
                                 layout->has_header ? ids : NULL, "columns of values"};
    DCS_TRY(dcs_match_nodes(r->draft, field, nodes, error));
    for (size_t i = 0, next = 0; i < layout->count; i++) {
        const bool is_node = layout->columns[i].role == DCS_COLUMN_NODE;
        const size_t node = r->node_of[i] = is_node ? nodes[next++] : DCS_NO_NODE;
        if (node != DCS_NO_NODE && taken[node]) {
            return DCS_REFUSE_AT(r->table->name, layout->line, error,
                                 "two columns have the id '%s'; remove or rename one",
                                 dcs_excerpt_of(layout->columns[i].name).text);
        }
        if (node != DCS_NO_NODE) {
            taken[node] = true;
        }
    }
    return DCS_OK;
}

/* Refuses a column that turns out not to be the time that its first cell made it seem. */
static dcs_code check_time(reader *r, size_t i, double *last, dcs_error *error)
{
    dcs_table *table = r->table;
    const dcs_column *column = &r->layout->columns[i];
    const char *cell = dcs_row_cell(&r->row, i);
    if (column->role == DCS_COLUMN_TEXT && dcs_kind_of_cell(cell) == DCS_CELL_NUMBER) {
        return DCS_REFUSE_AT(table->name, table->lines[0].number, error,
                             "column %zu: the value is not a number, unlike that on line %zu; mend "
                             "it, list it in the key missing if it marks a gap, or name the column "
                             "'time' if it is that",
                             i + 1, r->row.line);
    }
    if (i == 0 && column->role != DCS_COLUMN_NODE && column->has_digits && *cell &&
        !strpbrk(cell, "0123456789")) {
        return DCS_REFUSE_AT(table->name, r->row.line, error,
                             "'%s' is not a time like those above it; if the row is no snapshot, "
                             "remove it or start it with #",
                             dcs_excerpt_of(cell).text);
    }
    if (column->role == DCS_COLUMN_COUNTER) {
        const double before = *last;
        DCS_TRY(dcs_table_number(table, &r->row, i, "", INFINITY, last, error));
        if (*last <= before) {
            return DCS_REFUSE_AT(table->name, r->row.line, error,
                                 "there is one column more than there are nodes, and the first "
                                 "does not rise as a time would; remove a column, or add a header");
        }
    }
    return DCS_OK;
}

static dcs_code read_snapshots(reader *r, dcs_readings *readings, dcs_error *error)
{
    double time = -INFINITY;
    for (size_t t = 0; t < r->table->count; t++) {
        double *snapshot = readings->values + t * readings->nodes;
        dcs_table_split(r->table, t, &r->row);
        readings->lines[t] = r->row.line;
        DCS_TRY(dcs_table_check_row(r->table, &r->row, r->layout->count, error));
        for (size_t i = 0; i < r->layout->count; i++) {
            const size_t node = r->node_of[i];
            DCS_TRY(node == DCS_NO_NODE
                        ? check_time(r, i, &time, error)
                        : dcs_read_value(r->table, r->layout, &r->row, i, &snapshot[node], error));
        }
    }
    return dcs_table_check_marks(r->table, error);
}

/* Leaves the readings without times if two rows have the same. */
static dcs_code read_times(reader *r, dcs_readings *readings, dcs_error *error)
{
    dcs_labels labels = {.pool = r->draft->scratch};
    char *buffer = DCS_TAKE(labels.pool, char, r->table->longest + DCS_MAX_TIME_COLUMNS);
    DCS_TRY(dcs_pool_check(labels.pool, error));
    for (size_t t = 0; t < r->table->count && labels.count == t; t++) {
        uint32_t number = 0;
        dcs_table_split(r->table, t, &r->row);
        DCS_TRY(
            dcs_labels_add(&labels, dcs_time_of_row(r->layout, &r->row, buffer), &number, error));
    }
    return labels.count < r->table->count
               ? DCS_OK
               : dcs_read_times(r->table, r->layout, labels.texts, labels.count, r->draft,
                                &readings->times, error);
}

/* With neither positions nor N, nothing confirms which way round the table is, or that its first
 * column of numbers is a node. */
static void note_unconfirmed(const reader *r, const dcs_readings *readings)
{
    const dcs_field_layout *layout = r->layout;
    const size_t n = readings->nodes;
    bool rising = readings->snapshots >= 3;
    for (size_t t = 1; t < readings->snapshots && rising; t++) {
        rising = readings->values[t * n] > readings->values[(t - 1) * n];
    }
    size_t first = 0;
    while (r->node_of[first] != 0) {
        first++;
    }
    if (rising && layout->time_count == 0) {
        dcs_note_add(r->draft->note,
                     "%s: column %zu only rises, but is taken as a node, so name it 'time' if it "
                     "is that",
                     r->table->name, first + 1);
    }
    if (layout->time_count == 0 &&
        (!layout->has_header || dcs_names_ids(layout->columns[0].name))) {
        dcs_note_add(r->draft->note,
                     "%s is taken as %zu nodes, one a column, and %zu snapshot%s, one a row",
                     r->table->name, n, readings->snapshots, readings->snapshots == 1 ? "" : "s");
    }
}

dcs_code dcs_wide_table_read(dcs_table *table, const dcs_field_layout *layout, dcs_gap_policy gaps,
                             dcs_site_draft *draft, dcs_readings *readings, dcs_error *error)
{
    reader r = {.table = table, .layout = layout, .draft = draft};
    const bool nodes_known = draft->nodes > 0;
    DCS_TRY(dcs_row_create(draft->scratch, table, &r.row, error));
    DCS_TRY(check_names(&r, error));
    DCS_TRY(assign_nodes(&r, error));
    DCS_TRY(dcs_readings_create(table, table->count, draft, readings, error));
    DCS_TRY(read_snapshots(&r, readings, error));
    if (!nodes_known) {
        note_unconfirmed(&r, readings);
    }
    return gaps == DCS_GAPS_FILL && layout->time_count > 0 ? read_times(&r, readings, error)
                                                           : DCS_OK;
}
