/* What started this process, as far as the environment tells without starting MPI. */
#ifndef DCS_ENGINE_LAUNCHER_H
#define DCS_ENGINE_LAUNCHER_H

#include <stdbool.h>

typedef struct {
    const char *name; /* for messages; NULL if nothing launched this process */
    bool offers_mpi;  /* false for srun with no MPI plug-in */
    long rank;
    long size; /* the copies that it started; 0 if it does not say */
} dcs_launcher;

/* The innermost launcher. DCSMC_NO_MPI=1 hides any, and a command that is typed at the shell of
 * `srun --pty` has none. */
dcs_launcher dcs_find_launcher(void);

/* For rank 0 to call as it starts MPI. Returns true if it has done so before in the same step of
 * srun --mpi=pmix, and false if not or if that cannot be told. */
bool dcs_mark_mpi_started(void);

#endif
