/* The ranks of a job, and all that passes between them.
 *
 * A process that no launcher started is a team of one, and never starts MPI. MPI's own errors end
 * the job through its default handler. A rank that waits sleeps, so that ranks can share a core. */
#ifndef DCS_ENGINE_TEAM_H
#define DCS_ENGINE_TEAM_H

#include <stdbool.h>

#include "base/error.h"
#include "stats/sum.h"

typedef struct {
    int rank, size;
    int neighbours;        /* the ranks on this node, this one included */
    struct dcs_link *link; /* NULL without MPI */
} dcs_team;

/* Refuses to be one of several tasks that srun started without MPI between them. The team can be
 * left, and `rank` says who should report, even then. */
dcs_code dcs_team_join(dcs_team *team, dcs_error *error);
void dcs_team_leave(dcs_team *team);

/* All ranks call each function below, in the same order. */

/* Gives every rank the code and the message of the first rank that has failed, if any has. */
dcs_code dcs_team_agree(const dcs_team *team, dcs_code code, dcs_error *error);

/* Copies rank 0's bytes to the others. */
void dcs_team_share(const dcs_team *team, void *data, size_t bytes);

/* Each adds all ranks' arrays into rank 0's, in pieces, so that no rank holds a second copy. */
void dcs_team_add_sums(const dcs_team *team, dcs_sum *sums, size_t count);
void dcs_team_add_counts(const dcs_team *team, uint32_t *counts, size_t count);

/* A ballot: each entry becomes the greatest that any rank posted. It is counted while the ranks
 * work, as long as they poll now and then, and may be read once they have waited. */
void dcs_team_post(const dcs_team *team, uint32_t *ballot, size_t count);
void dcs_team_poll(const dcs_team *team);
void dcs_team_wait(const dcs_team *team);

/* The MPI library's name and version. */
void dcs_team_version(char *text, size_t size);

#endif
