/* The points of an experiment: their places on the axes, their names, and their comparison. */
#include "input/experiment.h"

#include <stdio.h>
#include <string.h>

#include "input/key_value.h"

const dcs_axis *dcs_experiment_axis(const dcs_experiment *experiment, const dcs_key *key)
{
    for (size_t a = 0; a < experiment->axis_count; a++) {
        if (experiment->axes[a].key == key) {
            return &experiment->axes[a];
        }
    }
    return NULL;
}

bool dcs_experiment_follows(const dcs_experiment *experiment, const dcs_key *key)
{
    if (!key->derived || !key->sweepable || dcs_experiment_axis(experiment, key)) {
        return false;
    }
    const double first = dcs_value_number(key, experiment->points);
    for (size_t point = 1; point < experiment->point_count; point++) {
        if (dcs_value_number(key, &experiment->points[point]) != first) {
            return true;
        }
    }
    return false;
}

const dcs_parameters *dcs_point_using(const dcs_experiment *experiment, const dcs_key *key)
{
    for (size_t point = 0; point < experiment->point_count; point++) {
        if (!dcs_key_is_idle(key, &experiment->points[point])) {
            return &experiment->points[point];
        }
    }
    return NULL;
}

size_t dcs_point_place(const dcs_experiment *experiment, size_t point, size_t axis)
{
    for (size_t a = axis + 1; a < experiment->axis_count; a++) {
        point /= experiment->axes[a].values.count;
    }
    return point % experiment->axes[axis].values.count;
}

dcs_point_name dcs_name_point(const dcs_experiment *experiment, size_t point)
{
    dcs_point_name name = {""};
    for (size_t a = 0; a < experiment->axis_count; a++) {
        const dcs_key *key = experiment->axes[a].key;
        const double value =
            experiment->axes[a].values.values[dcs_point_place(experiment, point, a)];
        const size_t used = strlen(name.text);
        snprintf(name.text + used, sizeof name.text - used, "%s%s = %s", a ? ", " : "", key->name,
                 key->choice ? key->choice((size_t)value) : dcs_format_real(value).text);
    }
    return name;
}

dcs_code dcs_blame_point(const dcs_experiment *experiment, size_t point, dcs_code code,
                         dcs_error *error)
{
    if (code != DCS_OK && experiment->axis_count > 0) {
        dcs_error_prefix(error, "at %s", dcs_name_point(experiment, point).text);
    }
    return code;
}

dcs_code dcs_refuse_sweep(const dcs_experiment *experiment, dcs_error *error)
{
    if (experiment->axis_count == 0) {
        return DCS_OK;
    }
    const char *name = experiment->axes[0].key->name;
    return DCS_REFUSE(error, "%s has %zu values, and this takes one; choose it with --set %s=VALUE",
                      name, experiment->axes[0].values.count, name);
}

static dcs_code match_axis(dcs_pool *scratch, const dcs_key *key, const dcs_experiment *there,
                           const dcs_experiment *here, dcs_error *error)
{
    const char *a = dcs_experiment_value(scratch, there, key);
    const char *b = dcs_experiment_value(scratch, here, key);
    return a && b ? dcs_value_match(key, a, b, error) : dcs_pool_check(scratch, error);
}

dcs_code dcs_experiment_match(const dcs_experiment *there, const dcs_experiment *here,
                              dcs_effect least, dcs_error *error)
{
    dcs_pool scratch = {0};
    dcs_code code = DCS_OK;
    for (const dcs_key *key = dcs_keys; key < dcs_keys + dcs_key_count && code == DCS_OK; key++) {
        if (dcs_experiment_axis(there, key) || dcs_experiment_axis(here, key)) {
            code = match_axis(&scratch, key, there, here, error);
        }
    }
    dcs_pool_release(&scratch);
    for (size_t point = 0; point < here->point_count && code == DCS_OK; point++) {
        code = dcs_parameters_match(&there->points[point], &here->points[point], least, error);
        if (point > 0) { /* what differs at the first point most likely differs at all */
            dcs_blame_point(here, point, code, error);
        }
    }
    return code;
}

const char *dcs_experiment_value(dcs_pool *pool, const dcs_experiment *experiment,
                                 const dcs_key *key)
{
    const dcs_axis *axis = dcs_experiment_axis(experiment, key);
    if (axis) {
        return dcs_values_print(pool, key, axis->values);
    }
    const dcs_parameters *point = dcs_point_using(experiment, key);
    const bool follows = dcs_experiment_follows(experiment, key);
    return point && !follows ? dcs_value_print(pool, key, point) : "";
}
