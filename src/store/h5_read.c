#include <errno.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "store/formats.h"
#include "store/h5.h"
#include "store/h5_faults.h"

dcs_code dcs_h5_open(dcs_scope *scope, const char *path, hid_t *file, dcs_error *error)
{
    struct stat status;
    if (stat(path, &status) != 0 || access(path, R_OK) != 0) {
        return DCS_REFUSE(error, "cannot read it: %s", strerror(errno));
    }
    /* After a damaged file, HDF5's clean-up at exit prints pages of complaints. This call fails,
     * harmlessly, once the library has started. */
    (void)H5dont_atexit();
    dcs_h5_check(scope, H5Eset_auto2(H5E_DEFAULT, NULL, NULL));
    if (!S_ISREG(status.st_mode)) {
        return DCS_REFUSE(error, "not an HDF5 file");
    }
    const hid_t properties = dcs_h5_keep(scope, H5Pcreate(H5P_FILE_ACCESS));
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
    dcs_h5_check(scope, H5Pset_file_locking(properties, false, true));
#endif
    *file = dcs_h5_keep(scope, H5Fopen(path, H5F_ACC_RDONLY, properties));
    if (*file < 0) {
        DCS_TRY(dcs_h5_refuse_newer_format(*file, NULL, error));
        return DCS_REFUSE(error, "%s",
                          H5Fis_hdf5(path) == 0 ? "not an HDF5 file"
                                                : "damaged: it is cut short or its header is "
                                                  "corrupt, or it is open for writing elsewhere");
    }
    return DCS_OK;
}

/* h5py stores a boolean as an enumeration. */
static bool is_number(hid_t type)
{
    const H5T_class_t kind = H5Tget_class(type);
    return kind == H5T_INTEGER || kind == H5T_FLOAT || kind == H5T_ENUM;
}

dcs_code dcs_h5_shape(hid_t group, const char *name, dcs_shape *shape, dcs_error *error)
{
    if (H5Lexists(group, name, H5P_DEFAULT) == 0) {
        return DCS_REFUSE(error, "the data set '%s' is missing", name);
    }
    dcs_scope scope = {0};
    const hid_t array = dcs_h5_keep(&scope, H5Dopen2(group, name, H5P_DEFAULT));
    if (array < 0) {
        DCS_TRY(dcs_h5_refuse_newer_format(group, name, error));
    }
    const hid_t space = dcs_h5_keep(&scope, H5Dget_space(array));
    const int rank = H5Sget_simple_extent_ndims(space);
    *shape = (dcs_shape){.rank = (size_t)rank};
    scope.failed |= rank < 0 || rank > DCS_MAX_RANK ||
                    H5Sget_simple_extent_dims(space, shape->lengths, NULL) < 0;
    if (!dcs_h5_close(&scope)) {
        return DCS_REFUSE(error, "'%s' is damaged, or is not an array of at most %d axes", name,
                          DCS_MAX_RANK);
    }
    return DCS_OK;
}

dcs_code dcs_h5_read_array(hid_t group, const char *name, dcs_shape shape, hid_t held, void *values,
                           dcs_error *error)
{
    dcs_shape found;
    DCS_TRY(dcs_h5_shape(group, name, &found, error));
    if (!dcs_same_shape(found, shape)) {
        return DCS_REFUSE(error, "the data set '%s' has the shape %s, and should have %s", name,
                          dcs_describe_shape(found).text, dcs_describe_shape(shape).text);
    }
    dcs_scope scope = {0};
    const hid_t array = dcs_h5_keep(&scope, H5Dopen2(group, name, H5P_DEFAULT));
    const bool fits = is_number(dcs_h5_keep(&scope, H5Dget_type(array))) == is_number(held);
    if (fits) {
        dcs_h5_check(&scope, H5Dread(array, held, H5S_ALL, H5S_ALL, H5P_DEFAULT, values));
    }
    const dcs_code cause = scope.failed ? dcs_h5_refuse_missing_filter(array, name, error) : DCS_OK;
    if (!dcs_h5_close(&scope)) {
        DCS_TRY(cause);
        return DCS_REFUSE(error, "damaged: the data set '%s' cannot be read", name);
    }
    return fits ? DCS_OK
                : DCS_REFUSE(error, "the data set '%s' should hold %s", name,
                             is_number(held) ? "real numbers or integers" : "text");
}

