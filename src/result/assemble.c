/* An assembled variable is a row of blocks, one for each combination of the swept keys that it
 * depends on. Points that differ only in other keys share a block, and the first of them, which is
 * run first, fills it. Where N is swept, the node axis comes last and has the length of the largest
 * N.
 */
#include "result/assemble.h"

#include <math.h>

#include "input/key_value.h"
#include "result/dependence.h"
#include "text/scan.h"
#include "theory/transition.h"

_Static_assert(DCS_MAX_RANK >= DCS_MAX_SWEPT_KEYS + 5, "a variable needs room for all its axes");

typedef struct {
    size_t index;
    bool first; /* the point is the first that has this block */
} block;

static block block_of(const dcs_experiment *experiment, dcs_axis_set axes, size_t point)
{
    block b = {0, true};
    for (size_t a = 0; a < experiment->axis_count; a++) {
        const size_t place = dcs_point_place(experiment, point, a);
        if (axes >> a & 1) {
            b.index = b.index * experiment->axes[a].values.count + place;
        } else if (place > 0) {
            b.first = false;
        }
    }
    return b;
}

static bool is_coordinate(const dcs_dataset *data, size_t v)
{
    return data->variables[v].rank == 1 && data->variables[v].axes[0] == v;
}

/* The last point has the largest N. */
static const dcs_dataset *pattern_of(const dcs_sweep *sweep)
{
    return &sweep->points[sweep->experiment.point_count - 1].data;
}

/* ---- Declaring ---- */

static void add_assembled(dcs_sweep *sweep, dcs_label label)
{
    const dcs_experiment *experiment = &sweep->experiment;
    const dcs_axis_set axes = dcs_axes_of(experiment, label.name);
    label.axes = label.axes ? label.axes : "";
    for (size_t a = experiment->axis_count; label.axes && a-- > 0;) {
        if (axes >> a & 1) {
            label.axes = dcs_pool_print(&sweep->data->pool, "%s %s", experiment->axes[a].key->name,
                                        label.axes);
        }
    }
    dcs_dataset_add(sweep->data, label);
}

static void put_key(dcs_variable *variable, size_t at, const dcs_key *key, double value)
{
    if (key->choice) {
        variable->texts[at] = key->choice((size_t)value);
    } else {
        variable->values[at] = value;
    }
}

static dcs_variable *last_variable(dcs_dataset *data)
{
    return &data->variables[data->variable_count - 1];
}

static dcs_code declare_axes(dcs_sweep *sweep, dcs_error *error)
{
    dcs_dataset *data = sweep->data;
    const char *names = "";
    for (size_t a = 0; a < sweep->experiment.axis_count; a++) {
        const dcs_axis *axis = &sweep->experiment.axes[a];
        dcs_dataset_add_axis(data, dcs_label_of_key(axis->key), axis->values.count, NULL);
        names = dcs_pool_print(&data->pool, "%s%s%s", names, a ? " " : "", axis->key->name);
        DCS_TRY(dcs_pool_check(&data->pool, error));
        for (size_t i = 0; i < axis->values.count; i++) {
            put_key(last_variable(data), i, axis->key, axis->values.values[i]);
        }
    }
    dcs_set_text(data, "swept", names);
    dcs_set_integer(data, "points", (double)sweep->experiment.point_count);
    dcs_set_text(data, "confounded", sweep->experiment.confounded);
    return DCS_OK;
}

static dcs_code declare_followers(dcs_sweep *sweep, dcs_error *error)
{
    const dcs_experiment *experiment = &sweep->experiment;
    for (const dcs_key *key = dcs_keys; key < dcs_keys + dcs_key_count; key++) {
        if (!dcs_experiment_follows(experiment, key)) {
            continue;
        }
        add_assembled(sweep, dcs_label_of_key(key));
        DCS_TRY(dcs_pool_check(&sweep->data->pool, error));
        const dcs_axis_set axes = dcs_axes_of(experiment, key->name);
        for (size_t point = 0; point < experiment->point_count; point++) {
            put_key(last_variable(sweep->data), block_of(experiment, axes, point).index, key,
                    dcs_value_number(key, &experiment->points[point]));
        }
    }
    return DCS_OK;
}

