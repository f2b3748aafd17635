#include "engine/team.h"

#include <ctype.h>
#include <mpi.h>
#include <stdlib.h>

#include "engine/clock.h"
#include "engine/launcher.h"
#include "engine/progress.h"

enum { PIECE_BYTES = 1 << 20 };

struct dcs_mpi_handles {
    MPI_Datatype sum_type;
    MPI_Op merge;
    MPI_Request pending;
};

static void merge_sums(void *others, void *sums, int *count, MPI_Datatype *type)
{
    (void)type;
    for (int i = 0; i < *count; i++) {
        dcs_sum_merge((dcs_sum *)sums + i, (const dcs_sum *)others + i);
    }
}

static dcs_code start_mpi(dcs_team *team, dcs_error *error)
{
    team->mpi = malloc(sizeof *team->mpi);
    if (!team->mpi) {
        return DCS_OUT_OF_MEMORY(error, "out of memory");
    }
    int provided; /* the one other thread, in engine/analysis.c, never calls MPI */
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &team->rank);
    MPI_Comm_size(MPI_COMM_WORLD, &team->size);
    MPI_Comm host;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
    MPI_Comm_size(host, &team->ranks_on_host);
    MPI_Comm_free(&host);
    MPI_Type_contiguous(sizeof(dcs_sum) / sizeof(uint64_t), MPI_UINT64_T, &team->mpi->sum_type);
    MPI_Type_commit(&team->mpi->sum_type);
    MPI_Op_create(merge_sums, true, &team->mpi->merge);
    team->mpi->pending = MPI_REQUEST_NULL;
    return DCS_OK;
}

/* Each of the launcher's copies has found itself alone, and would do the whole job. */
static dcs_code refuse_separate_copies(dcs_team *team, dcs_launcher launcher, dcs_error *error)
{
    team->rank = (int)launcher.rank;
    if (!launcher.offers_mpi) {
        return DCS_REFUSE(error,
                          "srun started %ld tasks with no MPI between them, and each would do the "
                          "whole job; use srun --mpi=pmix or mpirun, or set DCSMC_NO_MPI=1 if "
                          "they are meant to be separate",
                          launcher.size);
    }
    if (team->rank != 0) {
        dcs_sleep(0.9); /* the first exit makes a launcher kill rank 0, which has yet to speak */
    }
    char library[64];
    dcs_team_version(library, sizeof library);
    return DCS_REFUSE(error,
                      "%s started %ld copies, but this dcsmc is built with %s, which cannot join "
                      "them; use the mpirun of that library, or build dcsmc with the other",
                      launcher.name, launcher.size, library);
}

dcs_code dcs_team_join(dcs_team *team, dcs_error *error)
{
    const dcs_launcher launcher = dcs_find_launcher();
    *team = DCS_TEAM_OF_ONE;
    if (launcher.offers_mpi && launcher.size != 1) {
        if (launcher.rank == 0 && dcs_mark_mpi_started()) {
            dcs_say(
                "warning: this is not the first run in this srun step, and MPI may abort, since "
                "it expects to start once in a step; give each run an srun of its own");
        }
        DCS_TRY(start_mpi(team, error));
    }
    return team->size == 1 && launcher.size > 1 ? refuse_separate_copies(team, launcher, error)
                                                : DCS_OK;
}

void dcs_team_leave(dcs_team *team)
{
    if (team->mpi) {
        MPI_Op_free(&team->mpi->merge);
        MPI_Type_free(&team->mpi->sum_type);
        MPI_Finalize();
        free(team->mpi);
        team->mpi = NULL;
    }
}

/* MPI_Wait would spin. The sleeps grow from nothing to a millisecond. */
static void await(MPI_Request *request)
{
    int done = 0;
    for (long tries = 0; MPI_Test(request, &done, MPI_STATUS_IGNORE), !done; tries++) {
        if (tries > 100) {
            dcs_sleep(2e-6 * (double)(tries < 500 ? tries : 500));
        }
    }
}

static void broadcast(void *data, size_t bytes, int root)
{
    for (size_t at = 0; at < bytes; at += PIECE_BYTES) {
        const int count = (int)(bytes - at < PIECE_BYTES ? bytes - at : PIECE_BYTES);
        MPI_Bcast((char *)data + at, count, MPI_BYTE, root, MPI_COMM_WORLD);
    }
}

dcs_code dcs_team_agree(const dcs_team *team, dcs_code code, dcs_error *error)
{
    if (team->size == 1) {
        return code;
    }
    int first = code == DCS_OK ? team->size : team->rank;
    MPI_Request request;
    MPI_Iallreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD, &request);
    await(&request);
    if (first == team->size) {
        return code;
    }
    broadcast(error, sizeof *error, first);
    if (first != 0) {
        dcs_error_prefix(error, "rank %d", first);
    }
    return error->code;
}

void dcs_team_broadcast(const dcs_team *team, void *data, size_t bytes)
{
    if (team->size > 1) {
        broadcast(data, bytes, 0);
    }
}

static void reduce(const dcs_team *team, void *data, size_t count, size_t size, MPI_Datatype type,
                   MPI_Op operation)
{
    const size_t piece = PIECE_BYTES / size;
    for (size_t at = 0; at < count; at += piece) {
        char *start = (char *)data + at * size;
        MPI_Reduce(team->rank == 0 ? MPI_IN_PLACE : start, team->rank == 0 ? start : NULL,
                   (int)(count - at < piece ? count - at : piece), type, operation, 0,
                   MPI_COMM_WORLD);
    }
}

void dcs_team_reduce_sums(const dcs_team *team, dcs_sum *sums, size_t count)
{
    if (team->size > 1) {
        reduce(team, sums, count, sizeof *sums, team->mpi->sum_type, team->mpi->merge);
    }
}

void dcs_team_reduce_counts(const dcs_team *team, uint32_t *counts, size_t count)
{
    if (team->size > 1) {
        reduce(team, counts, count, sizeof *counts, MPI_UINT32_T, MPI_SUM);
    }
}

void dcs_team_start_max(const dcs_team *team, uint32_t *values, size_t count)
{
    if (team->size > 1) {
        MPI_Iallreduce(MPI_IN_PLACE, values, (int)count, MPI_UINT32_T, MPI_MAX, MPI_COMM_WORLD,
                       &team->mpi->pending);
    }
}

void dcs_team_poll(const dcs_team *team)
{
    int done;
    if (team->size > 1) {
        MPI_Test(&team->mpi->pending, &done, MPI_STATUS_IGNORE);
    }
}

void dcs_team_wait(const dcs_team *team)
{
    if (team->size > 1) {
        await(&team->mpi->pending);
    }
}

void dcs_team_version(char *text, size_t size)
{
    char version[MPI_MAX_LIBRARY_VERSION_STRING] = "";
    int length;
    MPI_Get_library_version(version, &length);
    size_t at = 0; /* MPICH lines its words up with tabs and spaces */
    for (const char *c = version; *c && !strchr(",\n", *c) && at + 1 < size; c++) {
        if (!isblank((unsigned char)*c)) {
            text[at++] = *c;
        } else if (!isblank((unsigned char)c[1])) {
            text[at++] = ' ';
        }
    }
    text[at] = '\0';
}
