#include "cli/commands.h"

#include <inttypes.h>
#include <math.h>

#include "engine/load.h"
#include "engine/progress.h"
#include "engine/run.h"
#include "store/files.h"

dcs_code dcs_claim_output(dcs_call *call, const char *content, dcs_error *error)
{
    DCS_TRY(dcs_output_claim(&call->output, call->arguments.values[DCS_OPTION_OUTPUT], error));
    if (call->arguments.values[DCS_OPTION_FORCE]) {
        return DCS_OK;
    }
    return dcs_advise_force(dcs_output_check_replaceable(&call->output, content, error), error);
}

dcs_code dcs_load_selection(dcs_call *call, const dcs_sweep **sweep, dcs_selection *selection,
                            dcs_error *error)
{
    const dcs_arguments *arguments = &call->arguments;
    DCS_TRY(dcs_result_load_guarded(arguments->files[0], &call->result, error));
    dcs_sweep *one = DCS_TAKE(&call->pool, dcs_sweep, 1);
    DCS_TRY(dcs_pool_check(&call->pool, error));
    *one = (dcs_sweep){.points = &call->result, .data = &call->result.data};
    DCS_TRY(dcs_experiment_restore(&call->pool, dcs_get_text(one->data, "experiment"),
                                   &one->experiment, error));
    *sweep = one;
    return dcs_blame(
        DCS_OPTION_AT,
        dcs_select(&(*sweep)->experiment, arguments->ats, arguments->at_count, selection, error),
        error);
}

dcs_trials_text dcs_describe_trials(const dcs_result *result)
{
    const uint64_t done = dcs_ranges_size(&result->done), trials = result->parameters.trials;
    dcs_trials_text words;
    snprintf(words.text, sizeof words.text,
             done > trials ? "%" PRIu64 " trials, more than the %" PRIu64 " last asked for"
                           : "%" PRIu64 " of %" PRIu64 " trials",
             done, trials);
    return words;
}

double dcs_count_unconverged(const dcs_result *result)
{
    double count = 0;
    for (size_t at = 0; at < result->tally.decoders * result->tally.cells; at++) {
        count += result->tally.counts[at].unconverged;
    }
    return count;
}

void dcs_warn_of_failures(const dcs_result *result)
{
    const double unconverged = dcs_count_unconverged(result);
    if (unconverged > 0) {
        dcs_say("warning: %.0f solves did not converge, and their best points are in the means; "
                "the variables *_unconverged say where; raise max_iterations",
                unconverged);
    }
    double diverged = 0;
    for (size_t cell = 0; cell < result->tally.cells; cell++) {
        diverged = fmax(diverged, result->tally.diverged[cell]);
    }
    if (diverged > 0) {
        dcs_say("warning: consensus diverged in up to %.0f trials; consensus_diverged says where; "
                "weights = metropolis cannot diverge",
                diverged);
    }
}
