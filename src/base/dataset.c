#include "base/dataset.h"

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

static void fail(dcs_dataset *data)
{
    dcs_pool_take(&data->pool, SIZE_MAX, 1);
}

static size_t place_of(const dcs_dataset *data, const char *name, size_t length)
{
    size_t place = 0;
    while (place < data->variable_count &&
           (strncmp(data->variables[place].label.name, name, length) != 0 ||
            data->variables[place].label.name[length] != '\0')) {
        place++;
    }
    return place;
}

/* An array with room for one more than its `count` items, or NULL. The room doubles each time that
 * the count reaches a power of two. */
static void *with_room(dcs_pool *pool, void *items, size_t count, size_t size)
{
    if ((count & (count - 1)) != 0) {
        return items;
    }
    void *grown = dcs_pool_take(pool, count ? 2 * count : 1, size);
    return grown && count ? memcpy(grown, items, count * size) : grown;
}

static void append(dcs_dataset *data, dcs_variable variable)
{
    dcs_variable *variables =
        with_room(&data->pool, data->variables, data->variable_count, sizeof variable);
    if (!variables || !variable.label.name || data->variable_count == UINT16_MAX) {
        fail(data);
        return;
    }
    data->variables = variables;
    if (variable.label.type == DCS_TEXT) {
        variable.texts = DCS_TAKE(&data->pool, const char *, variable.count);
    } else {
        variable.values = DCS_TAKE(&data->pool, double, variable.count);
    }
    data->variables[data->variable_count++] = variable;
}

void dcs_dataset_add_axis(dcs_dataset *data, dcs_label label, size_t length, const double *values)
{
    const size_t place = data->variable_count;
    append(data,
           (dcs_variable){.label = label, .rank = 1, .count = length, .axes = {(uint16_t)place}});
    double *coordinate = place < data->variable_count ? data->variables[place].values : NULL;
    for (size_t i = 0; coordinate && i < length; i++) {
        coordinate[i] = values ? values[i] : (double)i;
    }
}

void dcs_dataset_add(dcs_dataset *data, dcs_label label)
{
    dcs_variable variable = {.label = label, .count = 1};
    for (const char *axis = label.axes; axis && *axis; axis += strspn(axis, " ")) {
        const size_t length = strcspn(axis, " "), place = place_of(data, axis, length);
        if (place == data->variable_count || variable.rank == DCS_MAX_RANK ||
            __builtin_mul_overflow(variable.count, data->variables[place].count, &variable.count)) {
            fail(data);
            return;
        }
        variable.axes[variable.rank++] = (uint16_t)place;
        axis += length;
    }
    append(data, variable);
}

const dcs_variable *dcs_dataset_find(const dcs_dataset *data, const char *name)
{
    const size_t place = place_of(data, name, strlen(name));
    return place < data->variable_count ? &data->variables[place] : NULL;
}

double *dcs_values(const dcs_dataset *data, const char *name)
{
    const dcs_variable *variable = dcs_dataset_find(data, name);
    return variable ? variable->values : NULL;
}

const char **dcs_texts(const dcs_dataset *data, const char *name)
{
    const dcs_variable *variable = dcs_dataset_find(data, name);
    return variable ? variable->texts : NULL;
}

bool dcs_is_coordinate(const dcs_dataset *data, size_t v)
{
    return data->variables[v].rank == 1 && data->variables[v].axes[0] == v;
}

void dcs_dataset_blank(dcs_dataset *data)
{
    for (size_t v = 0; v < data->variable_count; v++) {
        const dcs_variable *variable = &data->variables[v];
        const bool blank =
            variable->label.type == DCS_REAL && variable->values && !dcs_is_coordinate(data, v);
        for (size_t i = 0; blank && i < variable->count; i++) {
            variable->values[i] = NAN;
        }
    }
}

static size_t attribute_place(const dcs_dataset *data, const char *name)
{
    size_t place = 0;
    while (place < data->attribute_count && strcmp(data->attributes[place].name, name) != 0) {
        place++;
    }
    return place;
}

static void set(dcs_dataset *data, dcs_attribute attribute)
{
    const size_t place = attribute_place(data, attribute.name);
    if (place == data->attribute_count) {
        dcs_attribute *attributes =
            with_room(&data->pool, data->attributes, place, sizeof attribute);
        if (!attributes) {
            return;
        }
        data->attributes = attributes;
        data->attribute_count++;
    }
    data->attributes[place] = attribute;
}

void dcs_set_real(dcs_dataset *data, const char *name, double number)
{
    set(data, (dcs_attribute){name, DCS_REAL, number, NULL});
}

void dcs_set_integer(dcs_dataset *data, const char *name, double number)
{
    set(data, (dcs_attribute){name, DCS_INTEGER, number, NULL});
}

void dcs_set_text(dcs_dataset *data, const char *name, const char *text)
{
    const size_t place = attribute_place(data, name), length = strlen(text);
    char *old = place < data->attribute_count ? data->attributes[place].text : NULL;
    if (old && strlen(old) >= length) { /* so that time stamps do not pile up in the pool */
        memmove(old, text, length + 1);
    } else {
        set(data, (dcs_attribute){name, DCS_TEXT, NAN, dcs_pool_print(&data->pool, "%s", text)});
    }
}

void dcs_set_attribute(dcs_dataset *data, dcs_attribute attribute)
{
    if (attribute.type == DCS_TEXT) {
        dcs_set_text(data, attribute.name, attribute.text ? attribute.text : "");
    } else if (attribute.type == DCS_INTEGER) {
        dcs_set_integer(data, attribute.name, attribute.number);
    } else {
        dcs_set_real(data, attribute.name, attribute.number);
    }
}

double dcs_get_number(const dcs_dataset *data, const char *name)
{
    const size_t place = attribute_place(data, name);
    return place < data->attribute_count ? data->attributes[place].number : NAN;
}

const char *dcs_get_text(const dcs_dataset *data, const char *name)
{
    const size_t place = attribute_place(data, name);
    const char *text = place < data->attribute_count ? data->attributes[place].text : NULL;
    return text ? text : "";
}
