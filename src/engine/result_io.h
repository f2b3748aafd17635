/* Results on disk as the commands use them: a file may be damaged in any way or too large for the
 * memory, and its file system may have no locks. Lack of memory is DCS_NO_MEMORY throughout. */
#ifndef DCS_ENGINE_RESULT_IO_H
#define DCS_ENGINE_RESULT_IO_H

#include "result/sweep.h"
#include "store/output.h"

/* As dcs_sweep_load, if the file fits in memory. But HDF5 keeps text in a heap with no checksum,
 * and crashes on some damage to it. Then this names the file and ends the process with the status
 * for bad input. */
dcs_code dcs_sweep_load_guarded(const char *path, dcs_sweep *sweep, dcs_error *error);

/* dcs_result_unpack for each point of a sweep that was loaded from `path`, if that fits. */
dcs_code dcs_sweep_unpack_guarded(const char *path, dcs_sweep *sweep, dcs_error *error);

/* As dcs_sweep_save, if the image of the file fits. A run knows that before it starts. */
dcs_code dcs_sweep_save_guarded(const dcs_output *output, dcs_sweep *sweep, dcs_error *error);

/* As dcs_output_claim, with a warning if nothing keeps other jobs out. */
dcs_code dcs_output_claim_guarded(dcs_output *output, const char *name, dcs_error *error);

#endif
