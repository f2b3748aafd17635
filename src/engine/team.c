#include "engine/team.h"

#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { PIECE_BYTES = 1 << 20 };

struct dcs_link {
    MPI_Datatype sum_type;
    MPI_Op merge;
    MPI_Request ballot;
};

static void merge_sums(void *others, void *sums, int *count, MPI_Datatype *type)
{
    (void)type;
    for (int i = 0; i < *count; i++) {
        dcs_sum_merge((dcs_sum *)sums + i, (const dcs_sum *)others + i);
    }
}

static long number_in(const char *variable)
{
    const char *text = getenv(variable);
    return text ? strtol(text, NULL, 10) : 0;
}

static bool started_by_mpirun(void)
{
    return getenv("OMPI_COMM_WORLD_SIZE") || getenv("HYDI_CONTROL_FD");
}

static dcs_code start_mpi(dcs_team *team, dcs_error *error)
{
    team->link = malloc(sizeof *team->link);
    if (!team->link) {
        return DCS_FAIL(error, "out of memory");
    }
    MPI_Init(NULL, NULL);
    MPI_Comm_rank(MPI_COMM_WORLD, &team->rank);
    MPI_Comm_size(MPI_COMM_WORLD, &team->size);
    MPI_Comm node;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_size(node, &team->neighbours);
    MPI_Comm_free(&node);
    MPI_Type_contiguous(sizeof(dcs_sum) / sizeof(uint64_t), MPI_UINT64_T, &team->link->sum_type);
    MPI_Type_commit(&team->link->sum_type);
    MPI_Op_create(merge_sums, true, &team->link->merge);
    team->link->ballot = MPI_REQUEST_NULL;
    return DCS_OK;
}

dcs_code dcs_team_join(dcs_team *team, dcs_error *error)
{
    *team = (dcs_team){.size = 1, .neighbours = 1};
    if (number_in("DCSMC_NO_MPI")) {
        return DCS_OK;
    }
    if (started_by_mpirun() || getenv("PMIX_RANK") || getenv("PMI_RANK")) {
        DCS_TRY(start_mpi(team, error));
    }
    const long tasks = number_in("SLURM_STEP_NUM_TASKS");
    if (team->size == 1 && tasks > 1 && !started_by_mpirun()) {
        team->rank = (int)number_in("SLURM_PROCID");
        return DCS_REFUSE(error,
                          "srun started %ld tasks with no MPI between them, and each would do the "
                          "whole job; use srun --mpi=pmix or mpirun, or set DCSMC_NO_MPI=1 if "
                          "they are meant to be separate",
                          tasks);
    }
    return DCS_OK;
}

void dcs_team_leave(dcs_team *team)
{
    if (team->link) {
        MPI_Op_free(&team->link->merge);
        MPI_Type_free(&team->link->sum_type);
        MPI_Finalize();
        free(team->link);
        team->link = NULL;
    }
}

/* MPI_Wait would spin. The naps grow from nothing to a millisecond. */
static void await(MPI_Request *request)
{
    int done = 0;
    for (long tries = 0; MPI_Test(request, &done, MPI_STATUS_IGNORE), !done; tries++) {
        if (tries > 100) {
            nanosleep(&(struct timespec){.tv_nsec = 2000 * (tries < 500 ? tries : 500)}, NULL);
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

void dcs_team_share(const dcs_team *team, void *data, size_t bytes)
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

void dcs_team_add_sums(const dcs_team *team, dcs_sum *sums, size_t count)
{
    if (team->size > 1) {
        reduce(team, sums, count, sizeof *sums, team->link->sum_type, team->link->merge);
    }
}

void dcs_team_add_counts(const dcs_team *team, uint32_t *counts, size_t count)
{
    if (team->size > 1) {
        reduce(team, counts, count, sizeof *counts, MPI_UINT32_T, MPI_SUM);
    }
}

void dcs_team_post(const dcs_team *team, uint32_t *ballot, size_t count)
{
    if (team->size > 1) {
        MPI_Iallreduce(MPI_IN_PLACE, ballot, (int)count, MPI_UINT32_T, MPI_MAX, MPI_COMM_WORLD,
                       &team->link->ballot);
    }
}

void dcs_team_poll(const dcs_team *team)
{
    int done;
    if (team->size > 1) {
        MPI_Test(&team->link->ballot, &done, MPI_STATUS_IGNORE);
    }
}

void dcs_team_wait(const dcs_team *team)
{
    if (team->size > 1) {
        await(&team->link->ballot);
    }
}

void dcs_team_version(char *text, size_t size)
{
    char version[MPI_MAX_LIBRARY_VERSION_STRING] = "";
    int length;
    MPI_Get_library_version(version, &length);
    snprintf(text, size, "%.*s", (int)strcspn(version, ",\n"), version);
}
