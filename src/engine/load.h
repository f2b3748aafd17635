/* Reading a result that may be damaged in any way. */
#ifndef DCS_ENGINE_LOAD_H
#define DCS_ENGINE_LOAD_H

#include "result/sweep.h"

/* As dcs_sweep_load. But HDF5 keeps text in a heap with no checksum, and crashes on some damage to
 * it. Then this names the file and ends the process with the status for bad input. */
dcs_code dcs_sweep_load_guarded(const char *path, dcs_sweep *sweep, dcs_error *error);

#endif
