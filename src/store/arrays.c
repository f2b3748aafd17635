#include "store/arrays.h"

#include <math.h>
#include <string.h>

#include "text/spelling.h"

enum { MOST_CODES = 16 };

/* What netCDF leaves in the reals that were never written, with no attribute to say so. */
static const double unwritten = 9.969209968386869e36;

/* Whether the attribute is there and holds `word`, as a string of either fixed or any length. */
static bool attribute_says(hid_t object, const char *name, const char *word)
{
    if (H5Aexists(object, name) <= 0) {
        return false;
    }
    dcs_scope scope = {0};
    const hid_t attribute = dcs_h5_keep(&scope, H5Aopen(object, name, H5P_DEFAULT));
    const hid_t type = dcs_h5_keep(&scope, H5Aget_type(attribute));
    const hid_t space = dcs_h5_keep(&scope, H5Aget_space(attribute));
    char fixed[32] = "", *any = NULL;
    if (H5Tget_class(type) == H5T_STRING && H5Sget_simple_extent_npoints(space) == 1) {
        if (H5Tis_variable_str(type) > 0) {
            dcs_h5_check(&scope, H5Aread(attribute, type, (void *)&any));
        } else if (H5Tget_size(type) < sizeof fixed) {
            dcs_h5_check(&scope, H5Aread(attribute, type, fixed));
        }
    }
    const bool says = dcs_compare_words(any ? any : fixed, word) == 0;
    H5free_memory(any);
    return dcs_h5_close(&scope) && says;
}

static dcs_code check_dense(hid_t object, const char *name, dcs_error *error)
{
    if (H5Aexists(object, "MATLAB_sparse") > 0) {
        return DCS_REFUSE(error, "'%s' is a sparse matrix; save full(%s) in its place", name, name);
    }
    if (H5Iget_type(object) == H5I_GROUP) {
        return DCS_REFUSE(error, "'%s' is a group or a structure; it should be one array", name);
    }
    if (H5Aexists(object, "MATLAB_empty") > 0) { /* it holds its lengths in place of values */
        return DCS_REFUSE(error, "there is nothing to solve: '%s' is empty", name);
    }
    if (attribute_says(object, "MATLAB_class", "char") ||
        H5Aexists(object, "MATLAB_object_decode") > 0) {
        return DCS_REFUSE(error, "'%s' is text or an object; it should hold numbers", name);
    }
    return DCS_OK;
}

dcs_code dcs_array_find(hid_t file, const char *name, dcs_array *array, dcs_error *error)
{
    dcs_scope scope = {0};
    const hid_t object = dcs_h5_keep(&scope, H5Oopen(file, name, H5P_DEFAULT));
    *array = (dcs_array){name, .from_matlab = H5Aexists(object, "MATLAB_class") > 0};
    const dcs_code code = check_dense(object, name, error);
    dcs_h5_close(&scope);
    DCS_TRY(code);
    return dcs_h5_shape(file, name, &array->shape, error);
}

size_t dcs_array_count(const dcs_array *array)
{
    size_t count = 1;
    for (size_t d = 0; d < array->shape.rank; d++) {
        count = __builtin_mul_overflow(count, array->shape.lengths[d], &count) ? SIZE_MAX : count;
    }
    return count;
}

typedef struct {
    double scale, offset;
    double wrap; /* what a negative value lacks, if signed integers stand for unsigned ones */
    size_t code_count;
    double codes[2 * MOST_CODES + 1]; /* the stored values that mean "missing" */
} packing;

/* Reads the attribute's numbers, of which there may be up to `most`, and adds to `count`. An
 * attribute that is not there leaves both as they are. */
static dcs_code read_numbers(hid_t data, const char *name, size_t most, double *numbers,
                             size_t *count, dcs_error *error)
{
    if (H5Aexists(data, name) == 0) {
        return DCS_OK;
    }
    dcs_scope scope = {0};
    const hid_t attribute = dcs_h5_keep(&scope, H5Aopen(data, name, H5P_DEFAULT));
    const size_t found =
        (size_t)H5Sget_simple_extent_npoints(dcs_h5_keep(&scope, H5Aget_space(attribute)));
    scope.failed |= found > most || H5Aread(attribute, H5T_NATIVE_DOUBLE, numbers) < 0;
    if (!dcs_h5_close(&scope)) {
        return DCS_REFUSE(error, "its attribute '%s' should be a number", name);
    }
    *count += found;
    return DCS_OK;
}

