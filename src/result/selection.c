#include "result/selection.h"

#include <math.h>
#include <stdio.h>

#include "text/number.h"
#include "text/spelling.h"

dcs_axis_text dcs_axis_value(const dcs_axis *axis, size_t place)
{
    const double value = axis->values.values[place];
    dcs_axis_text words;
    snprintf(words.text, sizeof words.text, "%s",
             axis->key->choice ? axis->key->choice((size_t)value) : dcs_format_real(value).text);
    return words;
}

dcs_axis_text dcs_axis_values(const dcs_axis *axis)
{
    enum { MOST_IN_FULL = 6 };
    const size_t count = axis->values.count;
    dcs_axis_text words = {""};
    for (size_t place = 0; place < count; place++) {
        const bool skip = count > MOST_IN_FULL && place == 3;
        place = skip ? count - 1 : place;
        const size_t used = strlen(words.text);
        snprintf(words.text + used, sizeof words.text - used, "%s%.24s",
                 skip ? ", ..., " : (place ? ", " : ""), dcs_axis_value(axis, place).text);
    }
    return words;
}

static bool is_value(const dcs_axis *axis, size_t place, const char *text)
{
    const double value = axis->values.values[place];
    double given;
    if (axis->key->choice) {
        return dcs_compare_words(text, axis->key->choice((size_t)value)) == 0;
    }
    return dcs_parse_real(text, &given, NULL) == DCS_OK &&
           fabs(given - value) <= 1e-9 * fabs(value);
}

/* Copies `length` characters without the blanks around them, as far as they fit. */
static void copy_trimmed(char *to, size_t size, const char *from, size_t length)
{
    for (; length > 0 && *from == ' '; from++) {
        length--;
    }
    while (length > 0 && from[length - 1] == ' ') {
        length--;
    }
    snprintf(to, size, "%.*s", (int)(length < size ? length : size), from);
}

/* With `fixed`, `*place` holds an earlier choice. */
static dcs_code find_value(const dcs_axis *axis, const char *value, bool fixed, size_t *place,
                           dcs_error *error)
{
    size_t found = 0;
    while (found < axis->values.count && !is_value(axis, found, value)) {
        found++;
    }
    if (found == axis->values.count) {
        return DCS_REFUSE(error, "the result has no %s = %s; it has %s", axis->key->name, value,
                          dcs_axis_values(axis).text);
    }
    if (fixed && found != *place) {
        return DCS_REFUSE(error, "%s has two values; give one", axis->key->name);
    }
    *place = found;
    return DCS_OK;
}

static dcs_code select_on_grid(dcs_grid grid, const dcs_key *key, const char *value,
                               dcs_selection *selection, dcs_error *error)
{
    const struct {
        const char *name;
        unsigned bit;
        dcs_list values;
        size_t *place;
    } axes[] = {{"R", DCS_AXIS_R, grid.R, &selection->place.r},
                {"p", DCS_AXIS_P, grid.p, &selection->place.p},
                {"L", DCS_AXIS_L, grid.L, &selection->place.l}};
    for (size_t a = 0; a < sizeof axes / sizeof *axes; a++) {
        if (strcmp(key->name, axes[a].name) == 0) {
            const dcs_axis axis = {.key = key, .values = axes[a].values};
            DCS_TRY(
                find_value(&axis, value, selection->grid_axes & axes[a].bit, axes[a].place, error));
            selection->grid_axes |= axes[a].bit;
            return DCS_OK;
        }
    }
    return DCS_REFUSE(error,
                      "the result does not sweep %s; give R, p, L or a key that `dcsmc show` lists "
                      "as swept",
                      key->name);
}

static dcs_code select_one(const dcs_experiment *experiment, const char *text,
                           dcs_selection *selection, dcs_error *error)
{
    const char *equals = strchr(text, '=');
    if (!equals) {
        return DCS_REFUSE(error, "'%.60s' is not KEY=VALUE, as in snr_db=20", text);
    }
    char name[64], value[128];
    copy_trimmed(name, sizeof name, text, (size_t)(equals - text));
    copy_trimmed(value, sizeof value, equals + 1, strlen(equals + 1));
    const dcs_key *key = NULL;
    DCS_TRY(dcs_key_find(name, &key, error));
    const dcs_axis *axis = dcs_experiment_axis(experiment, key);
    if (!axis) {
        return select_on_grid(dcs_grid_of(experiment->points), key, value, selection, error);
    }
    const size_t a = (size_t)(axis - experiment->axes);
    DCS_TRY(find_value(axis, value, selection->fixed[a], &selection->places[a], error));
    selection->fixed[a] = true;
    return DCS_OK;
}

dcs_code dcs_select(const dcs_experiment *experiment, const char *const *texts, size_t count,
                    dcs_selection *selection, dcs_error *error)
{
    memset(selection, 0, sizeof *selection);
    for (size_t i = 0; i < count; i++) {
        DCS_TRY(select_one(experiment, texts[i], selection, error));
    }
    return DCS_OK;
}

bool dcs_is_selected(const dcs_experiment *experiment, const dcs_selection *selection, size_t point)
{
    for (size_t a = 0; a < experiment->axis_count; a++) {
        if (selection->fixed[a] && dcs_point_place(experiment, point, a) != selection->places[a]) {
            return false;
        }
    }
    return true;
}

bool dcs_is_place_selected(const dcs_selection *selection, unsigned axes, dcs_place place)
{
    const unsigned fixed = selection->grid_axes & axes;
    return !(fixed & DCS_AXIS_R && place.r != selection->place.r) &&
           !(fixed & DCS_AXIS_P && place.p != selection->place.p) &&
           !(fixed & DCS_AXIS_L && place.l != selection->place.l);
}

static bool is_design_key(const dcs_key *key)
{
    static const char *const names[] = {"M", "bits", "weights", "averaging"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (strcmp(key->name, names[i]) == 0) {
            return true;
        }
    }
    return false;
}

dcs_code dcs_require_one_site(const dcs_experiment *experiment, const dcs_selection *selection,
                              dcs_error *error)
{
    for (size_t a = 0; a < experiment->axis_count; a++) {
        const dcs_axis *axis = &experiment->axes[a];
        if (!selection->fixed[a] && !is_design_key(axis->key)) {
            return DCS_REFUSE(error,
                              "the result sweeps %s over %s, which a plan cannot choose; give one, "
                              "as in --at %s=%s",
                              axis->key->name, dcs_axis_values(axis).text, axis->key->name,
                              dcs_axis_value(axis, 0).text);
        }
    }
    return DCS_OK;
}
