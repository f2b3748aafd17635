#include "engine/launcher.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* mpirun and mpiexec come first, since they may themselves run under srun. */
static const struct {
    const char *name, *mark, *rank, *size;
    bool offers_mpi, may_be_srun;
} LAUNCHERS[] = {
    {"Open MPI's mpirun", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE",
     true, false},
    {"the mpiexec of MPICH or Intel MPI", "HYDI_CONTROL_FD", "PMI_RANK", "PMI_SIZE", true, false},
    {"the mpiexec of MPICH or Intel MPI", "MPI_LOCALNRANKS", "PMI_RANK", "PMI_SIZE", true, false},
    {"a PMIx launcher, such as srun --mpi=pmix,", "PMIX_RANK", "PMIX_RANK", "SLURM_STEP_NUM_TASKS",
     true, true},
    {"a PMI launcher, such as srun --mpi=pmi2,", "PMI_RANK", "PMI_RANK", "PMI_SIZE", true, true},
    {"srun", "SLURM_STEP_NUM_TASKS", "SLURM_PROCID", "SLURM_STEP_NUM_TASKS", false, true},
};

static long number_in(const char *variable)
{
    const char *text = getenv(variable);
    return text ? strtol(text, NULL, 10) : 0;
}

/* Whether this was typed at the shell of `srun --pty`, and so runs in that one task alone. The task
 * leads the session, and only an interactive shell gives each command a process group of its own.
 */
static bool typed_at_srun_shell(void)
{
    return getenv("SLURM_PTY_PORT") && getsid(0) == number_in("SLURM_TASK_PID") &&
           getpgrp() != getsid(0);
}

dcs_launcher dcs_find_launcher(void)
{
    for (size_t i = 0; i < sizeof LAUNCHERS / sizeof *LAUNCHERS; i++) {
        const bool hidden =
            number_in("DCSMC_NO_MPI") || (LAUNCHERS[i].may_be_srun && typed_at_srun_shell());
        if (getenv(LAUNCHERS[i].mark) && !hidden) {
            return (dcs_launcher){LAUNCHERS[i].name, LAUNCHERS[i].offers_mpi,
                                  number_in(LAUNCHERS[i].rank), number_in(LAUNCHERS[i].size)};
        }
    }
    return (dcs_launcher){.size = 1};
}

/* The mark is left in the folder that SLURM keeps for the step's PMIx, and removes with the step.
 */
bool dcs_mark_mpi_started(void)
{
    const char *step = getenv("PMIX_NAMESPACE"), *folder = getenv("PMIX_SERVER_TMPDIR");
    if (!step || !folder || strstr(step, "slurm.pmix.") != step) {
        return false;
    }
    char mark[PATH_MAX];
    const int length = snprintf(mark, sizeof mark, "%s/dcsmc-%s", folder, step);
    return length < (int)sizeof mark && mkdir(mark, 0700) != 0 && errno == EEXIST;
}
