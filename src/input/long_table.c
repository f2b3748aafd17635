/* A field with one reading a row. The rows of one instant are a snapshot. */
#include <math.h>

#include "input/matching.h"
#include "input/readings.h"
#include "text/labels.h"
#include "text/number.h"

/* A row. `time` and `node` are numbers of labels at first, and then of a snapshot and a node. */
typedef struct {
    uint32_t time, node;
    double value;
} entry;

static const uint32_t left_out = UINT32_MAX; /* as a node */

typedef struct {
    dcs_table *table;
    const dcs_field_layout *layout;
    dcs_site_draft *draft;
    entry *entries; /* one for each line of the table */
    dcs_labels times, ids;
    size_t snapshots;
    double *instants; /* of the snapshots, or NULL */
} reader;

static dcs_code check_key(const reader *r, const dcs_row *row, size_t column, dcs_error *error)
{
    const char *cell = dcs_row_cell(row, column);
    const bool is_id = column == r->layout->node; /* NA may be an id */
    if (*cell && (is_id || dcs_is_digit(*cell) || dcs_kind_of_cell(cell) != DCS_CELL_MISSING)) {
        return DCS_OK;
    }
    dcs_error_set(error, DCS_BAD_INPUT, "the %s is missing; give it, or remove the row",
                  is_id ? "id" : "time");
    return dcs_table_blame(r->table, row, column, r->layout->columns[column].name, error);
}

static dcs_code read_entries(reader *r, dcs_error *error)
{
    const dcs_field_layout *layout = r->layout;
    dcs_pool *scratch = r->draft->scratch;
    dcs_row row;
    char *buffer = DCS_TAKE(scratch, char, r->table->longest + DCS_MAX_TIME_COLUMNS);
    r->entries = DCS_TAKE(scratch, entry, r->table->count);
    DCS_TRY(dcs_row_create(scratch, r->table, &row, error));
    for (size_t i = 0; i < r->table->count; i++) {
        entry *e = &r->entries[i];
        dcs_table_split(r->table, i, &row);
        DCS_TRY(dcs_table_check_row(r->table, &row, layout->count, error));
        for (size_t part = 0; part < layout->time_count; part++) {
            DCS_TRY(check_key(r, &row, layout->time[part], error));
        }
        DCS_TRY(check_key(r, &row, layout->node, error));
        DCS_TRY(dcs_labels_add(&r->times, dcs_time_of_row(layout, &row, buffer), &e->time, error));
        DCS_TRY(dcs_labels_add(&r->ids, dcs_row_cell(&row, layout->node), &e->node, error));
        DCS_TRY(dcs_read_value(r->table, layout, &row, layout->value, &e->value, error));
    }
    return dcs_table_check_marks(r->table, error);
}

/* The ids are sorted first, so that nothing depends on the order of the rows. */
static dcs_code assign_nodes(reader *r, dcs_error *error)
{
    dcs_pool *scratch = r->draft->scratch;
    const size_t count = r->ids.count;
    if (!r->draft->site.ids) {
        DCS_TRY(dcs_ids_simplify(scratch, r->ids.texts, count, error));
    }
    const size_t *order = dcs_ids_order(scratch, r->ids.texts, count);
    const char **sorted = DCS_TAKE(scratch, const char *, count);
    size_t *nodes = DCS_TAKE(scratch, size_t, count);
    uint32_t *node_of = DCS_TAKE(scratch, uint32_t, count);
    DCS_TRY(dcs_pool_check(scratch, error));
    for (size_t i = 0; i < count; i++) {
        sorted[i] = r->ids.texts[order[i]];
    }
    const dcs_field_ids field = {r->table->name, r->layout->line, count, sorted, "sorted ids"};
    DCS_TRY(dcs_match_nodes(r->draft, field, nodes, error));
    for (size_t i = 0; i < count; i++) {
        node_of[order[i]] = nodes[i] == DCS_NO_NODE ? left_out : (uint32_t)nodes[i];
    }
    for (size_t i = 0; i < r->table->count; i++) {
        r->entries[i].node = node_of[r->entries[i].node];
    }
    return DCS_OK;
}

/* Times that are written differently may be one instant. Those of nodes that were left out make no
 * snapshots. */
