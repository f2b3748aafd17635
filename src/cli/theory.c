#include <math.h>

#include "cli/commands.h"
#include "engine/analysis.h"
#include "engine/provenance.h"
#include "store/files.h"

dcs_code dcs_command_theory(dcs_call *call, dcs_error *error)
{
    dcs_setup *setup = &call->setup;
    dcs_result *result = &call->result;
    DCS_TRY(dcs_setup_open(setup, &call->team, dcs_recipe_of(&call->arguments), false, error));
    DCS_TRY(dcs_result_create(result, setup->text, error));
    DCS_TRY(dcs_stamp(&result->data, error));
    DCS_TRY(dcs_claim_output(call, "result", error));

    const bool quiet = call->arguments.values[DCS_OPTION_QUIET] != NULL;
    dcs_session session = dcs_session_start(&call->team, INFINITY, quiet);
    DCS_TRY(dcs_run_analysis(&session, setup, error));
    dcs_result_fingerprint(result, &setup->model.site);
    DCS_TRY(dcs_result_describe(result, &setup->model, error));
    dcs_result_summarise(result);
    dcs_set_integer(&result->data, "ranks", 1);
    DCS_TRY(dcs_result_save(&call->output, result, error));

    if (dcs_get_text(&result->data, "note")[0] != '\0') {
        dcs_say("%s", dcs_get_text(&result->data, "note"));
    }
    if (!quiet) {
        dcs_say("wrote the closed forms of %zu cells to %s", result->grid.size[DCS_CONSENSUS],
                call->output.name);
    }
    return DCS_OK;
}
