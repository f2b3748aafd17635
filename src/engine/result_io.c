#include "engine/result_io.h"

#include <signal.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "engine/memory.h"
#include "engine/progress.h"
#include "store/files.h"

static char crash_message[1024]; /* a signal handler takes no argument of ours */

static void refuse_and_exit(int number)
{
    (void)number;
    (void)!write(STDERR_FILENO, crash_message, strlen(crash_message));
    _exit(2);
}

static dcs_code load_or_exit(const char *path, dcs_sweep *sweep, dcs_error *error)
{
    enum { CRASHES = 3 };
    const int numbers[CRASHES] = {SIGSEGV, SIGBUS, SIGABRT};
    const struct sigaction guard = {.sa_handler = refuse_and_exit};
    struct sigaction before[CRASHES];
    bool guarded[CRASHES];
    snprintf(crash_message, sizeof crash_message,
             "dcsmc: %.900s: damaged: reading it crashes HDF5\n", path);
    for (size_t i = 0; i < CRASHES; i++) {
        guarded[i] = sigaction(numbers[i], &guard, &before[i]) == 0;
    }
    const dcs_code code = dcs_sweep_load(path, sweep, error);
    for (size_t i = 0; i < CRASHES; i++) {
        if (guarded[i]) {
            sigaction(numbers[i], &before[i], NULL);
        }
    }
    return code;
}

static dcs_code check_room(const char *path, double bytes, dcs_error *error)
{
    if (dcs_memory_check(bytes, bytes, error) == DCS_OK) {
        return DCS_OK;
    }
    dcs_error_prefix(error, "%s", path);
    if (error) {
        error->code = DCS_NO_MEMORY; /* the file is not at fault */
    }
    return DCS_NO_MEMORY;
}

/* A sweep holds what it reads twice: joined, and by point. */
dcs_code dcs_sweep_load_guarded(const char *path, dcs_sweep *sweep, dcs_error *error)
{
    struct stat status;
    *sweep = (dcs_sweep){0};
    if (stat(path, &status) == 0 && dcs_is_hdf5(path)) {
        DCS_TRY(check_room(path, 2 * (double)status.st_size + DCS_HDF5_BYTES, error));
    }
    return load_or_exit(path, sweep, error);
}

dcs_code dcs_sweep_unpack_guarded(const char *path, dcs_sweep *sweep, dcs_error *error)
{
    double counts = 0;
    for (size_t point = 0; point < sweep->experiment.point_count; point++) {
        const dcs_tally *tally = &sweep->points[point].tally;
        counts += tally->histograms ? 0 : (double)tally->cells * (double)tally->bins.count;
    }
    DCS_TRY(check_room(path, counts * sizeof(uint32_t), error));
    for (size_t point = 0; point < sweep->experiment.point_count; point++) {
        DCS_TRY(dcs_result_unpack(&sweep->points[point], error));
    }
    return DCS_OK;
}

/* The bytes that a point's sums take in a file. */
static double state_bytes(const dcs_result *result)
{
    size_t bytes = result->pilot.count * sizeof(dcs_sum) + result->tally.cells * sizeof(dcs_span) +
                   dcs_packed_total(&result->tally) * sizeof(uint32_t);
    for (size_t index = 0; index < DCS_TALLY_HISTOGRAMS; index++) {
        const dcs_tally_part part = dcs_tally_part_at(&result->tally, index);
        bytes += part.rows * part.columns * (part.sums ? sizeof *part.sums : sizeof *part.counts);
    }
    return (double)bytes;
}

/* On their way to the image the sums are packed, and in a sweep joined as well. */
dcs_code dcs_sweep_save_guarded(const dcs_output *output, dcs_sweep *sweep, dcs_error *error)
{
    const double copies = sweep->experiment.axis_count > 0 ? 2.5 : 2;
    double bytes = DCS_HDF5_BYTES;
    for (size_t v = 0; v < sweep->data->variable_count; v++) {
        bytes += (double)sweep->data->variables[v].count * sizeof(double);
    }
    for (size_t point = 0; point < sweep->experiment.point_count; point++) {
        bytes += copies * state_bytes(&sweep->points[point]);
    }
    DCS_TRY(check_room(output->name, bytes, error));
    return dcs_sweep_save(output, sweep, error);
}

dcs_code dcs_output_claim_guarded(dcs_output *output, const char *name, dcs_error *error)
{
    DCS_TRY(dcs_output_claim(output, name, error));
    if (!output->locked) {
        dcs_say("warning: the file system of %s has no locks, so nothing keeps a second job from "
                "replacing it",
                name);
    }
    return DCS_OK;
}
