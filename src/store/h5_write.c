#include <hdf5_hl.h>
#include <stdlib.h>

#include "store/h5.h"

enum { CHUNK_VALUES = 1 << 19, IMAGE_INCREMENT = 1 << 20 };

/* The trailing axes whole, as far as they fit. */
static hid_t checksummed_chunks(dcs_scope *scope, dcs_shape shape)
{
    const hid_t properties = dcs_h5_keep(scope, H5Pcreate(H5P_DATASET_CREATE));
    hsize_t room = CHUNK_VALUES;
    for (size_t d = shape.rank; d-- > 0;) {
        shape.lengths[d] = shape.lengths[d] < room ? shape.lengths[d] : room;
        room /= shape.lengths[d];
    }
    dcs_h5_check(scope, H5Pset_chunk(properties, (int)shape.rank, shape.lengths));
    dcs_h5_check(scope, H5Pset_fletcher32(properties));
    return properties;
}

bool dcs_h5_write_array(hid_t group, const char *name, dcs_shape shape, hid_t stored, hid_t held,
                        const void *values)
{
    dcs_scope scope = {0};
    const hid_t space = dcs_h5_keep(&scope, H5Screate_simple((int)shape.rank, shape.lengths, NULL));
    const bool plain =
        H5Tget_class(stored) == H5T_STRING || H5Sget_simple_extent_npoints(space) < 1;
    const hid_t layout = plain ? H5P_DEFAULT : checksummed_chunks(&scope, shape);
    const hid_t array = dcs_h5_keep(
        &scope, H5Dcreate2(group, name, stored, space, H5P_DEFAULT, layout, H5P_DEFAULT));
    dcs_h5_check(&scope, H5Dwrite(array, held, H5S_ALL, H5S_ALL, H5P_DEFAULT, values));
    return dcs_h5_close(&scope);
}

static hid_t stored_type(dcs_scope *scope, dcs_type type)
{
    if (type == DCS_TEXT) {
        return dcs_h5_text_type(scope);
    }
    return type == DCS_REAL ? H5T_IEEE_F64LE : H5T_STD_I64LE;
}

bool dcs_h5_write_attribute(hid_t object, dcs_attribute attribute)
{
    dcs_scope scope = {0};
    const hid_t type = stored_type(&scope, attribute.type);
    const hid_t space = dcs_h5_keep(&scope, H5Screate(H5S_SCALAR));
    const hid_t handle = dcs_h5_keep(
        &scope, H5Acreate2(object, attribute.name, type, space, H5P_DEFAULT, H5P_DEFAULT));
    dcs_h5_check(&scope, attribute.type == DCS_TEXT
                             ? H5Awrite(handle, type, &attribute.text)
                             : H5Awrite(handle, H5T_NATIVE_DOUBLE, &attribute.number));
    return dcs_h5_close(&scope);
}

static bool write_label(hid_t array, const char *name, const char *text)
{
    return !text || dcs_h5_write_attribute(array, (dcs_attribute){name, DCS_TEXT, 0, (char *)text});
}

/* Its axes come before it in the data set, and so are in the file already. */
static bool write_variable(hid_t file, const dcs_dataset *data, const dcs_variable *variable)
{
    const dcs_label label = variable->label;
    const bool text = label.type == DCS_TEXT;
    dcs_scope scope = {0};
    const hid_t stored = stored_type(&scope, label.type);
    scope.failed |= !dcs_h5_write_array(file, label.name, dcs_shape_of(data, variable), stored,
                                        text ? stored : H5T_NATIVE_DOUBLE,
                                        text ? (void *)variable->texts : (void *)variable->values);
    const hid_t array = dcs_h5_keep(&scope, H5Dopen2(file, label.name, H5P_DEFAULT));
    scope.failed |= !write_label(array, "long_name", label.long_name);
    scope.failed |= !write_label(array, "units", label.units);
    for (size_t d = 0; !scope.failed && d < variable->rank; d++) {
        const dcs_variable *axis = &data->variables[variable->axes[d]];
        if (axis == variable) {
            dcs_h5_check(&scope, H5DSset_scale(array, label.name));
        } else {
            const hid_t scale = dcs_h5_keep(&scope, H5Dopen2(file, axis->label.name, H5P_DEFAULT));
            dcs_h5_check(&scope, H5DSattach_scale(array, scale, (unsigned)d));
        }
    }
    return dcs_h5_close(&scope);
}

bool dcs_h5_write_dataset(hid_t file, const dcs_dataset *data)
{
    bool sound = dcs_pool_check(&data->pool, NULL) == DCS_OK;
    for (size_t i = 0; sound && i < data->attribute_count; i++) {
        sound = dcs_h5_write_attribute(file, data->attributes[i]);
    }
    for (size_t i = 0; sound && i < data->variable_count; i++) {
        sound = write_variable(file, data, &data->variables[i]);
    }
    return sound;
}

/* The image is taken over when HDF5 closes the file. One from H5Fget_file_image would still be
 * marked as open, under a checksum. */
static herr_t keep_image(void *bytes, H5FD_file_image_op_t operation, void *image)
{
    if (operation == H5FD_FILE_IMAGE_OP_FILE_CLOSE) {
        free(*(void **)image);
        *(void **)image = bytes;
    } else {
        free(bytes);
    }
    return 0;
}

static void *grow_image(void *bytes, size_t size, H5FD_file_image_op_t operation, void *image)
{
    (void)operation, (void)image;
    return realloc(bytes, size);
}

static void *share_context(void *image)
{
    return image;
}

static herr_t leave_context(void *image)
{
    (void)image;
    return 0;
}

dcs_code dcs_h5_save(const dcs_output *output, dcs_h5_filler *fill, const void *context,
                     dcs_error *error)
{
    void *image = NULL;
    H5FD_file_image_callbacks_t callbacks = {.image_realloc = grow_image,
                                             .image_free = keep_image,
                                             .udata_copy = share_context,
                                             .udata_free = leave_context,
                                             .udata = &image};
    dcs_scope scope = {0};
    dcs_h5_check(&scope, H5Eset_auto2(H5E_DEFAULT, NULL, NULL));
    const hid_t access = dcs_h5_keep(&scope, H5Pcreate(H5P_FILE_ACCESS));
    dcs_h5_check(&scope, H5Pset_fapl_core(access, IMAGE_INCREMENT, false));
    dcs_h5_check(&scope, H5Pset_file_image_callbacks(access, &callbacks));
    /* The 1.10 format has checksums on its metadata, and later libraries keep to it. */
    dcs_h5_check(&scope, H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110));
    /* HDF5 looks for the name on disk first, so it is one that cannot exist. */
    const hid_t file =
        dcs_h5_keep(&scope, H5Fcreate("/dev/null/image", H5F_ACC_TRUNC, H5P_DEFAULT, access));
    scope.failed = scope.failed || !fill(file, context);
    dcs_h5_check(&scope, H5Fflush(file, H5F_SCOPE_GLOBAL));
    const ssize_t size = H5Fget_file_image(file, NULL, 0);
    const dcs_code code = dcs_h5_close(&scope) && size > 0 && image
                              ? dcs_output_replace(output, image, (size_t)size, error)
                              : DCS_FAIL(error,
                                         "cannot write %s: HDF5 failed, most likely for "
                                         "lack of memory",
                                         output->name);
    free(image);
    return code;
}
