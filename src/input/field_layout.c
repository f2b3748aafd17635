#include "input/field_layout.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "input/column_names.h"
#include "input/field_header.h"
#include "input/field_survey.h"
#include "text/spelling.h"

typedef struct {
    const dcs_table *table;
    dcs_site_draft *draft;
    dcs_field_layout *layout;
    dcs_row header, first;
    bool time_is_guessed; /* no column has the name or the look of a time */
    dcs_survey survey;
} decision;

static bool is_time(const dcs_field_layout *layout, size_t column)
{
    bool found = false;
    for (size_t i = 0; i < layout->time_count; i++) {
        found = found || layout->time[i] == column;
    }
    return found;
}

static size_t count_node_columns(const dcs_field_layout *layout)
{
    size_t count = 0;
    for (size_t i = 0; i < layout->count; i++) {
        count += layout->columns[i].role == DCS_COLUMN_NODE;
    }
    return count;
}

static dcs_listing list_time(const dcs_field_layout *layout)
{
    dcs_listing listing = {0};
    for (size_t i = 0; i < layout->time_count; i++) {
        const size_t column = layout->time[i];
        /* A date and its clock time may share a name. */
        if (i == 0 || layout->columns[column].name != layout->columns[column - (column > 0)].name ||
            !*layout->columns[column].name) {
            dcs_listing_add(&listing, dcs_column_title(layout, column).text);
        }
    }
    return listing;
}

/* ---- 1. The key field_columns decides ---- */

/* Words are names before they are numbers, unless all are numbers. */
static dcs_code find_column(const decision *d, const char *word, bool numbered, size_t *column,
                            dcs_error *error)
{
    const dcs_field_layout *layout = d->layout;
    const size_t cell = numbered ? SIZE_MAX : dcs_column_named(&d->header, word);
    const unsigned long number = dcs_cell_is_whole(word) ? strtoul(word, NULL, 10) : 0;
    dcs_listing names = {0};
    for (*column = 0; *column < layout->count; ++*column) {
        const char *name = layout->columns[*column].name;
        if (cell == SIZE_MAX ? *column + 1 == number : name == d->header.cells[cell]) {
            return DCS_OK;
        }
        dcs_listing_add(&names, dcs_column_title(layout, *column).text);
    }
    return DCS_REFUSE_AT(d->table->name, layout->line, error,
                         "field_columns has '%s', and there is no such column; take three of %s",
                         dcs_excerpt_of(word).text, dcs_listing_text(&names));
}

static dcs_code follow_key(decision *d, dcs_words wanted, dcs_error *error)
{
    dcs_field_layout *layout = d->layout;
    if (wanted.count < 3 || wanted.count > DCS_MAX_TIME_COLUMNS + 1) {
        return DCS_REFUSE(error,
                          "field_columns has %zu word%s; give the columns of the time (up to %d), "
                          "the node and the value, or the word wide",
                          wanted.count, wanted.count == 1 ? "" : "s", DCS_MAX_TIME_COLUMNS - 1);
    }
    bool numbered = true;
    for (size_t i = 0; i < wanted.count; i++) {
        numbered = numbered && dcs_cell_is_whole(wanted.each[i]);
    }
    size_t columns[DCS_MAX_TIME_COLUMNS + 1];
    for (size_t i = 0; i < wanted.count; i++) {
        DCS_TRY(find_column(d, wanted.each[i], numbered, &columns[i], error));
        for (size_t j = 0; j < i; j++) {
            if (columns[j] == columns[i]) {
                return DCS_REFUSE(error, "field_columns has column %zu twice; give each once",
                                  columns[i] + 1);
            }
        }
    }
    layout->is_long = true;
    layout->time_count = wanted.count - 2;
    memcpy(layout->time, columns, layout->time_count * sizeof *columns);
    layout->node = columns[wanted.count - 2];
    layout->value = columns[wanted.count - 1];
    const size_t clock = columns[0] + 1;
    if (clock < layout->count && *layout->columns[clock].name && !is_time(layout, clock) &&
        layout->columns[clock].name == layout->columns[columns[0]].name) {
        layout->time[layout->time_count++] = clock;
    }
    return DCS_OK;
}

/* ---- 2. A header that names the nodes of the positions is that of a wide table ---- */

static bool names_known_nodes(const decision *d)
{
    size_t known = 0, node = 0;
    for (size_t i = 0; i < d->layout->count; i++) {
        known += dcs_ids_find(&d->draft->index, d->layout->columns[i].name, &node);
    }
    return known >= 2 && 2 * known > count_node_columns(d->layout);
}

/* ---- 3. A table with a column of ids is long ---- */

static bool is_named_ids(const decision *d, size_t column)
{
    return dcs_names_ids(d->layout->columns[column].name);
}

/* Takes the first column of numbers for the time if no other is, and surveys the columns that could
 * hold ids: those that are named so, and the first of the others. */
