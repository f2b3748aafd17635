#include <inttypes.h>
#include <math.h>

#include "cli/commands.h"
#include "engine/analysis.h"
#include "engine/phases.h"
#include "engine/provenance.h"
#include "input/keys.h"
#include "result/trace.h"
#include "store/files.h"
#include "text/number.h"

static dcs_code parse_index(const char *text, uint64_t *index, dcs_error *error)
{
    DCS_TRY(dcs_parse_count(text, index, error));
    return dcs_check_bounds((double)*index,
                            (dcs_bounds){0, DCS_KEY(trials)->bounds.most, .whole = true}, error);
}

dcs_code dcs_command_trial(dcs_call *call, dcs_error *error)
{
    dcs_setup *setup = &call->setup;
    dcs_dataset *data = &call->result.data;
    uint64_t index;
    DCS_TRY(dcs_blame(DCS_OPTION_INDEX,
                      parse_index(call->arguments.values[DCS_OPTION_INDEX], &index, error), error));
    DCS_TRY(dcs_setup_open(setup, &call->team, dcs_recipe_of(&call->arguments), true, error));
    DCS_TRY(dcs_trace_check(&setup->model.parameters, error));
    DCS_TRY(dcs_stamp(data, error));
    DCS_TRY(dcs_claim_output(call, "trial", error));

    const bool quiet = call->arguments.values[DCS_OPTION_QUIET] != NULL;
    dcs_session session = dcs_session_start(&call->team, INFINITY, quiet);
    DCS_TRY(dcs_run_analysis(&session, setup, error));
    DCS_TRY(dcs_run_pilot(&session, &setup->model, &call->result, error));
    dcs_set_text(data, "experiment", setup->text);
    DCS_TRY(dcs_trace(&setup->model, index, data, error));
    DCS_TRY(dcs_dataset_save(&call->output, "trial", data, error));
    if (!quiet) {
        dcs_say("wrote trial %" PRIu64 " to %s", index, call->output.name);
    }
    return DCS_OK;
}
