/* One shard is in memory at a time, with its histograms packed, beside the total. */
#include <inttypes.h>

#include "cli/commands.h"
#include "engine/progress.h"
#include "engine/provenance.h"
#include "engine/result_io.h"
#include "engine/run.h"
#include "store/files.h"

static dcs_code add_shard(dcs_call *call, const char *path, dcs_sweep *shard, dcs_error *error)
{
    dcs_sweep *total = &call->sweep;
    DCS_TRY(dcs_sweep_load_guarded(path, shard, error));
    if (dcs_sweep_match(shard, total, DCS_CHANGES_REPORT, error) != DCS_OK) {
        dcs_error_prefix(error, "%s is of a different experiment from %s", path,
                         call->arguments.files[0]);
        return DCS_BAD_INPUT;
    }
    const dcs_code code = dcs_sweep_absorb(total, shard, error);
    if (code != DCS_OK) {
        dcs_error_prefix(error, "%s cannot join the files before it", path);
        return code;
    }
    static const char *const times[] = {"wall_seconds", "core_seconds"};
    for (size_t i = 0; i < sizeof times / sizeof *times; i++) {
        dcs_set_real(total->data, times[i],
                     dcs_get_number(total->data, times[i]) + dcs_get_number(shard->data, times[i]));
    }
    return shard->points->parameters.trials > total->points->parameters.trials
               ? dcs_sweep_retarget(total, dcs_get_text(shard->data, "experiment"), error)
               : DCS_OK;
}

static dcs_code check_covered(const char *path, const dcs_ranges *old, const dcs_ranges *merged,
                              dcs_error *error)
{
    for (size_t i = 0; i < old->count; i++) {
        const dcs_range lost = dcs_ranges_first_gap(merged, old->items[i]);
        if (lost.first < lost.end) {
            return DCS_REFUSE(error, "%s holds trials that the shards lack, from %" PRIu64 " on",
                              path, lost.first);
        }
    }
    return DCS_OK;
}

/* An earlier merge may be replaced, as long as this one has all its trials. */
static dcs_code check_nothing_lost(const dcs_call *call, dcs_sweep *old, dcs_error *error)
{
    const char *path = call->output.name;
    DCS_TRY(dcs_sweep_load_guarded(path, old, error));
    if (dcs_sweep_match(old, &call->sweep, DCS_CHANGES_TRIALS, error) != DCS_OK) {
        dcs_error_prefix(error, "%s holds a different experiment", path);
        return DCS_BAD_INPUT;
    }
    for (size_t point = 0; point < old->experiment.point_count; point++) {
        const dcs_code code =
            check_covered(path, &old->points[point].done, &call->sweep.points[point].done, error);
        DCS_TRY(dcs_blame_point(&old->experiment, point, code, error));
    }
    return DCS_OK;
}

static void say_what_is_missing(const dcs_sweep *total)
{
    size_t point = 0;
    while (dcs_get_number(&total->points[point].data, "complete") == 1) {
        point++;
    }
    const dcs_result *first = &total->points[point];
    char gaps[400];
    dcs_ranges_describe_gaps(&first->done, (dcs_range){0, first->parameters.trials}, gaps,
                             sizeof gaps);
    if (total->experiment.axis_count == 0) {
        dcs_say("trials %s are missing; `dcsmc run` with this output finishes them", gaps);
        return;
    }
    dcs_say("%zu of %zu points are not complete, and at %s trials %s are missing; `dcsmc run` "
            "with this output finishes them",
            total->experiment.point_count - dcs_sweep_complete_points(total),
            total->experiment.point_count, dcs_name_point(&total->experiment, point).text, gaps);
}

static void report(const dcs_call *call)
{
    const dcs_sweep *total = &call->sweep;
    if (!call->arguments.values[DCS_OPTION_QUIET]) {
        dcs_say("merged %zu files into %s: %s", call->arguments.file_count, call->output.name,
                dcs_describe_trials(total).text);
    }
    dcs_warn_of_failures(total);
    const bool complete = dcs_get_number(total->data, "complete") == 1;
    if (!complete) {
        say_what_is_missing(total);
    }
    if (call->arguments.values[DCS_OPTION_JSON]) {
        printf("{\"finished\": %s}\n", complete ? "true" : "false");
    }
}

dcs_code dcs_command_merge(dcs_call *call, dcs_error *error)
{
    const dcs_arguments *arguments = &call->arguments;
    dcs_sweep *total = &call->sweep;
    dcs_sweep other = {0};
    DCS_TRY(dcs_output_claim_guarded(&call->output, arguments->values[DCS_OPTION_OUTPUT], error));
    DCS_TRY(dcs_sweep_load_guarded(arguments->files[0], total, error));
    dcs_code code = dcs_sweep_unpack_guarded(arguments->files[0], total, error);
    bool warned = false;
    for (size_t i = 1; code == DCS_OK && i < arguments->file_count; i++) {
        code = add_shard(call, arguments->files[i], &other, error);
        if (code == DCS_OK && !warned) {
            warned = dcs_warn_of_other_build(other.data, total->data, arguments->files[i]);
        }
        dcs_sweep_release(&other);
    }
    if (code == DCS_OK && call->output.exists && !arguments->values[DCS_OPTION_FORCE]) {
        code = dcs_advise_force(check_nothing_lost(call, &other, error), error);
        dcs_sweep_release(&other);
    }
    DCS_TRY(code);
    dcs_sweep_summarise(total);
    dcs_set_text(total->data, "shard", "");
    dcs_stamp_time(total->data); /* the rest of the provenance stays that of the trials */
    DCS_TRY(dcs_sweep_save_guarded(&call->output, total, error));
    report(call);
    return DCS_OK;
}
