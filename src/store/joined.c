#include "store/joined.h"

#include <stdlib.h>
#include <string.h>

typedef struct dcs_joined_array {
    struct dcs_joined_array *next;
    const char *name, *rows_name;
    dcs_shape shape;
    size_t size;            /* of a value; 0 until there are values */
    uint64_t *rows, *first; /* of each point */
    char *bytes;            /* from malloc, so that it can grow */
    size_t capacity;
} array;

hid_t dcs_h5_unsigned_type(size_t size)
{
    return size == sizeof(uint64_t) ? H5T_NATIVE_UINT64 : H5T_NATIVE_UINT32;
}

static array *find(const dcs_joined *joined, const char *name)
{
    array *a = joined->arrays;
    while (a && strcmp(a->name, name) != 0) {
        a = a->next;
    }
    return a;
}

static dcs_code add(dcs_joined *joined, const char *name, array **added, dcs_error *error)
{
    const array blank = {joined->arrays, dcs_pool_print(&joined->pool, "%s", name),
                         dcs_pool_print(&joined->pool, "%s_rows", name),
                         .rows = DCS_TAKE(&joined->pool, uint64_t, joined->points),
                         .first = DCS_TAKE(&joined->pool, uint64_t, joined->points)};
    *added = DCS_TAKE(&joined->pool, array, 1);
    DCS_TRY(dcs_pool_check(&joined->pool, error));
    **added = blank;
    joined->arrays = *added;
    return DCS_OK;
}

static size_t row_bytes(dcs_shape shape, size_t size)
{
    for (size_t d = 1; d < shape.rank; d++) {
        size *= shape.lengths[d];
    }
    return size;
}

static dcs_code reserve(array *a, size_t bytes, dcs_error *error)
{
    char *grown = realloc(a->bytes, bytes);
    if (!grown) {
        return DCS_OUT_OF_MEMORY(error, "out of memory for '%s'", a->name);
    }
    a->bytes = grown;
    a->capacity = bytes;
    return DCS_OK;
}

dcs_code dcs_joined_append(dcs_joined *joined, size_t point, const char *name, dcs_shape shape,
                           size_t size, const void *values, dcs_error *error)
{
    array *a = find(joined, name);
    if (!a) {
        DCS_TRY(add(joined, name, &a, error));
        a->shape = shape;
        a->shape.lengths[0] = 0;
        a->size = size;
    }
    const size_t row = row_bytes(shape, size);
    const size_t used = a->shape.lengths[0] * row, more = shape.lengths[0] * row;
    if (used + more >= a->capacity) {
        DCS_TRY(reserve(a, used + used / 2 + more + 1, error));
    }
    memcpy(a->bytes + used, values, more);
    a->rows[point] = shape.lengths[0];
    a->shape.lengths[0] += shape.lengths[0];
    return DCS_OK;
}

bool dcs_joined_write(const dcs_joined *joined)
{
    bool sound = true;
    for (const array *a = joined->arrays; sound && a; a = a->next) {
        const hid_t type = dcs_h5_unsigned_type(a->size);
        sound = dcs_h5_write_array(joined->group, a->name, a->shape, type, type, a->bytes) &&
                dcs_h5_write_array(joined->group, a->rows_name, (dcs_shape){1, {joined->points}},
                                   H5T_NATIVE_UINT64, H5T_NATIVE_UINT64, a->rows);
    }
    return sound;
}

/* Reads where each point's rows lie, unless that is known. */
static dcs_code locate(dcs_joined *joined, const char *name, array **found, dcs_error *error)
{
    *found = find(joined, name);
    if (*found) {
        return DCS_OK;
    }
    DCS_TRY(add(joined, name, found, error));
    array *a = *found;
    if (H5Lexists(joined->group, name, H5P_DEFAULT) == 0) {
        return DCS_OK;
    }
    DCS_TRY(dcs_h5_shape(joined->group, name, &a->shape, error));
    DCS_TRY(dcs_h5_read_array(joined->group, a->rows_name, (dcs_shape){1, {joined->points}},
                              H5T_NATIVE_UINT64, a->rows, error));
    uint64_t total = 0;
    bool overflows = false;
    for (size_t point = 0; point < joined->points; point++) {
        a->first[point] = total;
        overflows |= __builtin_add_overflow(total, a->rows[point], &total);
    }
    if (overflows || total != a->shape.lengths[0]) {
        return DCS_REFUSE(error, "damaged: '%s' and '%s' disagree", name, a->rows_name);
    }
    return DCS_OK;
}

dcs_code dcs_joined_shape(dcs_joined *joined, size_t point, const char *name, dcs_shape *shape,
                          dcs_error *error)
{
    array *a = NULL;
    DCS_TRY(locate(joined, name, &a, error));
    *shape = a->shape;
    shape->lengths[0] = a->rows[point];
    return DCS_OK;
}

dcs_code dcs_joined_read(dcs_joined *joined, size_t point, const char *name, dcs_shape shape,
                         size_t size, void *values, dcs_error *error)
{
    dcs_shape found;
    DCS_TRY(dcs_joined_shape(joined, point, name, &found, error));
    array *a = find(joined, name);
    const size_t row = row_bytes(shape, size);
    size_t bytes = 0;
    if (!dcs_same_shape(found, shape) || __builtin_mul_overflow(row, a->shape.lengths[0], &bytes)) {
        return DCS_REFUSE(error, "damaged: its part of '%s' has the shape %s, and should have %s",
                          name, dcs_describe_shape(found).text, dcs_describe_shape(shape).text);
    }
    if (a->size == 0) {
        DCS_TRY(reserve(a, bytes ? bytes : 1, error));
        DCS_TRY(dcs_h5_read_array(joined->group, name, a->shape, dcs_h5_unsigned_type(size),
                                  a->bytes, error));
        a->size = size;
    }
    memcpy(values, a->bytes + a->first[point] * row, a->rows[point] * row);
    return DCS_OK;
}

void dcs_joined_release(dcs_joined *joined)
{
    for (array *a = joined->arrays; a; a = a->next) {
        free(a->bytes);
    }
    dcs_pool_release(&joined->pool);
    joined->arrays = NULL;
}
