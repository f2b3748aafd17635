#include "cli/plan.h"

#include <math.h>

#include "cli/commands.h"

static dcs_code read_request(const dcs_arguments *arguments, dcs_request *request, dcs_error *error)
{
    *request = (dcs_request){.max_cost = INFINITY,
                             .max_delay = INFINITY,
                             .max_all_lost = INFINITY,
                             .max_nmse = NAN,
                             .criterion = arguments->values[DCS_OPTION_CRITERION],
                             .decoder = arguments->values[DCS_OPTION_DECODER]};
    DCS_TRY(dcs_option_real(arguments, DCS_OPTION_P, &request->p, error));
    DCS_TRY(dcs_option_real(arguments, DCS_OPTION_MAX_COST, &request->max_cost, error));
    DCS_TRY(dcs_option_real(arguments, DCS_OPTION_MAX_DELAY, &request->max_delay, error));
    DCS_TRY(dcs_option_real(arguments, DCS_OPTION_MAX_ALL_LOST, &request->max_all_lost, error));
    DCS_TRY(dcs_option_real(arguments, DCS_OPTION_MAX_NMSE, &request->max_nmse, error));
    if (request->p >= 1) {
        return DCS_REFUSE(error, "--p: it is a probability below 1; write 20%% as 0.2");
    }
    if (request->max_all_lost >= 1 && isfinite(request->max_all_lost)) {
        return DCS_REFUSE(error, "--max-all-lost: it is a probability below 1; write 1%% as 0.01");
    }
    if (request->criterion && !isnan(request->max_nmse)) {
        return DCS_REFUSE(error, "--criterion and --max-nmse are two targets; give one");
    }
    if (request->decoder && isnan(request->max_nmse)) {
        return DCS_REFUSE(error, "--decoder goes with --max-nmse; for ζ by a decoder's error, use "
                                 "--criterion error_DECODER");
    }
    return DCS_OK;
}

dcs_code dcs_command_plan(dcs_call *call, dcs_error *error)
{
    dcs_answer answer = {0};
    DCS_TRY(read_request(&call->arguments, &answer.request, error));
    DCS_TRY(dcs_load_selection(call, &answer.sweep, &answer.request.selection, error));
    DCS_TRY(dcs_plan_make(&call->pool, answer.sweep, &answer.request, &answer.plan, error));
    dcs_add_notes(&call->pool, &answer);
    DCS_TRY(dcs_pool_check(&call->pool, error));
    (call->arguments.values[DCS_OPTION_JSON] ? dcs_print_plan_json : dcs_print_plan_table)(&answer);
    return DCS_OK;
}