static double transition_at(const dcs_parameters *point)
{
    return dcs_transition_sparsity(point->nodes, point->measurements,
                                   point->basis == DCS_SIGNAL_DFT);
}

static dcs_code declare_transition(dcs_sweep *sweep, dcs_error *error)
{
    const dcs_label label = {"transition_K", NULL,
                             "K below which the 1-norm recovers without noise, for large N", NULL,
                             DCS_REAL};
    const dcs_experiment *experiment = &sweep->experiment;
    const bool crosses = dcs_experiment_axis(experiment, DCS_KEY(sparsity)) ||
                         dcs_experiment_axis(experiment, DCS_KEY(measurements)) ||
                         dcs_experiment_axis(experiment, DCS_KEY(nodes));
    if (!crosses || experiment->points->field) {
        return DCS_OK;
    }
    const dcs_axis_set axes = dcs_axes_of(experiment, label.name);
    if (axes == 0) {
        dcs_set_real(sweep->data, label.name, transition_at(experiment->points));
        return DCS_OK;
    }
    add_assembled(sweep, label);
    DCS_TRY(dcs_pool_check(&sweep->data->pool, error));
    for (size_t point = 0; point < experiment->point_count; point++) {
        const block b = block_of(experiment, axes, point);
        if (b.first) {
            last_variable(sweep->data)->values[b.index] = transition_at(&experiment->points[point]);
        }
    }
    return DCS_OK;
}

static dcs_code declare_variables(dcs_sweep *sweep, dcs_error *error)
{
    const dcs_dataset *pattern = pattern_of(sweep);
    for (size_t v = 0; v < pattern->variable_count; v++) {
        const dcs_variable *own = &pattern->variables[v];
        dcs_label label = own->label;
        if (!is_coordinate(pattern, v)) {
            if (label.type == DCS_INTEGER && dcs_axes_of(&sweep->experiment, label.name)) {
                label.type = DCS_REAL; /* so that it can be NaN */
            }
            add_assembled(sweep, label);
            continue;
        }
        dcs_dataset_add_axis(sweep->data, label, own->count, own->values);
        DCS_TRY(dcs_pool_check(&sweep->data->pool, error));
        if (own->texts) {
            memcpy(last_variable(sweep->data)->texts, own->texts, own->count * sizeof *own->texts);
        }
    }
    return DCS_OK;
}

static void set_attribute(dcs_dataset *data, dcs_attribute attribute)
{
    if (attribute.type == DCS_TEXT) {
        dcs_set_text(data, attribute.name, attribute.text ? attribute.text : "");
    } else if (attribute.type == DCS_INTEGER) {
        dcs_set_integer(data, attribute.name, attribute.number);
    } else {
        dcs_set_real(data, attribute.name, attribute.number);
    }
}

/* The swept dimensions of an attribute; none for one of the whole file. */
static dcs_axis_set axes_of_attribute(const dcs_sweep *sweep, const char *name)
{
    return dcs_point_attribute_named(name) ? dcs_axes_of(&sweep->experiment, name) : 0;
}

static void declare_attributes(dcs_sweep *sweep)
{
    const dcs_dataset *pattern = pattern_of(sweep);
    for (size_t i = 0; i < pattern->attribute_count; i++) {
        const dcs_attribute own = pattern->attributes[i];
        const dcs_point_attribute *rule = dcs_point_attribute_named(own.name);
        const bool varies = axes_of_attribute(sweep, own.name) != 0;
        if (varies && !dcs_dataset_find(sweep->data, own.name)) {
            add_assembled(sweep, (dcs_label){own.name, NULL, rule->long_name, NULL, own.type});
        }
        if (!varies || rule->total != DCS_NO_TOTAL) {
            set_attribute(sweep->data, own);
        }
    }
}

static void blank(dcs_dataset *data)
{
    for (size_t v = 0; v < data->variable_count; v++) {
        const dcs_variable *variable = &data->variables[v];
        for (size_t i = 0; variable->values && !is_coordinate(data, v) && i < variable->count;
             i++) {
            variable->values[i] = NAN;
        }
    }
    for (size_t i = 0; i < data->attribute_count; i++) {
        if (data->attributes[i].type == DCS_REAL) {
            data->attributes[i].number = NAN;
        }
    }
}

