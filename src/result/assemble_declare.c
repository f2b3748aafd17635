/* Declaring the variables and attributes of a sweep's file. */
#include "result/assemble.h"

#include <math.h>
#include <string.h>

#include "input/key_value.h"
#include "result/dependence.h"
#include "theory/transition.h"

_Static_assert(DCS_MAX_RANK >= DCS_MAX_SWEPT_KEYS + 5, "a variable needs room for all its axes");

/* The last point has the largest N. */
static const dcs_dataset *pattern_of(const dcs_sweep *sweep)
{
    return &sweep->points[sweep->experiment.point_count - 1].data;
}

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
            put_key(last_variable(sweep->data), dcs_block_of(experiment, axes, point).index, key,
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
        const dcs_sweep_block b = dcs_block_of(experiment, axes, point);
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
        if (!dcs_is_coordinate(pattern, v)) {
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

static void declare_attributes(dcs_sweep *sweep)
{
    const dcs_dataset *pattern = pattern_of(sweep);
    for (size_t i = 0; i < pattern->attribute_count; i++) {
        const dcs_attribute own = pattern->attributes[i];
        const dcs_point_attribute *rule = dcs_point_attribute_named(own.name);
        const bool varies = dcs_axes_of_attribute(&sweep->experiment, own.name) != 0;
        if (varies && !dcs_dataset_find(sweep->data, own.name)) {
            add_assembled(sweep, (dcs_label){own.name, NULL, rule->long_name, NULL, own.type});
        }
        if (!varies || rule->total != DCS_NO_TOTAL) {
            dcs_set_attribute(sweep->data, own);
        }
    }
}

static void blank(dcs_dataset *data)
{
    for (size_t v = 0; v < data->variable_count; v++) {
        const dcs_variable *variable = &data->variables[v];
        for (size_t i = 0; variable->values && !dcs_is_coordinate(data, v) && i < variable->count;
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
