/* Why HDF5 cannot read something that is not damaged. Each function refuses if it finds its cause,
 * and returns DCS_OK otherwise. */
#ifndef DCS_STORE_H5_FAULTS_H
#define DCS_STORE_H5_FAULTS_H

#include <hdf5.h>

#include "base/error.h"

/* The object `name` of `group` has just failed to open: any other call of HDF5 clears the cause.
 * For the file itself, `name` is NULL and `group` is not used. */
dcs_code dcs_h5_refuse_newer_format(hid_t group, const char *name, dcs_error *error);

/* The open data set `array`, called `name`, has failed to be read. */
dcs_code dcs_h5_refuse_missing_filter(hid_t array, const char *name, dcs_error *error);

#endif