dcs_code dcs_assembly_create(dcs_sweep *sweep, dcs_error *error)
{
    if (sweep->experiment.axis_count == 0) {
        sweep->data = &sweep->points->data;
        return DCS_OK;
    }
    sweep->data = DCS_TAKE(&sweep->pool, dcs_dataset, 1);
    DCS_TRY(dcs_pool_check(&sweep->pool, error));
    DCS_TRY(declare_axes(sweep, error));
    DCS_TRY(declare_followers(sweep, error));
    DCS_TRY(declare_transition(sweep, error));
    DCS_TRY(declare_variables(sweep, error));
    declare_attributes(sweep);
    for (size_t point = 0; point < sweep->experiment.point_count; point++) {
        const dcs_dataset *own = &sweep->points[point].data;
        if (own->variable_count != pattern_of(sweep)->variable_count) {
            return DCS_FAIL(error, "the points of a sweep must have the same variables");
        }
        blank(&sweep->points[point].data);
    }
    return dcs_pool_check(&sweep->data->pool, error);
}

/* ---- Copying ---- */

/* How a point's variable lies in an assembled one: `rows` of `width` values, `stride` apart. */
typedef struct {
    size_t start, rows, width, stride;
} placement;

static size_t last_length(const dcs_dataset *data, const dcs_variable *variable)
{
    return data->variables[variable->axes[variable->rank - 1]].count;
}

static placement place(const dcs_sweep *sweep, const dcs_variable *whole, size_t point, size_t v,
                       block b)
{
    const dcs_dataset *own = &sweep->points[point].data;
    const size_t width = last_length(own, &own->variables[v]);
    const size_t rows = own->variables[v].count / width, stride = last_length(sweep->data, whole);
    return (placement){b.index * rows * stride, rows, width, stride};
}

static void assemble_variable(dcs_sweep *sweep, size_t v)
{
    const char *name = pattern_of(sweep)->variables[v].label.name;
    const dcs_variable *whole = dcs_dataset_find(sweep->data, name);
    const dcs_axis_set axes = dcs_axes_of(&sweep->experiment, name);
    for (size_t point = 0; point < sweep->experiment.point_count; point++) {
        const block b = block_of(&sweep->experiment, axes, point);
        const dcs_variable *own = &sweep->points[point].data.variables[v];
        const placement p = place(sweep, whole, point, v, b);
        for (size_t i = 0; b.first && i < p.rows * p.stride; i++) {
            const size_t column = i % p.stride, from = i / p.stride * p.width + column;
            if (own->values) {
                whole->values[p.start + i] = column < p.width ? own->values[from] : NAN;
            } else {
                const char *text = column < p.width ? own->texts[from] : NULL;
                whole->texts[p.start + i] = text ? text : "";
            }
        }
    }
}

/* Texts are shared, since the points and `data` are released together. */
static void disassemble_variable(dcs_sweep *sweep, size_t v)
{
    const char *name = pattern_of(sweep)->variables[v].label.name;
    const dcs_variable *whole = dcs_dataset_find(sweep->data, name);
    const dcs_axis_set axes = dcs_axes_of(&sweep->experiment, name);
    for (size_t point = 0; point < sweep->experiment.point_count; point++) {
        const dcs_variable *own = &sweep->points[point].data.variables[v];
        const placement p =
            place(sweep, whole, point, v, block_of(&sweep->experiment, axes, point));
        for (size_t i = 0; i < own->count; i++) {
            const size_t from = p.start + i / p.width * p.stride + i % p.width;
            if (own->values) {
                own->values[i] = whole->values[from];
            } else {
                own->texts[i] = whole->texts[from];
            }
        }
    }
}

static double combine(dcs_total total, double so_far, double value)
{
    if (total == DCS_TOTAL_SUM) {
        return so_far + value;
    }
    return total == DCS_TOTAL_LEAST ? fmin(so_far, value) : fmax(so_far, value);
}

