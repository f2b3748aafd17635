/* Refusing work that cannot fit, before anything is allocated for it. */
#ifndef DCS_ENGINE_MEMORY_H
#define DCS_ENGINE_MEMORY_H

#include "base/error.h"

/* OpenBLAS maps this much at its first call, and retries for ever if it cannot. It touches little
 * of it, so this counts for the process and not for the node. */
#define DCS_BLAS_BYTES 140e6

/* Measured: HDF5's caches and buffers, while it reads or writes a file of any size. */
#define DCS_HDF5_BYTES 16e6

/* `process` more bytes are needed by this process, and `node` by all the job's processes here. With
 * what this process has already, they are held against the machine, its control group, the SLURM
 * job and the process's own limits. Refuses if any is too small. */
dcs_code dcs_memory_check(double process, double node, dcs_error *error);

/* As in "1.5 GB". */
typedef struct {
    char text[32];
} dcs_bytes_text;

dcs_bytes_text dcs_describe_bytes(double bytes);

#endif
