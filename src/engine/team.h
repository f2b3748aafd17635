/* The ranks of a job, and all that passes between them.
 *
 * A process that is on its own is a team of one, and never starts MPI. MPI's own errors end the job
 * through its default handler. A rank that waits sleeps, so that ranks can share a core. */
#ifndef DCS_ENGINE_TEAM_H
#define DCS_ENGINE_TEAM_H

#include <stdbool.h>

#include "base/error.h"
#include "stats/sum.h"

typedef struct {
    int rank, size;
    int ranks_on_host;           /* this one included */
    struct dcs_mpi_handles *mpi; /* NULL without MPI */
} dcs_team;

#define DCS_TEAM_OF_ONE ((dcs_team){.size = 1, .ranks_on_host = 1})

/* Starts MPI if a launcher started several copies; at most once in a process. Refuses copies that
 * MPI cannot join: those of srun without an MPI plug-in, or of another MPI's launcher. The team can
 * be left, and `rank` says who should report, even then. */
dcs_code dcs_team_join(dcs_team *team, dcs_error *error);

/* On all ranks: ends MPI, if it was started. */
void dcs_team_leave(dcs_team *team);

/* The MPI library's name and version, cut to `size` bytes, which is not 0. It needs no team. */
void dcs_team_version(char *text, size_t size);

/* All ranks call each function below, in the same order and with the same sizes. */

/* Gives every rank the code and the message of the first rank that has failed, if any has. */
dcs_code dcs_team_agree(const dcs_team *team, dcs_code code, dcs_error *error);

/* Copies rank 0's `bytes` at `data` to the others, which must have room for them. */
void dcs_team_broadcast(const dcs_team *team, void *data, size_t bytes);

/* Each adds all ranks' arrays of `count` entries into rank 0's, and leaves the others' as they are.
 * It goes in pieces, so that no rank holds a second copy. */
void dcs_team_reduce_sums(const dcs_team *team, dcs_sum *sums, size_t count);
void dcs_team_reduce_counts(const dcs_team *team, uint32_t *counts, size_t count);

/* A non-blocking all-reduce: each of the `count` values becomes its greatest over the ranks. It
 * proceeds while the ranks work, as long as they poll now and then (which each does when it likes).
 * The values must be left alone until the ranks have waited, and only one is open at a time. */
void dcs_team_start_max(const dcs_team *team, uint32_t *values, size_t count);
void dcs_team_poll(const dcs_team *team);
void dcs_team_wait(const dcs_team *team);

#endif
