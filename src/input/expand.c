#include "input/expand.h"

#include <math.h>

#include "input/key_value.h"
#include "input/resolve.h"

static dcs_code find_axes(const dcs_draft *draft, dcs_experiment *experiment, dcs_error *error)
{
    double points = 1;
    for (const dcs_key *key = dcs_keys; key < dcs_keys + dcs_key_count; key++) {
        const dcs_list values = dcs_draft_swept(draft, key);
        if (values.count < 2) {
            continue;
        }
        if (experiment->axis_count == DCS_MAX_SWEPT_KEYS) {
            return DCS_REFUSE_KEY(draft, key, error,
                                  "%d other keys have several values, which is the limit; give "
                                  "one of them a single value",
                                  DCS_MAX_SWEPT_KEYS);
        }
        experiment->axes[experiment->axis_count++] = (dcs_axis){key, values};
        points *= (double)values.count;
        if (points > DCS_MAX_POINTS) {
            return DCS_REFUSE_KEY(draft, key, error,
                                  "the sweep has %.0f points or more, over the limit of %d; "
                                  "shorten a list, or split the study",
                                  points, DCS_MAX_POINTS);
        }
    }
    experiment->point_count = (size_t)points;
    return DCS_OK;
}

/* Leaves the point's notes in `copy`. */
static dcs_code resolve_point(dcs_draft *copy, double field_energy, dcs_experiment *experiment,
                              size_t point, dcs_error *error)
{
    for (size_t a = 0; a < experiment->axis_count; a++) {
        const dcs_axis *axis = &experiment->axes[a];
        dcs_value_set(axis->key, axis->values.values[dcs_point_place(experiment, point, a)],
                      &copy->values);
    }
    DCS_TRY(dcs_resolve(copy, error));
    experiment->points[point] = copy->values;
    return isnan(field_energy) ? DCS_OK : dcs_resolve_snr(copy, field_energy, error);
}

static dcs_code check_cells(const dcs_draft *draft, const dcs_experiment *experiment,
                            dcs_error *error)
{
    const dcs_grid_shape shape = dcs_grid_shape_of(experiment->points);
    const double total = shape.cells * (double)experiment->point_count;
    if (total <= DCS_MAX_CELLS) {
        return DCS_OK;
    }
    return DCS_REFUSE_KEY(draft, experiment->axes[0].key, error,
                          "the sweep has %.0f cells (%zu points, each with %zu R, %zu p, %zu L and "
                          "%zu I), over the limit of %d; shorten a list, or split the study",
                          total, experiment->point_count, shape.counts[0], shape.counts[1],
                          shape.counts[2], shape.counts[3], DCS_MAX_CELLS);
}

static dcs_code check_idle_keys(dcs_draft *draft, const dcs_experiment *experiment,
                                dcs_error *error)
{
    for (const dcs_key *key = dcs_keys; key < dcs_keys + dcs_key_count; key++) {
        if (dcs_draft_given(draft, key) == DCS_FROM_DEFAULT || dcs_point_using(experiment, key)) {
            continue;
        }
        if (dcs_experiment_axis(experiment, key)) {
            return DCS_REFUSE_KEY(draft, key, error,
                                  "it has no effect %s, so every point of its sweep would be the "
                                  "same; remove the key",
                                  key->idle->text);
        }
        dcs_note_add(&draft->note, "%s has no effect %s", key->name, key->idle->text);
    }
    return DCS_OK;
}

/* Whether a key changes between two neighbouring points along an axis. */
static bool follows(const dcs_experiment *experiment, const dcs_key *key, size_t axis)
{
    size_t stride = 1;
    for (size_t a = axis + 1; a < experiment->axis_count; a++) {
        stride *= experiment->axes[a].values.count;
    }
    for (size_t point = stride; point < experiment->point_count; point++) {
        if (dcs_point_place(experiment, point, axis) > 0 &&
            dcs_value_number(key, &experiment->points[point]) !=
                dcs_value_number(key, &experiment->points[point - stride])) {
            return true;
        }
    }
    return false;
}

static void note_follower(dcs_pool *pool, const dcs_experiment *experiment, const dcs_key *key,
                          dcs_note *note)
{
    const char *leaders = "";
    for (size_t a = 0; leaders && a < experiment->axis_count; a++) {
        if (follows(experiment, key, a)) {
            leaders = dcs_pool_print(pool, "%s%s%s", leaders, *leaders ? " and " : "",
                                     experiment->axes[a].key->name);
        }
    }
    if (leaders) {
        dcs_note_add(note, "%s follows %s, which confounds the sweep (set %s to hold it)",
                     key->name, leaders, key->name);
    }
}

static const char *describe_confounding(dcs_pool *pool, const dcs_experiment *experiment)
{
    dcs_note note = {""};
    for (const dcs_key *key = dcs_keys; key < dcs_keys + dcs_key_count; key++) {
        if (dcs_experiment_follows(experiment, key)) {
            note_follower(pool, experiment, key, &note);
        }
    }
    if (dcs_experiment_axis(experiment, DCS_KEY(nodes)) && isnan(experiment->points->snr_db)) {
        dcs_note_add(&note, "the SNR follows N, which confounds the sweep (set snr_db to hold it)");
    }
    return dcs_pool_print(pool, "%s", note.text);
}

dcs_code dcs_expand(dcs_draft *draft, double field_energy, dcs_experiment *experiment,
                    dcs_error *error)
{
    *experiment = (dcs_experiment){0};
    DCS_TRY(find_axes(draft, experiment, error));
    experiment->points = DCS_TAKE(draft->pool, dcs_parameters, experiment->point_count);
    DCS_TRY(dcs_pool_check(draft->pool, error));
    const size_t reporters = draft->values.L.count;
    for (size_t point = 0; point < experiment->point_count; point++) {
        dcs_draft copy = *draft;
        const dcs_code code = resolve_point(&copy, field_energy, experiment, point, error);
        DCS_TRY(dcs_blame_point(experiment, point, code, error));
        if (point == 0) { /* It has the least N, so its L suits all the points. */
            draft->values.L = copy.values.L;
            draft->note = copy.note;
        }
    }
    DCS_TRY(check_cells(draft, experiment, error));
    DCS_TRY(check_idle_keys(draft, experiment, error));
    if (dcs_experiment_axis(experiment, DCS_KEY(nodes)) && draft->values.L.count < reporters) {
        dcs_note_add(&draft->note, "the points share one grid, so L ends at the least N");
    }
    experiment->confounded = describe_confounding(draft->pool, experiment);
    DCS_TRY(dcs_pool_check(draft->pool, error));
    if (*experiment->confounded) {
        dcs_note_add(&draft->note, "%s", experiment->confounded);
    }
    return DCS_OK;
}