static void assemble_attribute(dcs_sweep *sweep, dcs_attribute first, dcs_total total)
{
    const dcs_axis_set axes = dcs_axes_of(&sweep->experiment, first.name);
    const dcs_variable *whole = axes ? dcs_dataset_find(sweep->data, first.name) : NULL;
    if (whole && is_coordinate(sweep->data, (size_t)(whole - sweep->data->variables))) {
        return;
    }
    for (size_t point = 0; whole && point < sweep->experiment.point_count; point++) {
        const block b = block_of(&sweep->experiment, axes, point);
        const double value = dcs_get_number(&sweep->points[point].data, first.name);
        if (b.first) {
            whole->values[b.index] = value;
        }
        first.number = point > 0 ? combine(total, first.number, value) : value;
    }
    if (!whole || total != DCS_NO_TOTAL) {
        set_attribute(sweep->data, first);
    }
}

static void disassemble_attribute(dcs_sweep *sweep, dcs_attribute attribute)
{
    const dcs_experiment *experiment = &sweep->experiment;
    const dcs_key *key = NULL;
    dcs_axis_set axes = axes_of_attribute(sweep, attribute.name);
    const dcs_variable *whole = axes ? dcs_dataset_find(sweep->data, attribute.name) : NULL;
    if (dcs_key_find(attribute.name, &key, NULL) == DCS_OK &&
        dcs_experiment_axis(experiment, key)) {
        axes = 1U << (dcs_experiment_axis(experiment, key) - experiment->axes);
    }
    attribute.number = dcs_get_number(sweep->data, attribute.name);
    attribute.text = (char *)dcs_get_text(sweep->data, attribute.name);
    for (size_t point = 0; point < experiment->point_count; point++) {
        const size_t at = block_of(experiment, axes, point).index;
        if (whole && whole->values) {
            attribute.number = whole->values[at];
        } else if (whole) {
            attribute.text = (char *)whole->texts[at];
        }
        set_attribute(&sweep->points[point].data, attribute);
    }
}

/* Each different note once, on a line of its own. A point that was read has all the file's. */
static void assemble_notes(dcs_sweep *sweep)
{
    dcs_pool *pool = &sweep->data->pool;
    for (size_t point = 0; point < sweep->experiment.point_count; point++) {
        const char *line = dcs_get_text(&sweep->points[point].data, "note");
        for (; *line; line += strspn(line, "\n")) {
            const size_t length = strcspn(line, "\n");
            const char *all = dcs_get_text(sweep->data, "note");
            const char *more =
                dcs_has_item(all, '\n', line, length)
                    ? NULL
                    : dcs_pool_print(pool, "%s%s%.*s", all, *all ? "\n" : "", (int)length, line);
            if (more) {
                dcs_set_text(sweep->data, "note", more);
            }
            line += length;
        }
    }
}

void dcs_assemble(dcs_sweep *sweep)
{
    const dcs_dataset *first = &sweep->points->data;
    if (sweep->data == first) {
        return;
    }
    for (size_t v = 0; v < first->variable_count; v++) {
        if (!is_coordinate(first, v)) {
            assemble_variable(sweep, v);
        }
    }
    for (size_t i = 0; i < first->attribute_count; i++) {
        const dcs_point_attribute *rule = dcs_point_attribute_named(first->attributes[i].name);
        if (rule) {
            assemble_attribute(sweep, first->attributes[i], rule->total);
        }
    }
    assemble_notes(sweep);
}

dcs_code dcs_disassemble(dcs_sweep *sweep, dcs_error *error)
{
    const dcs_dataset *first = &sweep->points->data;
    if (sweep->data == first) {
        return DCS_OK;
    }
    for (size_t v = 0; v < first->variable_count; v++) {
        if (!is_coordinate(first, v)) {
            disassemble_variable(sweep, v);
        }
    }
    for (size_t i = 0; i < first->attribute_count; i++) {
        if (strcmp(first->attributes[i].name, "experiment") != 0) {
            disassemble_attribute(sweep, first->attributes[i]);
        }
    }
    for (size_t point = 0; point < sweep->experiment.point_count; point++) {
        DCS_TRY(dcs_pool_check(&sweep->points[point].data.pool, error));
    }
    return DCS_OK;
}
