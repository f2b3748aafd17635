/* The arrays of a sweep's points, joined end to end along their first axis.
 *
 * The file has one data set NAME for all points, and NAME_rows says how many rows are each point's.
 * So the number of HDF5 objects does not grow with the points. Values are unsigned integers. */
#ifndef DCS_STORE_JOINED_H
#define DCS_STORE_JOINED_H

#include "store/h5.h"

/* Set the first two members, and zero the rest. */
typedef struct {
    hid_t group;
    size_t points;
    dcs_pool pool;
    struct dcs_joined_array *arrays;
} dcs_joined;

/* Copies a point's array to the end of the joined one. Points must come in order, and agree in all
 * lengths but the first and in `size`, the bytes of a value. Fails for lack of memory. */
dcs_code dcs_joined_append(dcs_joined *joined, size_t point, const char *name, dcs_shape shape,
                           size_t size, const void *values, dcs_error *error);

/* Writes all that was appended to the group. */
bool dcs_joined_write(const dcs_joined *joined);

/* The shape and the values of a point's array in the group. An array that the group or the point
 * lacks has no rows. Both refuse a damaged array, and reading refuses another shape. */
dcs_code dcs_joined_shape(dcs_joined *joined, size_t point, const char *name, dcs_shape *shape,
                          dcs_error *error);
dcs_code dcs_joined_read(dcs_joined *joined, size_t point, const char *name, dcs_shape shape,
                         size_t size, void *values, dcs_error *error);

void dcs_joined_release(dcs_joined *joined);

/* The HDF5 type of an unsigned integer of `size` bytes, 4 or 8. */
hid_t dcs_h5_unsigned_type(size_t size);

#endif
