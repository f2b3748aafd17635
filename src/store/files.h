/* The files that dcsmc reads and writes. Errors name the file. */
#ifndef DCS_STORE_FILES_H
#define DCS_STORE_FILES_H

#include "result/sweep.h"
#include "store/formats.h"
#include "store/output.h"

/* Assembles the points as they are, and replaces the output by them. */
dcs_code dcs_sweep_save(const dcs_output *output, dcs_sweep *sweep, dcs_error *error);

/* Reads a result, and refuses one that is foreign, damaged or of a later format. One of an earlier
 * format is upgraded in memory. Its histograms are left packed: see dcs_result_unpack. `sweep`
 * is the caller's to release, also after a failure. */
dcs_code dcs_sweep_load(const char *path, dcs_sweep *sweep, dcs_error *error);

/* Whether `path` is a regular file in HDF5's format. It reads nothing from a pipe. */
bool dcs_is_hdf5(const char *path);

/* For outputs with no state. `content` says what the file is: "trial" or "solution". */
dcs_code dcs_dataset_save(const dcs_output *output, const char *content, const dcs_dataset *data,
                          dcs_error *error);

/* Refuses an existing output, unless it has this content and no trials that would be lost. */
dcs_code dcs_output_check_replaceable(const dcs_output *output, const char *content,
                                      dcs_error *error);

/* The version of HDF5 in use. */
void dcs_store_version(char *text, size_t size);

#endif
