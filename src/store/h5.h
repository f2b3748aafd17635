/* HDF5 without the bookkeeping.
 *
 * An HDF5 call on a failed handle just fails, so code can run straight through: a scope keeps the
 * handles to close, and remembers whether any call has failed. */
#ifndef DCS_STORE_H5_H
#define DCS_STORE_H5_H

#include <hdf5.h>

#include "base/dataset.h"
#include "store/output.h"

typedef struct {
    hid_t handles[12];
    size_t count;
    bool failed;
} dcs_scope;

hid_t dcs_h5_keep(dcs_scope *scope, hid_t handle);
void dcs_h5_check(dcs_scope *scope, herr_t status);

/* Closes the handles, and says whether all went well. */
bool dcs_h5_close(dcs_scope *scope);

typedef struct {
    size_t rank;
    hsize_t lengths[DCS_MAX_RANK];
} dcs_shape;

dcs_shape dcs_shape_of(const dcs_dataset *data, const dcs_variable *variable);
bool dcs_same_shape(dcs_shape a, dcs_shape b);

/* As in "(20, 100)". */
typedef struct {
    char text[22 * DCS_MAX_RANK + 3]; /* a length has up to 20 digits */
} dcs_shape_text;

dcs_shape_text dcs_describe_shape(dcs_shape shape);

/* ---- Writing ---- */

/* Builds a file in memory, where `fill` writes it, and replaces the output by it. HDF5 never sees
 * the disk, so a full one cannot leave it in a bad state. */
typedef bool dcs_h5_filler(hid_t file, const void *context);
dcs_code dcs_h5_save(const dcs_output *output, dcs_h5_filler *fill, const void *context,
                     dcs_error *error);

/* Numbers get checksums. */
bool dcs_h5_write_array(hid_t group, const char *name, dcs_shape shape, hid_t stored, hid_t held,
                        const void *values);
bool dcs_h5_write_attribute(hid_t object, dcs_attribute attribute);

/* Variables with their labels and dimension scales, and the attributes. */
bool dcs_h5_write_dataset(hid_t file, const dcs_dataset *data);

/* ---- Reading ---- */

/* Read-only and without HDF5's lock, which many cluster file systems lack. */
dcs_code dcs_h5_open(dcs_scope *scope, const char *path, hid_t *file, dcs_error *error);

/* Ends a reading of `path` that came to `code`: closes the scope, and names the file in an error.
 */
dcs_code dcs_h5_finish(dcs_scope *scope, const char *path, dcs_code code, dcs_error *error);

dcs_code dcs_h5_shape(hid_t group, const char *name, dcs_shape *shape, dcs_error *error);

/* Refuses another shape. Numbers of any type are converted to `held`. */
dcs_code dcs_h5_read_array(hid_t group, const char *name, dcs_shape shape, hid_t held, void *values,
                           dcs_error *error);

dcs_code dcs_h5_read_number(hid_t object, const char *name, double *number, dcs_error *error);
dcs_code dcs_h5_read_text(dcs_pool *pool, hid_t object, const char *name, char **text,
                          dcs_error *error);

/* Reads each variable and attribute that `data` declares and that a file of this format `version`
 * has. Other real variables and attributes become NaN, and the rest are left as they are. */
dcs_code dcs_h5_read_dataset(hid_t file, int version, dcs_dataset *data, dcs_error *error);

/* UTF-8 of any length. */
hid_t dcs_h5_text_type(dcs_scope *scope);

#endif
