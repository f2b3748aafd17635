/* Arrays of numbers in HDF5 files that other programs wrote, read as their writers meant them.
 *
 * netCDF packs values: a stored v stands for v·scale_factor + add_offset, unless it equals
 * _FillValue or a missing_value. MATLAB stores the axes of an array in reverse order. */
#ifndef DCS_STORE_ARRAYS_H
#define DCS_STORE_ARRAYS_H

#include "store/h5.h"

typedef struct {
    const char *name;
    dcs_shape shape; /* as it is stored */
    bool from_matlab;
} dcs_array;

/* Refuses a name that is missing, or that is no dense array. */
dcs_code dcs_array_find(hid_t file, const char *name, dcs_array *array, dcs_error *error);

/* The number of its values, or SIZE_MAX if that overflows. */
size_t dcs_array_count(const dcs_array *array);

/* Fills `values`, which has room for them all, in the stored order. Packed values are unpacked,
 * missing ones become NaN, and booleans become 0 and 1. */
dcs_code dcs_array_read(hid_t file, const dcs_array *array, double *values, dcs_error *error);

/* Swaps the last two axes of the `values` that were read from `array`, which has at least two.
 * Fails only if there is no memory for a copy of one matrix. */
dcs_code dcs_array_transpose(const dcs_array *array, double *values, dcs_error *error);

#endif
