#include <inttypes.h>

#include "cli/commands.h"
#include "engine/progress.h"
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
    dcs_study *study = &call->study;
    dcs_dataset *data = &call->result.data;
    uint64_t index;
    DCS_TRY(dcs_blame(DCS_OPTION_INDEX,
                      parse_index(call->arguments.values[DCS_OPTION_INDEX], &index, error), error));
    DCS_TRY(dcs_study_open(study, &call->team, dcs_recipe_of(&call->arguments), true, error));
    DCS_TRY(dcs_trace_check(&study->model.parameters, error));
    DCS_TRY(dcs_stamp(data, error));
    DCS_TRY(dcs_claim_output(call, "trial", error));

    DCS_TRY(dcs_model_analyse(&study->pool, &study->model, error));
    DCS_TRY(dcs_study_calibrate(study, &call->team, error));
    dcs_set_text(data, "experiment", study->text);
    DCS_TRY(dcs_trace(&study->model, index, data, error));
    DCS_TRY(dcs_dataset_save(&call->output, "trial", data, error));
    if (!call->arguments.values[DCS_OPTION_QUIET]) {
        dcs_say("wrote trial %" PRIu64 " to %s", index, call->output.name);
    }
    return DCS_OK;
}