static dcs_code assign_snapshots(reader *r, dcs_error *error)
{
    dcs_pool *scratch = r->draft->scratch;
    const size_t count = r->times.count;
    double *times = NULL;
    DCS_TRY(dcs_read_times(r->table, r->layout, r->times.texts, count, r->draft, &times, error));
    const size_t *order = times ? dcs_order_by_time(scratch, times, count) : NULL;
    bool *used = DCS_TAKE(scratch, bool, count);
    uint32_t *snapshot_of = DCS_TAKE(scratch, uint32_t, count);
    r->instants = times ? DCS_TAKE(scratch, double, count) : NULL;
    DCS_TRY(dcs_pool_check(scratch, error));
    for (size_t i = 0; i < r->table->count; i++) {
        used[r->entries[i].time] |= r->entries[i].node != left_out;
    }
    for (size_t i = 0; i < count; i++) {
        const size_t label = order ? order[i] : i;
        if (!used[label]) {
            continue;
        }
        r->snapshots += !times || r->snapshots == 0 || times[label] > r->instants[r->snapshots - 1];
        snapshot_of[label] = (uint32_t)r->snapshots - 1;
        if (times) {
            r->instants[r->snapshots - 1] = times[label];
        }
    }
    for (size_t i = 0; i < r->table->count; i++) {
        r->entries[i].time = snapshot_of[r->entries[i].time];
    }
    if (!times) {
        dcs_note_add(r->draft->note,
                     "%s: not all times are numbers or dates such as 2014-01-31 06:00, so the "
                     "snapshots are in the order in which they first appear",
                     r->table->name);
    }
    return DCS_OK;
}

/* Clocks are aligned if most rows are at an instant that more than half of the nodes share. */
static dcs_code check_clocks(const reader *r, dcs_error *error)
{
    size_t *crowds = DCS_TAKE(r->draft->scratch, size_t, r->snapshots), rows = 0, lonely = 0;
    DCS_TRY(dcs_pool_check(r->draft->scratch, error));
    for (size_t i = 0; i < r->table->count; i++) {
        crowds[r->entries[i].time] += r->entries[i].node != left_out;
    }
    for (size_t t = 0; t < r->snapshots; t++) {
        rows += crowds[t];
        lonely += 2 * crowds[t] <= r->draft->nodes ? crowds[t] : 0;
    }
    if (2 * lonely <= rows) {
        return DCS_OK;
    }
    return DCS_REFUSE(error,
                      "%s: the nodes' clocks are not aligned: %zu of the %zu readings are at times "
                      "that at most half of the %zu nodes share; round the times to a common step, "
                      "or set gaps = fill to interpolate every node to every time",
                      r->table->name, lonely, rows, r->draft->nodes);
}

static dcs_code refuse_conflict(const reader *r, size_t later, dcs_error *error)
{
    const entry *second = &r->entries[later], *first = r->entries;
    while (first->time != second->time || first->node != second->node || isnan(first->value)) {
        first++;
    }
    return DCS_REFUSE_AT(r->table->name, r->table->lines[later].number, error,
                         "the reading of '%s' is given twice for one time, as %s here and as %s on "
                         "line %zu; remove one or average them, keep the rows of one quantity, or "
                         "give field_columns every column "
                         "of the time",
                         dcs_excerpt_of(r->draft->site.ids[second->node]).text,
                         dcs_format_real(second->value).text, dcs_format_real(first->value).text,
                         r->table->lines[first - r->entries].number);
}

/* A reading may be given again with the same value, or as a gap. */
static dcs_code place_entries(const reader *r, dcs_readings *readings, dcs_error *error)
{
    for (size_t i = 0; i < readings->snapshots * readings->nodes; i++) {
        readings->values[i] = NAN;
    }
    for (size_t i = 0; i < r->table->count; i++) {
        const entry e = r->entries[i];
        if (e.node == left_out) {
            continue;
        }
        double *value = &readings->values[e.time * readings->nodes + e.node];
        if (islessgreater(*value, e.value)) {
            return refuse_conflict(r, i, error);
        }
        *value = isnan(e.value) ? *value : e.value;
        if (readings->lines[e.time] == 0) {
            readings->lines[e.time] = r->table->lines[i].number;
        }
    }
    return DCS_OK;
}

dcs_code dcs_long_table_read(dcs_table *table, const dcs_field_layout *layout, dcs_gap_policy gaps,
                             dcs_site_draft *draft, dcs_readings *readings, dcs_error *error)
{
    reader r = {table, layout, draft, .times.pool = draft->scratch, .ids.pool = draft->scratch};
    DCS_TRY(read_entries(&r, error));
    DCS_TRY(assign_nodes(&r, error));
    DCS_TRY(assign_snapshots(&r, error));
    if (gaps != DCS_GAPS_FILL) {
        DCS_TRY(check_clocks(&r, error));
    }
    DCS_TRY(dcs_readings_create(table, r.snapshots, draft, readings, error));
    readings->times = r.instants;
    return place_entries(&r, readings, error);
}
