#include "cli/commands.h"

#include <inttypes.h>
#include <math.h>

#include "engine/progress.h"
#include "engine/result_io.h"
#include "engine/run.h"
#include "result/variables.h"
#include "store/files.h"

dcs_code dcs_claim_output(dcs_call *call, const char *content, dcs_error *error)
{
    DCS_TRY(
        dcs_output_claim_guarded(&call->output, call->arguments.values[DCS_OPTION_OUTPUT], error));
    if (call->arguments.values[DCS_OPTION_FORCE]) {
        return DCS_OK;
    }
    return dcs_advise_force(dcs_output_check_replaceable(&call->output, content, error), error);
}

dcs_code dcs_load_selection(dcs_call *call, const dcs_sweep **sweep, dcs_selection *selection,
                            dcs_error *error)
{
    const dcs_arguments *arguments = &call->arguments;
    DCS_TRY(dcs_sweep_load_guarded(arguments->files[0], &call->sweep, error));
    *sweep = &call->sweep;
    return dcs_blame(
        DCS_OPTION_AT,
        dcs_select(&(*sweep)->experiment, arguments->ats, arguments->at_count, selection, error),
        error);
}

dcs_trials_text dcs_describe_trials(const dcs_sweep *sweep)
{
    const uint64_t done = dcs_sweep_trials(sweep), trials = sweep->points->parameters.trials;
    dcs_trials_text words;
    if (sweep->experiment.axis_count > 0) {
        snprintf(words.text, sizeof words.text,
                 "%" PRIu64 " trials in all, enough for %zu of %zu points", done,
                 dcs_sweep_complete_points(sweep), sweep->experiment.point_count);
        return words;
    }
    snprintf(words.text, sizeof words.text,
             done > trials ? "%" PRIu64 " trials, more than the %" PRIu64 " last asked for"
                           : "%" PRIu64 " of %" PRIu64 " trials",
             done, trials);
    return words;
}

dcs_grid_text dcs_describe_grid(const dcs_grid *grid)
{
    const struct {
        unsigned axis;
        const char *name;
    } axes[] = {{DCS_AXIS_R, "R"}, {DCS_AXIS_P, "p"}, {DCS_AXIS_L, "L"}, {DCS_AXIS_I, "I"}};
    dcs_grid_text words = {""};
    for (size_t a = 0; a < sizeof axes / sizeof *axes; a++) {
        const size_t used = strlen(words.text);
        if (dcs_axes_in_use(grid) & axes[a].axis) {
            snprintf(words.text + used, sizeof words.text - used, "%s%zu %s", used ? " × " : "",
                     dcs_grid_count(grid, axes[a].axis), axes[a].name);
        }
    }
    return words;
}

double dcs_count_unconverged(const dcs_sweep *sweep)
{
    double count = 0;
    for (size_t point = 0; point < sweep->experiment.point_count; point++) {
        const dcs_tally *tally = &sweep->points[point].tally;
        for (size_t at = 0; at < tally->decoders * tally->cells; at++) {
            count += tally->counts[at].unconverged;
        }
    }
    return count;
}

void dcs_warn_of_failures(const dcs_sweep *sweep)
{
    const double unconverged = dcs_count_unconverged(sweep);
    if (unconverged > 0) {
        dcs_say("warning: %.0f solves did not converge, and their best points are in the means; "
                "the variables *_unconverged say where; raise max_iterations",
                unconverged);
    }
    double diverged = 0;
    for (size_t point = 0; point < sweep->experiment.point_count; point++) {
        const dcs_tally *tally = &sweep->points[point].tally;
        for (size_t cell = 0; cell < tally->cells; cell++) {
            diverged = fmax(diverged, tally->diverged[cell]);
        }
    }
    if (diverged > 0) {
        dcs_say("warning: consensus diverged in up to %.0f trials; consensus_diverged says where; "
                "weights = metropolis cannot diverge",
                diverged);
    }
}
