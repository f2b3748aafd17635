#include <math.h>

#include "cli/commands.h"
#include "engine/analysis.h"
#include "engine/provenance.h"
#include "store/files.h"

static dcs_code describe_point(dcs_call *call, dcs_session *session, size_t point, dcs_error *error)
{
    DCS_TRY(dcs_setup_select(&call->setup, point, error));
    DCS_TRY(dcs_run_analysis(session, &call->setup, error));
    return dcs_sweep_describe(&call->sweep, point, &call->setup.model, error);
}

dcs_code dcs_command_theory(dcs_call *call, dcs_error *error)
{
    dcs_setup *setup = &call->setup;
    dcs_sweep *sweep = &call->sweep;
    DCS_TRY(dcs_setup_open(setup, &call->team, dcs_recipe_of(&call->arguments), false, error));
    DCS_TRY(dcs_sweep_create(sweep, setup->experiment.text, error));
    dcs_sweep_fingerprint(sweep, &setup->site);
    DCS_TRY(dcs_stamp(sweep->data, error));
    DCS_TRY(dcs_claim_output(call, "result", error));

    const bool quiet = call->arguments.values[DCS_OPTION_QUIET] != NULL;
    const size_t points = setup->experiment.point_count;
    dcs_session session = dcs_session_start(&call->team, INFINITY, quiet);
    dcs_progress progress = dcs_progress_start(!quiet && points > 1, "points", 0, points);
    dcs_code code = DCS_OK;
    for (size_t point = 0; code == DCS_OK && point < points; point++) {
        code = describe_point(call, &session, point, error);
        dcs_blame_point(&setup->experiment, point, code, error);
        dcs_progress_add(&progress, 1);
    }
    dcs_progress_end(&progress);
    DCS_TRY(code);
    dcs_set_integer(sweep->data, "ranks", 1);
    DCS_TRY(dcs_sweep_save(&call->output, sweep, error));

    dcs_say_lines(dcs_get_text(sweep->data, "note"));
    if (!quiet) {
        dcs_say("wrote the closed forms of %.0f cells to %s",
                (double)points * dcs_grid_shape_of(setup->experiment.points).cells,
                call->output.name);
    }
    return DCS_OK;
}
