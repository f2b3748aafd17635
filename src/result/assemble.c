/* Copying between the points and their blocks. Where N is swept, the node axis comes last and has
 * the length of the largest N. */
#include "result/assemble.h"

#include <math.h>
#include <string.h>

#include "result/dependence.h"
#include "text/scan.h"

/* How a point's variable lies in an assembled one: `rows` of `width` values, `stride` apart. */
typedef struct {
    size_t start, rows, width, stride;
} placement;

static size_t last_length(const dcs_dataset *data, const dcs_variable *variable)
{
    return data->variables[variable->axes[variable->rank - 1]].count;
}

static placement place(const dcs_sweep *sweep, const dcs_variable *whole, size_t point, size_t v,
                       dcs_sweep_block b)
{
    const dcs_dataset *own = &sweep->points[point].data;
    const size_t width = last_length(own, &own->variables[v]);
    const size_t rows = own->variables[v].count / width, stride = last_length(sweep->data, whole);
    return (placement){b.index * rows * stride, rows, width, stride};
}

static void assemble_variable(dcs_sweep *sweep, size_t v)
{
    const char *name = sweep->points->data.variables[v].label.name;
    const dcs_variable *whole = dcs_dataset_find(sweep->data, name);
    const dcs_axis_set axes = dcs_axes_of(&sweep->experiment, name);
    for (size_t point = 0; point < sweep->experiment.point_count; point++) {
        const dcs_sweep_block b = dcs_block_of(&sweep->experiment, axes, point);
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
    const char *name = sweep->points->data.variables[v].label.name;
    const dcs_variable *whole = dcs_dataset_find(sweep->data, name);
    const dcs_axis_set axes = dcs_axes_of(&sweep->experiment, name);
    for (size_t point = 0; point < sweep->experiment.point_count; point++) {
        const dcs_variable *own = &sweep->points[point].data.variables[v];
        const placement p =
            place(sweep, whole, point, v, dcs_block_of(&sweep->experiment, axes, point));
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
    if (whole && dcs_is_coordinate(sweep->data, (size_t)(whole - sweep->data->variables))) {
        return;
    }
    for (size_t point = 0; whole && point < sweep->experiment.point_count; point++) {
        const dcs_sweep_block b = dcs_block_of(&sweep->experiment, axes, point);
        const double value = dcs_get_number(&sweep->points[point].data, first.name);
        if (b.first) {
            whole->values[b.index] = value;
        }
        first.number = point > 0 ? combine(total, first.number, value) : value;
    }
    if (!whole || total != DCS_NO_TOTAL) {
        dcs_set_attribute(sweep->data, first);
    }
}

static void disassemble_attribute(dcs_sweep *sweep, dcs_attribute attribute)
{
    const dcs_experiment *experiment = &sweep->experiment;
    const dcs_key *key = NULL;
    dcs_axis_set axes = dcs_axes_of_attribute(&sweep->experiment, attribute.name);
    const dcs_variable *whole = axes ? dcs_dataset_find(sweep->data, attribute.name) : NULL;
    if (dcs_key_find(attribute.name, &key, NULL) == DCS_OK &&
        dcs_experiment_axis(experiment, key)) {
        axes = 1U << (dcs_experiment_axis(experiment, key) - experiment->axes);
    }
    attribute.number = dcs_get_number(sweep->data, attribute.name);
    attribute.text = (char *)dcs_get_text(sweep->data, attribute.name);
    for (size_t point = 0; point < experiment->point_count; point++) {
        const size_t at = dcs_block_of(experiment, axes, point).index;
        if (whole && whole->values) {
            attribute.number = whole->values[at];
        } else if (whole) {
            attribute.text = (char *)whole->texts[at];
        }
        dcs_set_attribute(&sweep->points[point].data, attribute);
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
        if (!dcs_is_coordinate(first, v)) {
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
        if (!dcs_is_coordinate(first, v)) {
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
