/* What made a file: the build, the libraries, the kernels and the job. */
#ifndef DCS_ENGINE_PROVENANCE_H
#define DCS_ENGINE_PROVENANCE_H

#include <stdbool.h>

#include "base/dataset.h"

/* Sets `updated`, and `created` if it is not set. */
void dcs_stamp_time(dcs_dataset *data);

/* Sets the times, and the attributes that name this build, its libraries, kernels and BLAS threads,
 * and the SLURM job. Refuses a DCSMC_KERNEL that this processor lacks; fails for lack of memory. */
dcs_code dcs_stamp(dcs_dataset *data, dcs_error *error);

/* Warns, and returns true, if `there`, which is of the file `path`, and `here` were stamped by
 * different builds, kernels or numbers of BLAS threads, whose bits may differ. */
bool dcs_warn_of_other_build(const dcs_dataset *there, const dcs_dataset *here, const char *path);

#endif
