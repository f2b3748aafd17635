#include <math.h>
#include <string.h>

#include "cli/commands.h"
#include "engine/analysis.h"
#include "engine/memory.h"
#include "engine/phases.h"
#include "engine/provenance.h"
#include "input/keys.h"
#include "result/trace.h"
#include "store/files.h"

static dcs_code parse_indices(dcs_pool *pool, const char *text, dcs_list *indices, dcs_error *error)
{
    const dcs_bounds bounds = {0, DCS_KEY(trials)->bounds.most, .whole = true};
    return dcs_list_parse(pool, text, bounds, indices, error);
}

/* The file's image is as large again as the variables. */
static dcs_code check_memory(const dcs_model *model, size_t trials, dcs_error *error)
{
    const double bytes = 2 * dcs_trace_bytes(model, trials);
    if (dcs_memory_check(bytes + DCS_BLAS_BYTES, bytes, error) != DCS_OK) {
        dcs_error_prefix(error, "--index: the vectors of %zu trial%s", trials,
                         trials == 1 ? "" : "s");
        return DCS_BAD_INPUT;
    }
    return DCS_OK;
}

dcs_code dcs_command_trial(dcs_call *call, dcs_error *error)
{
    dcs_setup *setup = &call->setup;
    dcs_dataset *data = &call->result.data;
    const char *wanted = call->arguments.values[DCS_OPTION_INDEX];
    dcs_list indices;
    DCS_TRY(
        dcs_blame(DCS_OPTION_INDEX, parse_indices(&setup->pool, wanted, &indices, error), error));
    DCS_TRY(dcs_setup_open(setup, &call->team, dcs_recipe_of(&call->arguments), true, error));
    DCS_TRY(dcs_refuse_sweep(&setup->experiment, error));
    DCS_TRY(dcs_trace_check(&setup->model.parameters, error));
    DCS_TRY(check_memory(&setup->model, indices.count, error));
    DCS_TRY(dcs_stamp(data, error));
    DCS_TRY(dcs_claim_output(call, "trial", error));

    const bool quiet = call->arguments.values[DCS_OPTION_QUIET] != NULL;
    dcs_session session = dcs_session_start(&call->team, INFINITY, quiet);
    DCS_TRY(dcs_run_analysis(&session, setup, error));
    DCS_TRY(dcs_run_pilot(&session, &setup->model, &call->result, error));
    dcs_set_text(data, "experiment", setup->experiment.text);
    const bool with_axis = indices.count > 1 || strchr(wanted, ':');
    DCS_TRY(dcs_trace(&setup->model, indices, with_axis, data, error));
    DCS_TRY(dcs_dataset_save(&call->output, "trial", data, error));
    if (!quiet) {
        dcs_say("wrote trial%s %s to %s", with_axis ? "s" : "", wanted, call->output.name);
    }
    return DCS_OK;
}
