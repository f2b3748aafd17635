/* The headline tables of a result. They are for one R and one L. Their columns are a few values of
 * p or, in a sweep, of the first swept key that --at leaves open. */
#include <math.h>
#include <stdio.h>

#include "cli/show.h"
#include "result/variables.h"

enum { MOST_COLUMNS = 5, LABEL = 28, COLUMN = 11 };

typedef struct {
    const dcs_result *result;
    dcs_place place; /* at the grid's first I */
    dcs_axis_text heading;
} column;

typedef struct {
    const dcs_grid *grid;
    const char *key; /* that the columns run over */
    size_t count;
    column columns[MOST_COLUMNS];
    bool has_trials; /* some column does */
    bool marked;     /* some entry has been printed as unreliable */
} view;

typedef struct {
    double value;
    bool unreliable;
} entry;

/* ---- What the tables are for ---- */

/* The L nearest to the number of clusters, at which all schemes send as many packets. */
static size_t usual_l(const dcs_result *result, size_t r)
{
    const dcs_list L = result->grid.L;
    const double *clusters = dcs_values(&result->data, "clusters");
    if (!clusters || isnan(clusters[r])) {
        return L.count / 2;
    }
    size_t best = 0;
    for (size_t l = 1; l < L.count; l++) {
        best = fabs(L.values[l] - clusters[r]) < fabs(L.values[best] - clusters[r]) ? l : best;
    }
    return best;
}

static const dcs_result *first_point(const dcs_sweep *sweep, const dcs_selection *selection)
{
    size_t point = 0;
    while (!dcs_is_selected(&sweep->experiment, selection, point)) {
        point++;
    }
    return &sweep->points[point];
}

static size_t first_open_axis(const dcs_experiment *experiment, const dcs_selection *selection)
{
    size_t axis = 0;
    while (axis < experiment->axis_count && selection->fixed[axis]) {
        axis++;
    }
    return axis;
}

static view view_of(const dcs_sweep *sweep, dcs_selection selection, size_t open)
{
    const dcs_result *first = first_point(sweep, &selection);
    const bool swept = open < sweep->experiment.axis_count;
    const dcs_axis *axis = swept ? &sweep->experiment.axes[open] : NULL;
    const bool p_fixed = selection.grid_axes & DCS_AXIS_P;
    const size_t losses = p_fixed ? 1 : first->grid.p.count;
    const size_t values = swept ? axis->values.count : losses;
    view v = {&first->grid, swept ? axis->key->name : "p",
              .count = values < MOST_COLUMNS ? values : MOST_COLUMNS};
    for (size_t c = 0; c < v.count; c++) {
        const size_t at = c > 0 ? c * (values - 1) / (v.count - 1) : 0;
        column *own = &v.columns[c];
        own->place = selection.place;
        if (!p_fixed) {
            own->place.p = swept ? losses / 2 : at;
        }
        if (!(selection.grid_axes & DCS_AXIS_L)) {
            own->place.l = usual_l(first, own->place.r);
        }
        if (swept) {
            selection.fixed[open] = true;
            selection.places[open] = at;
            own->heading = dcs_axis_value(axis, at);
        } else {
            snprintf(own->heading.text, sizeof own->heading.text, "%g",
                     v.grid->p.values[own->place.p]);
        }
        own->result = first_point(sweep, &selection);
        v.has_trials |= own->result->done.count > 0;
    }
    return v;
}

