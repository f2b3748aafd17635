#include "input/field_survey.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/hash.h"
#include "input/column_names.h"
#include "text/labels.h"
#include "text/number.h"

enum { FIRST_ROWS = 1000, MOST_ROWS = 50000 };

typedef struct {
    const dcs_field_layout *layout;
    const dcs_ids *known;
    dcs_survey *survey;
    dcs_labels times, cells[DCS_MAX_SURVEYED], pairs[DCS_MAX_SURVEYED];
    size_t *crowds; /* for each time */
} counter;

static dcs_code count_cell(counter *c, size_t p, const dcs_row *row, uint32_t time,
                           dcs_error *error)
{
    dcs_profile *profile = &c->survey->profiles[p];
    const char *cell = dcs_row_cell(row, profile->column);
    const dcs_cell_kind kind = dcs_row_kind(row, profile->column);
    double value = 0;
    size_t node = 0;
    dcs_scan_either_mark(cell, &value);
    profile->texts += kind == DCS_CELL_TEXT;
    profile->numbers += kind == DCS_CELL_NUMBER;
    profile->fractions += kind == DCS_CELL_NUMBER && value != floor(value);
    profile->known += dcs_ids_find(c->known, cell, &node);
    uint32_t number = 0;
    DCS_TRY(dcs_labels_add(&c->cells[p], cell, &number, error));
    char pair[24];
    snprintf(pair, sizeof pair, "%x %x", (unsigned)time, (unsigned)number);
    DCS_TRY(dcs_labels_add(&c->pairs[p], pair, &number, error));
    profile->different = c->cells[p].count;
    profile->pairs = c->pairs[p].count;
    return DCS_OK;
}

static dcs_code count_row(counter *c, const dcs_row *row, const char *time, dcs_error *error)
{
    dcs_survey *survey = c->survey;
    uint32_t number = 0;
    DCS_TRY(dcs_labels_add(&c->times, time, &number, error));
    survey->rows++;
    survey->times = c->times.count;
    c->crowds[number]++;
    survey->crowd = c->crowds[number] > survey->crowd ? c->crowds[number] : survey->crowd;
    for (size_t p = 0; p < survey->count; p++) {
        DCS_TRY(count_cell(c, p, row, number, error));
    }
    return DCS_OK;
}

/* The first sample has one row of every `stride`, at a scattered place: even steps could meet the
 * same node each time. */
static bool is_in_first_sample(size_t row, size_t stride)
{
    const size_t block = row / stride;
    return (dcs_hash(DCS_HASH_START, &block, sizeof block) >> 16) % stride == row % stride;
}

static bool may_hold_ids(const counter *c)
{
    bool found = false;
    for (size_t p = 0; p < c->survey->count; p++) {
        const dcs_profile *profile = &c->survey->profiles[p];
        found = found || profile->fractions == 0 ||
                dcs_names_ids(c->layout->columns[profile->column].name);
    }
    return found;
}

static dcs_code take(dcs_pool *pool, const dcs_table *table, counter *c, dcs_error *error)
{
    c->times.pool = pool;
    for (size_t p = 0; p < c->survey->count; p++) {
        c->cells[p].pool = c->pairs[p].pool = pool;
    }
    dcs_row row;
    char *buffer = DCS_TAKE(pool, char, table->longest + DCS_MAX_TIME_COLUMNS);
    c->crowds = DCS_TAKE(pool, size_t, FIRST_ROWS);
    DCS_TRY(dcs_row_create(pool, table, &row, error));
    const size_t stride = (table->count + FIRST_ROWS - 1) / FIRST_ROWS;
    for (size_t t = 0; t < table->count; t++) {
        if (is_in_first_sample(t, stride)) {
            dcs_table_split(table, t, &row);
            DCS_TRY(count_row(c, &row, dcs_time_of_row(c->layout, &row, buffer), error));
        }
    }
    const size_t end = may_hold_ids(c) ? table->count : 0;
    for (size_t t = 0; t < end && c->survey->rows < MOST_ROWS; t++) {
        if (!is_in_first_sample(t, stride)) {
            dcs_table_split(table, t, &row);
            const char *time = dcs_time_of_row(c->layout, &row, buffer);
            DCS_TRY(dcs_labels_have(&c->times, time) ? count_row(c, &row, time, error) : DCS_OK);
        }
    }
    return DCS_OK;
}

dcs_code dcs_survey_take(const dcs_table *table, const dcs_field_layout *layout,
                         const dcs_ids *known, dcs_survey *survey, dcs_error *error)
{
    dcs_pool pool = {0};
    counter c = {.layout = layout, .known = known, .survey = survey};
    const dcs_code code = take(&pool, table, &c, error);
    dcs_pool_release(&pool);
    return code;
}