static dcs_code read_packing(hid_t data, hid_t type, packing *p, dcs_error *error)
{
    *p = (packing){.scale = 1, .code_count = 1, .codes = {unwritten}};
    size_t factors = 0;
    DCS_TRY(read_numbers(data, "scale_factor", 1, &p->scale, &factors, error));
    DCS_TRY(read_numbers(data, "add_offset", 1, &p->offset, &factors, error));
    DCS_TRY(read_numbers(data, "_FillValue", MOST_CODES, p->codes + 1, &p->code_count, error));
    DCS_TRY(read_numbers(data, "missing_value", MOST_CODES, p->codes + p->code_count,
                         &p->code_count, error));
    const bool single = H5Tget_class(type) == H5T_FLOAT && H5Tget_size(type) == sizeof(float);
    for (size_t i = 0; single && i < p->code_count; i++) {
        p->codes[i] = fabs(p->codes[i]) < 0x1p128 ? (float)p->codes[i] : p->codes[i];
    }
    if (H5Tget_class(type) == H5T_INTEGER && attribute_says(data, "_Unsigned", "true")) {
        p->wrap = ldexp(1, 8 * (int)H5Tget_size(type));
    }
    return DCS_OK;
}

static double unpack(const packing *p, double stored)
{
    const double value = stored < 0 ? stored + p->wrap : stored;
    for (size_t i = 0; i < p->code_count; i++) {
        if (stored == p->codes[i] || value == p->codes[i]) {
            return NAN;
        }
    }
    return p->scale == 1 && p->offset == 0 ? value : value * p->scale + p->offset;
}

/* PyTables and Julia store a boolean as a field of 8 bits, which HDF5 does not turn into a real. */
static dcs_code read_bits(hid_t file, const dcs_array *array, double *values, dcs_error *error)
{
    DCS_TRY(dcs_h5_read_array(file, array->name, array->shape, H5T_NATIVE_B8, values, error));
    const unsigned char *bytes = (const unsigned char *)values;
    for (size_t i = dcs_array_count(array); i-- > 0;) {
        values[i] = bytes[i];
    }
    return DCS_OK;
}

dcs_code dcs_array_read(hid_t file, const dcs_array *array, double *values, dcs_error *error)
{
    dcs_scope scope = {0};
    const hid_t data = dcs_h5_keep(&scope, H5Dopen2(file, array->name, H5P_DEFAULT));
    const hid_t type = dcs_h5_keep(&scope, H5Dget_type(data));
    const bool bits = H5Tget_class(type) == H5T_BITFIELD && H5Tget_size(type) == 1;
    packing p;
    const dcs_code code = read_packing(data, type, &p, error);
    dcs_h5_close(&scope);
    if (code != DCS_OK) {
        dcs_error_prefix(error, "'%s'", array->name);
        return code;
    }
    if (bits) {
        return read_bits(file, array, values, error);
    }
    DCS_TRY(dcs_h5_read_array(file, array->name, array->shape, H5T_NATIVE_DOUBLE, values, error));
    for (size_t i = 0, count = dcs_array_count(array); i < count; i++) {
        values[i] = unpack(&p, values[i]);
    }
    return DCS_OK;
}

dcs_code dcs_array_transpose(const dcs_array *array, double *values, dcs_error *error)
{
    const dcs_shape *shape = &array->shape;
    const size_t rows = shape->lengths[shape->rank - 2], columns = shape->lengths[shape->rank - 1];
    const size_t size = rows * columns, count = dcs_array_count(array);
    dcs_pool scratch = {0};
    double *copy = DCS_TAKE(&scratch, double, size);
    for (size_t start = 0; copy && start < count; start += size) {
        memcpy(copy, values + start, size * sizeof *copy);
        for (size_t i = 0; i < size; i++) {
            values[start + i % columns * rows + i / columns] = copy[i];
        }
    }
    const dcs_code code = dcs_pool_check(&scratch, error);
    dcs_pool_release(&scratch);
    return code;
}