static void say_where(const view *v, const dcs_experiment *experiment,
                      const dcs_selection *selection, size_t open)
{
    const dcs_place place = v->columns[0].place;
    const unsigned axes = dcs_axes_in_use(v->grid);
    const char *separator = "\nThe tables are for ";
    if (axes & DCS_AXIS_R) {
        printf("%sR = %g", separator, v->grid->R.values[place.r]);
        separator = ", ";
    }
    if (axes & DCS_AXIS_L) {
        printf("%sL = %g", separator, v->grid->L.values[place.l]);
    }
    if (open < experiment->axis_count) {
        printf(", p = %g", v->grid->p.values[place.p]);
    }
    for (size_t a = 0; a < experiment->axis_count; a++) {
        if (a != open) {
            const size_t at = selection->fixed[a] ? selection->places[a] : 0;
            printf(", %s = %s", experiment->axes[a].key->name,
                   dcs_axis_value(&experiment->axes[a], at).text);
        }
    }
    puts("; --at KEY=VALUE picks others.");
    printf("  %-*s", LABEL, v->key);
    for (size_t c = 0; c < v->count; c++) {
        printf(" %*s%s", COLUMN - 1, v->columns[c].heading.text, c + 1 < v->count ? " " : "\n");
    }
}

/* ---- Entries ---- */

/* `row` is that of a criterion or a decoder. */
typedef entry entry_reader(const column *at, dcs_scheme scheme, size_t row);

/* A scheme's variable with one value a cell, from the column's place on along I. */
static const double *run_of(const column *at, dcs_scheme scheme, const char *name, size_t row)
{
    return dcs_scheme_values(at->result, scheme, name, row) +
           dcs_index_of(&at->result->grid, dcs_scheme_at(scheme)->axes, at->place);
}

static size_t run_length(const column *at, dcs_scheme scheme)
{
    return dcs_grid_count(&at->result->grid, dcs_scheme_at(scheme)->axes & DCS_AXIS_I);
}

/* The value at the column's place of a variable by row and run. */
static double of_run(const column *at, dcs_scheme scheme, const double *values, size_t row)
{
    const dcs_grid *grid = &at->result->grid;
    const unsigned axes = dcs_run_axes(dcs_scheme_at(scheme));
    return values[row * dcs_grid_count(grid, axes) + dcs_index_of(grid, axes, at->place)];
}

static entry rounds_needed(const column *at, dcs_scheme scheme, size_t criterion)
{
    const dcs_dataset *data = &at->result->data;
    const double whole = of_run(at, scheme, dcs_values(data, "boundary_iterations"), criterion);
    if (criterion < DCS_CLOSED_FORMS || isnan(whole)) {
        return (entry){.value = whole};
    }
    const double *marks = run_of(at, scheme, "zeta_unreliable", criterion);
    const dcs_list rounds = at->result->grid.I;
    entry found = {
        .value = ceil(of_run(at, scheme, dcs_values(data, "boundary_iterations_fine"), criterion))};
    for (size_t i = 0; i < rounds.count; i++) {
        if (rounds.values[i] == whole) {
            found.unreliable = marks[i] == 1 || (i > 0 && marks[i - 1] == 1);
        }
    }
    return found;
}

static entry least_nmse(const column *at, dcs_scheme scheme, size_t d)
{
    const double *nmse = run_of(at, scheme, "nmse_overall", d);
    size_t best = 0;
    for (size_t i = 1; i < run_length(at, scheme); i++) {
        best = nmse[i] < nmse[best] || isnan(nmse[best]) ? i : best;
    }
    return (entry){nmse[best], run_of(at, scheme, "nmse_unreliable", d)[best] == 1};
}

static entry least_delay(const column *at, dcs_scheme scheme, size_t d)
{
    const double *nmse = run_of(at, scheme, "nmse_overall", d);
    const double *delays = dcs_scheme_values(at->result, scheme, "least_delay", 0);
    for (size_t i = 0; i < run_length(at, scheme); i++) {
        if (nmse[i] <= at->result->parameters.target_nmse) {
            return (entry){of_run(at, scheme, delays, d),
                           run_of(at, scheme, "nmse_unreliable", d)[i] == 1};
        }
    }
    return (entry){.value = NAN};
}

/* ---- Tables ---- */

typedef struct {
    const char *title; /* NULL once it has been printed, above the first row */
    entry_reader *read;
    bool whole_numbers;
    bool keeps_empty_rows;
} table;

