/* What made a file: the build, the libraries, the kernels and the job. */
#ifndef DCS_ENGINE_PROVENANCE_H
#define DCS_ENGINE_PROVENANCE_H

#include <stdbool.h>

#include "base/dataset.h"

/* Sets `updated`, and `created` if it is not set. */
void dcs_stamp_time(dcs_dataset *data);

/* Sets the times and all the rest. */
dcs_code dcs_stamp(dcs_dataset *data, dcs_error *error);

/* Warns, and returns true, if two files were stamped by different builds or kernels, whose bits may
 * differ. */
bool dcs_warn_of_other_build(const dcs_dataset *there, const dcs_dataset *here, const char *path);

/* Keeps OpenBLAS to one thread, unless OPENBLAS_NUM_THREADS asks for more. */
void dcs_limit_blas_threads(void);

#endif