static dcs_code read_attribute(hid_t object, const char *name, hid_t held, void *value,
                               dcs_error *error)
{
    if (H5Aexists(object, name) == 0) {
        return DCS_REFUSE(error, "the attribute '%s' is missing", name);
    }
    dcs_scope scope = {0};
    const hid_t attribute = dcs_h5_keep(&scope, H5Aopen(object, name, H5P_DEFAULT));
    const hid_t space = dcs_h5_keep(&scope, H5Aget_space(attribute));
    scope.failed |= H5Sget_simple_extent_npoints(space) != 1 || H5Aread(attribute, held, value) < 0;
    if (!dcs_h5_close(&scope)) {
        return DCS_REFUSE(error, "damaged: the attribute '%s' cannot be read as %s", name,
                          is_number(held) ? "one number" : "text");
    }
    return DCS_OK;
}

dcs_code dcs_h5_read_number(hid_t object, const char *name, double *number, dcs_error *error)
{
    return read_attribute(object, name, H5T_NATIVE_DOUBLE, number, error);
}

/* Moves a string from HDF5's memory to the pool. */
static char *adopt(dcs_pool *pool, const char *text)
{
    char *copy = dcs_pool_print(pool, "%s", text ? text : "");
    H5free_memory((void *)text);
    return copy;
}

dcs_code dcs_h5_read_text(dcs_pool *pool, hid_t object, const char *name, char **text,
                          dcs_error *error)
{
    dcs_scope scope = {0};
    char *read = NULL;
    const dcs_code code = read_attribute(object, name, dcs_h5_text_type(&scope), &read, error);
    dcs_h5_close(&scope);
    DCS_TRY(code);
    *text = adopt(pool, read);
    return dcs_pool_check(pool, error);
}

static dcs_code read_variable(hid_t file, dcs_dataset *data, dcs_variable *variable,
                              dcs_error *error)
{
    const dcs_shape shape = dcs_shape_of(data, variable);
    const char *name = variable->label.name;
    if (variable->label.type != DCS_TEXT) {
        return dcs_h5_read_array(file, name, shape, H5T_NATIVE_DOUBLE, variable->values, error);
    }
    dcs_scope scope = {0};
    const dcs_code code =
        dcs_h5_read_array(file, name, shape, dcs_h5_text_type(&scope), variable->texts, error);
    dcs_h5_close(&scope);
    DCS_TRY(code);
    for (size_t i = 0; i < variable->count; i++) {
        variable->texts[i] = adopt(&data->pool, variable->texts[i]);
    }
    return dcs_pool_check(&data->pool, error);
}

dcs_code dcs_h5_read_dataset(hid_t file, int version, dcs_dataset *data, dcs_error *error)
{
    for (size_t i = 0; i < data->attribute_count; i++) {
        dcs_attribute *attribute = &data->attributes[i];
        if (!dcs_format_has(version, DCS_STORED_ATTRIBUTE, attribute->name)) {
            attribute->number = attribute->type == DCS_REAL ? NAN : attribute->number;
        } else if (attribute->type == DCS_TEXT) {
            DCS_TRY(dcs_h5_read_text(&data->pool, file, attribute->name, &attribute->text, error));
        } else {
            DCS_TRY(dcs_h5_read_number(file, attribute->name, &attribute->number, error));
        }
    }
    dcs_dataset_blank(data);
    for (size_t i = 0; i < data->variable_count; i++) {
        if (dcs_format_has(version, DCS_STORED_VARIABLE, data->variables[i].label.name)) {
            DCS_TRY(read_variable(file, data, &data->variables[i], error));
        }
    }
    return DCS_OK;
}