static void show_row(view *v, table *t, const char *label, dcs_scheme scheme, size_t row)
{
    entry entries[MOST_COLUMNS];
    bool any = false;
    for (size_t c = 0; c < v->count; c++) {
        entries[c] = t->read(&v->columns[c], scheme, row);
        any |= !isnan(entries[c].value);
    }
    if (!any && !t->keeps_empty_rows) {
        return;
    }
    if (t->title) {
        puts(t->title);
        t->title = NULL;
    }
    printf("  %-*s", LABEL, label);
    for (size_t c = 0; c < v->count; c++) {
        if (isnan(entries[c].value)) {
            printf("%*s", COLUMN, "-");
        } else if (t->whole_numbers) {
            printf("%*.0f", COLUMN, entries[c].value);
        } else {
            printf("%#*.3g", COLUMN, entries[c].value);
        }
        fputs(entries[c].unreliable ? "?" : (c + 1 < v->count ? " " : ""), stdout);
        v->marked |= entries[c].unreliable;
    }
    putchar('\n');
}

static void show_boundaries(view *v)
{
    const dcs_result *result = v->columns[0].result;
    char title[120];
    snprintf(title, sizeof title, "Rounds of consensus for ζ ≤ %g%s", result->parameters.nu,
             v->has_trials ? ", interpolated if simulated (-: not on this grid)" : "");
    table t = {title, rounds_needed, .whole_numbers = true};
    for (size_t c = 0; c < v->grid->criterion_count; c++) {
        t.keeps_empty_rows = c >= DCS_CLOSED_FORMS && v->has_trials;
        show_row(v, &t, dcs_texts(&result->data, "criterion")[c], DCS_CONSENSUS, c);
    }
    const double first = v->grid->I.values[0];
    if (t.title) {
        printf("No closed form gives the rounds for ζ ≤ %g.\n", result->parameters.nu);
    } else if (v->has_trials && first > 0) {
        printf("  The grid starts at I = %g, so from simulated on, %g means at most that.\n", first,
               first);
    }
}

static void show_by_decoder(view *v, table *t, dcs_scheme first)
{
    for (dcs_scheme scheme = first; scheme < DCS_SCHEME_COUNT; scheme++) {
        for (size_t d = 0; v->grid->size[scheme] > 0 && d < v->grid->decoder_count; d++) {
            char label[64];
            snprintf(label, sizeof label, "%s, %s", dcs_scheme_name(scheme),
                     v->grid->decoders[d]->name);
            show_row(v, t, label, scheme, d);
        }
    }
}

static void show_errors(view *v)
{
    table errors = {.title = dcs_axes_in_use(v->grid) & DCS_AXIS_I
                                 ? "Overall NMSE, with consensus at its best I"
                                 : "Overall NMSE",
                    .read = least_nmse};
    show_by_decoder(v, &errors, DCS_IDEAL);

    const double target = v->columns[0].result->parameters.target_nmse;
    char title[120];
    snprintf(title, sizeof title, "Least delay in slots for an overall NMSE ≤ %g", target);
    table delays = {title, least_delay, .whole_numbers = true};
    show_by_decoder(v, &delays, DCS_IDEAL + 1);
    if (delays.title) {
        printf("No scheme reaches target_nmse = %g here.\n", target);
    }
}

void dcs_show_tables(const dcs_sweep *sweep, const dcs_selection *selection)
{
    const size_t open = first_open_axis(&sweep->experiment, selection);
    view v = view_of(sweep, *selection, open);
    const bool has_rounds = v.grid->size[DCS_CONSENSUS] > 0;
    if (!v.has_trials && dcs_result_is_unreached(v.columns[0].result)) {
        puts("\nThe run has not reached these points yet.");
        return;
    }
    if (!v.has_trials && !has_rounds) {
        return;
    }
    say_where(&v, &sweep->experiment, selection, open);
    if (has_rounds) {
        show_boundaries(&v);
    }
    if (v.has_trials) {
        show_errors(&v);
    }
    if (v.marked) {
        puts("? marks a value whose standard error is unreliable, for lack of trials.");
    }
}
