/* Refusing work that cannot fit, before anything is allocated for it. */
#ifndef DCS_ENGINE_MEMORY_H
#define DCS_ENGINE_MEMORY_H

#include "base/error.h"

/* `process` bytes are needed by this process, and `node` by all the job's processes here. They are
 * held against the machine, its control group, the SLURM job and the process's own limits. */
dcs_code dcs_memory_check(double process, double node, dcs_error *error);

/* As in "1.5 GB". */
typedef struct {
    char text[32];
} dcs_bytes_text;

dcs_bytes_text dcs_describe_bytes(double bytes);

#endif
