#include "result/sweep.h"

#include <math.h>

#include "result/assemble.h"

typedef dcs_code point_setter(dcs_result *result, const char *experiment, dcs_error *error);

/* Gives each point the text of an experiment that holds it alone. */
static dcs_code set_points(dcs_sweep *sweep, point_setter *set, dcs_error *error)
{
    const dcs_experiment *experiment = &sweep->experiment;
    dcs_code code = DCS_OK;
    for (size_t point = 0; code == DCS_OK && point < experiment->point_count; point++) {
        dcs_pool scratch = {0};
        const char *text = NULL;
        code = dcs_parameters_print(&scratch, &experiment->points[point], &text, error);
        if (code == DCS_OK) {
            code = set(&sweep->points[point], text, error);
        }
        dcs_pool_release(&scratch);
    }
    return code;
}

dcs_code dcs_sweep_create(dcs_sweep *sweep, const char *experiment, dcs_error *error)
{
    memset(sweep, 0, sizeof *sweep);
    DCS_TRY(dcs_experiment_restore(&sweep->pool, experiment, &sweep->experiment, error));
    sweep->points = DCS_TAKE(&sweep->pool, dcs_result, sweep->experiment.point_count);
    DCS_TRY(dcs_pool_check(&sweep->pool, error));
    DCS_TRY(set_points(sweep, dcs_result_create, error));
    DCS_TRY(dcs_assembly_create(sweep, error));
    dcs_set_text(sweep->data, "experiment", experiment);
    return dcs_pool_check(&sweep->data->pool, error);
}

void dcs_sweep_release(dcs_sweep *sweep)
{
    if (sweep->data) {
        dcs_pool_release(&sweep->data->pool);
    }
    for (size_t point = 0; sweep->points && point < sweep->experiment.point_count; point++) {
        dcs_result_release(&sweep->points[point]);
    }
    dcs_pool_release(&sweep->pool);
    memset(sweep, 0, sizeof *sweep);
}

dcs_code dcs_sweep_retarget(dcs_sweep *sweep, const char *experiment, dcs_error *error)
{
    dcs_experiment target;
    DCS_TRY(dcs_experiment_restore(&sweep->pool, experiment, &target, error));
    sweep->experiment = target;
    DCS_TRY(set_points(sweep, dcs_result_retarget, error));
    dcs_set_text(sweep->data, "experiment", target.text);
    return dcs_pool_check(&sweep->data->pool, error);
}

/* All points have the same files, so the first stands for them. */
void dcs_sweep_fingerprint(dcs_sweep *sweep, const dcs_site *site)
{
    dcs_result_fingerprint(sweep->points, site);
}

dcs_code dcs_sweep_match(const dcs_sweep *there, const dcs_sweep *here, dcs_effect least,
                         dcs_error *error)
{
    DCS_TRY(dcs_experiment_match(&there->experiment, &here->experiment, least, error));
    return dcs_result_match(there->points, here->points, least, error);
}

/* A point that one run has not reached takes its network and closed forms from another's. */
static dcs_code take_description(dcs_dataset *data, const dcs_dataset *other, dcs_error *error)
{
    for (size_t v = 0; v < data->variable_count; v++) {
        const dcs_variable *to = &data->variables[v], *from = &other->variables[v];
        if (to->values) {
            memcpy(to->values, from->values, to->count * sizeof *to->values);
        }
        for (size_t i = 0; to->texts && i < to->count; i++) {
            to->texts[i] = dcs_pool_print(&data->pool, "%s", from->texts[i]);
        }
    }
    for (size_t i = 0; i < data->attribute_count; i++) {
        dcs_attribute *attribute = &data->attributes[i];
        if (attribute->type == DCS_REAL && isnan(attribute->number)) {
            attribute->number = dcs_get_number(other, attribute->name);
        }
    }
    dcs_set_text(data, "note", dcs_get_text(other, "note"));
    return dcs_pool_check(&data->pool, error);
}

dcs_code dcs_sweep_absorb(dcs_sweep *sweep, const dcs_sweep *other, dcs_error *error)
{
    for (size_t point = 0; point < sweep->experiment.point_count; point++) {
        dcs_result *own = &sweep->points[point];
        const dcs_result *more = &other->points[point];
        if (own->done.count == 0 && more->done.count > 0) {
            DCS_TRY(take_description(&own->data, &more->data, error));
        }
        DCS_TRY(
            dcs_blame_point(&sweep->experiment, point, dcs_result_absorb(own, more, error), error));
    }
    return DCS_OK;
}

void dcs_sweep_summarise(dcs_sweep *sweep)
{
    for (size_t point = 0; point < sweep->experiment.point_count; point++) {
        dcs_result_summarise(&sweep->points[point]);
    }
    dcs_assemble(sweep);
}

/* Whole numbers are NaN in a point that no run has reached, and start at 0 like a lone result's. */
dcs_code dcs_sweep_describe(dcs_sweep *sweep, size_t point, const dcs_model *model,
                            dcs_error *error)
{
    dcs_result *result = &sweep->points[point];
    for (size_t v = 0; v < result->data.variable_count; v++) {
        const dcs_variable *variable = &result->data.variables[v];
        for (size_t i = 0; variable->label.type == DCS_INTEGER && i < variable->count; i++) {
            variable->values[i] = isnan(variable->values[i]) ? 0 : variable->values[i];
        }
    }
    DCS_TRY(dcs_result_describe(result, model, error));
    dcs_result_summarise(result);
    return DCS_OK;
}

uint64_t dcs_sweep_trials_within(const dcs_sweep *sweep, dcs_range within)
{
    uint64_t trials = 0;
    for (size_t point = 0; point < sweep->experiment.point_count; point++) {
        trials += dcs_ranges_size_within(&sweep->points[point].done, within);
    }
    return trials;
}

uint64_t dcs_sweep_trials(const dcs_sweep *sweep)
{
    return dcs_sweep_trials_within(sweep, (dcs_range){0, UINT64_MAX});
}

size_t dcs_sweep_complete_points(const dcs_sweep *sweep)
{
    size_t count = 0;
    for (size_t point = 0; point < sweep->experiment.point_count; point++) {
        count += dcs_get_number(&sweep->points[point].data, "complete") == 1;
    }
    return count;
}