static dcs_code survey_columns(decision *d, dcs_error *error)
{
    dcs_field_layout *layout = d->layout;
    d->time_is_guessed = layout->time_count == 0;
    if (d->time_is_guessed) {
        size_t i = 0;
        while (i < layout->count &&
               (layout->columns[i].role != DCS_COLUMN_NODE || is_named_ids(d, i))) {
            i++;
        }
        layout->time[layout->time_count++] = i < layout->count ? i : 0;
    }
    dcs_survey *survey = &d->survey;
    for (size_t i = 0; i < layout->count && survey->count < DCS_MAX_SURVEYED; i++) {
        if ((d->time_is_guessed || !is_time(layout, i)) &&
            (survey->count < DCS_MAX_SURVEYED / 2 || is_named_ids(d, i))) {
            survey->profiles[survey->count++].column = i;
        }
    }
    return dcs_survey_take(d->table, layout, &d->draft->index, survey, error);
}

static bool is_text(const dcs_profile *p)
{
    return p->texts > p->numbers;
}

/* Times and ids both recur, the id tells apart the rows of one time, and a time has most ids. */
static bool forms_grid(const dcs_survey *s, const dcs_profile *p)
{
    return 3 * s->times <= 2 * s->rows && 3 * p->different <= 2 * s->rows &&
           10 * p->pairs >= 9 * s->rows && p->different <= 2 * s->crowd;
}

/* A few whole readings can form a grid by chance, above all with another column of readings for the
 * time. It is seldom a full one. */
static bool is_beyond_chance(const decision *d, const dcs_profile *p)
{
    const dcs_survey *s = &d->survey;
    const bool full = p->pairs == s->rows && 10 * s->rows >= 8 * s->times * p->different &&
                      s->rows >= 2 * d->layout->count;
    return p->fractions == 0 && s->rows >= 6 && (full || !d->time_is_guessed);
}

/* The columns that could hold the value if `node` holds the ids. */
static dcs_listing list_values(const decision *d, size_t node, size_t *value)
{
    static const char *const plain_names[] = {"value", "reading", "measurement", NULL};
    const dcs_field_layout *layout = d->layout;
    const dcs_profile *p = d->survey.profiles, *end = p + d->survey.count;
    dcs_listing listing = {0};
    for (size_t i = 0; i < layout->count; i++) {
        const dcs_profile *profile = p < end && p->column == i ? p++ : NULL;
        if (i == node || is_time(layout, i) || is_named_ids(d, i) ||
            layout->columns[i].role == DCS_COLUMN_ROW_NUMBER || (profile && !profile->numbers)) {
            continue;
        }
        *value = i;
        if (dcs_cell_names(layout->columns[i].name, plain_names)) {
            return (dcs_listing){.count = 1};
        }
        dcs_listing_add(&listing, dcs_column_title(layout, i).text);
    }
    return listing;
}

/* How surely the column holds the ids of a long table; 0 if nothing shows that. */
static int score_as_ids(const decision *d, const dcs_profile *p)
{
    const dcs_survey *s = &d->survey;
    const bool named = is_named_ids(d, p->column), known = 2 * p->known > s->rows;
    const bool recurs = p->different < s->rows || s->times == 1;
    const bool grid = forms_grid(s, p) && (named || is_text(p) || is_beyond_chance(d, p));
    size_t value = 0;
    const bool by_name = named && recurs && p->fractions == 0;
    const bool by_default = is_text(p) && !d->time_is_guessed && recurs &&
                            list_values(d, p->column, &value).count == 1 &&
                            d->layout->count == d->layout->time_count + 2;
    const bool one_snapshot = known && s->times == 1 && p->different == s->rows;
    const bool shown = p->different >= 2 && (grid || by_name || by_default || one_snapshot);
    return shown ? 1 + named + 2 * grid + 4 * known : 0;
}

static dcs_code take_as_long(decision *d, const dcs_profile *ids, dcs_error *error)
{
    dcs_field_layout *layout = d->layout;
    layout->is_long = true;
    layout->node = ids->column;
    const dcs_listing values = list_values(d, ids->column, &layout->value);
    const bool plainly_ids = is_named_ids(d, ids->column) || is_text(ids);
    if (d->time_is_guessed && !(plainly_ids && forms_grid(&d->survey, ids))) {
        return DCS_REFUSE_AT(d->table->name, layout->line, error,
                             "the table seems to have one reading a row, but does not show which "
                             "column is the time; set field_columns = TIME, NODE, VALUE by their "
                             "names or numbers, or field_columns = wide if each column is a node");
    }
    dcs_listing time = list_time(layout), choices = values;
    if (values.count != 1) {
        return DCS_REFUSE_AT(d->table->name, layout->line, error,
                             "the table seems to have one reading a row, but does not show which "
                             "column is the value%s%s; set field_columns = %s, %s, VALUE, or "
                             "field_columns = wide if each column is a node",
                             values.count ? ": " : "", dcs_listing_text(&choices), time.text,
                             dcs_column_title(layout, layout->node).text);
    }
    if (d->time_is_guessed || !is_named_ids(d, ids->column) ||
        layout->count > layout->time_count + 2) {
        layout->is_in_doubt = true;
        dcs_note_add(d->draft->note,
                     "%s is taken to have one reading a row, with field_columns = %s, %s, %s",
                     d->table->name, time.text, dcs_column_title(layout, layout->node).text,
                     dcs_column_title(layout, layout->value).text);
    }
    return DCS_OK;
}

/* ---- 4. Any other is wide, with a note if it could still be long ---- */

static void note_doubt(decision *d)
{
    const dcs_survey *s = &d->survey;
    const bool times_recur = !d->time_is_guessed && 3 * s->times <= 2 * s->rows;
    bool unlike_readings =
        times_recur || count_node_columns(d->layout) <= 2 + (size_t)d->time_is_guessed;
    for (const dcs_profile *p = s->profiles; p < s->profiles + s->count; p++) {
        unlike_readings = unlike_readings || 2 * p->fractions > p->numbers;
    }
    char sign[48] = "";
    for (const dcs_profile *p = s->profiles; p < s->profiles + s->count && !*sign; p++) {
        const bool recurs = p->different >= 2 && 2 * p->different <= s->rows;
        const bool named = is_named_ids(d, p->column) && p->different < s->rows;
        if (p->fractions == 0 && p->texts + p->numbers == s->rows &&
            (named || forms_grid(s, p) || (recurs && (unlike_readings || is_text(p))))) {
            snprintf(sign, sizeof sign, "column %zu could be ids", p->column + 1);
            d->layout->may_be_long = 2 * p->known > s->rows;
            d->layout->node = p->column;
        }
    }
    d->layout->is_in_doubt = *sign || times_recur;
    if (d->layout->is_in_doubt) {
        dcs_note_add(d->draft->note,
                     "%s is taken to have one snapshot a row, though %s; if it has one reading a "
                     "row, set field_columns = TIME, NODE, VALUE",
                     d->table->name, *sign ? sign : "rows share a time");
    }
}

static dcs_code follow_shape(decision *d, dcs_error *error)
{
    DCS_TRY(survey_columns(d, error));
    const dcs_profile *ids = NULL;
    int best = 0;
    for (size_t p = 0; p < d->survey.count; p++) {
        const int score = score_as_ids(d, &d->survey.profiles[p]);
        if (score > best) {
            best = score;
            ids = &d->survey.profiles[p];
        }
    }
    if (ids) {
        return take_as_long(d, ids, error);
    }
    note_doubt(d);
    d->layout->time_count -= d->time_is_guessed;
    return DCS_OK;
}

/* Without a header, nothing but the positions or N can show that a first column is the time. */
static void find_counter(decision *d)
{
    dcs_field_layout *layout = d->layout;
    if (!layout->has_header && d->draft->nodes > 0 && layout->columns[0].role == DCS_COLUMN_NODE &&
        count_node_columns(layout) == d->draft->nodes + 1) {
        layout->columns[0].role = DCS_COLUMN_COUNTER;
        layout->time_count += layout->time_count == 0;
        dcs_note_add(d->draft->note, "%s: column 1 is taken as the time", d->table->name);
    }
}

dcs_code dcs_field_layout_decide(dcs_table *table, dcs_words wanted, dcs_site_draft *draft,
                                 dcs_field_layout *layout, dcs_error *error)
{
    decision d = {.table = table, .draft = draft, .layout = layout};
    const bool wide = wanted.count == 1 && dcs_compare_words(wanted.each[0], "wide") == 0;
    wanted.count -= wide;
    DCS_TRY(dcs_field_header_read(table, wanted, draft, &d.header, &d.first, error));
    DCS_TRY(dcs_field_columns_read(table, &d.header, &d.first, draft, layout, error));
    if (wanted.count > 0) {
        return follow_key(&d, wanted, error);
    }
    if (!wide && !names_known_nodes(&d) && layout->count >= 3) {
        DCS_TRY(follow_shape(&d, error));
    }
    if (!layout->is_long) {
        find_counter(&d);
    }
    return DCS_OK;
}

const char *dcs_field_layout_describe(dcs_pool *pool, const dcs_field_layout *layout)
{
    const dcs_listing time = list_time(layout);
    if (layout->is_long) {
        return dcs_pool_print(pool, "one reading a row, with field_columns = %s, %s, %s", time.text,
                              dcs_column_title(layout, layout->node).text,
                              dcs_column_title(layout, layout->value).text);
    }
    const char *where = time.count > 1 ? "the time in the columns " : "the time in the column ";
    return dcs_pool_print(pool, "one snapshot a row, with %s header and %s%s",
                          layout->has_header ? "a" : "no", time.count ? where : "no time",
                          time.text);
}
