#include "result/plan.h"

#include <math.h>

#include "cli/commands.h"
#include "engine/load.h"
#include "text/number.h"

/* What the reader should know about the limits of the answer. None needs escaping in JSON. */
typedef struct {
    size_t count;
    const char *lines[5];
} notes;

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

static notes notes_on(dcs_pool *pool, const dcs_result *result, dcs_request request,
                      const dcs_plan *plan)
{
    notes n = {0};
    if (fabs(plan->p - request.p) > 1e-12) {
        n.lines[n.count++] = dcs_pool_print(
            pool, "p = %s is not on the grid, so this plan is for the next p up, %s.",
            dcs_format_real(request.p).text, dcs_format_real(plan->p).text);
    }
    if (plan->simulated && dcs_get_number(&result->data, "complete") != 1) {
        n.lines[n.count++] = dcs_pool_print(pool, "The result is not complete: %s.",
                                            dcs_describe_trials(result).text);
    }
    if (dcs_closed_form_obstacle(&result->parameters)) {
        n.lines[n.count++] = "The paper's bound does not hold for this experiment.";
    }
    if (plan->p > 0) {
        n.lines[n.count++] = "The errors leave out the times when all packets are lost; "
                             "--max-all-lost limits their chance.";
    }
    n.lines[n.count++] =
        plan->simulated
            ? "Only the grid's R, L and I were tried; the whole 95% band must meet the target."
            : "Only the grid's R and L were tried; I is the least of all whole numbers.";
    return n;
}

/* ---- JSON ---- */

static void json_number(const char *key, double value)
{
    printf("\"%s\": %s, ", key, isfinite(value) ? dcs_format_real(value).text : "null");
}

static void json_text(const char *key, const char *text)
{
    if (text) {
        printf("\"%s\": \"%s\", ", key, text);
    } else {
        printf("\"%s\": null, ", key);
    }
}

static const char *json_flag(bool flag)
{
    return flag ? "true" : "false";
}

static void json_options(const char *key, const dcs_option *options, size_t count)
{
    printf("\n \"%s\": [", key);
    for (const dcs_option *o = options; o < options + count; o++) {
        printf("%s\n  {", o == options ? "" : ",");
        json_text("scheme", dcs_scheme_name(o->scheme));
        json_text("decoder", o->decoder);
        json_number("R", o->radius);
        json_number("L", o->packets);
        json_number("I", o->rounds);
        json_number("cost", o->cost);
        json_number("delay", o->delay);
        json_number("delay_scheduled", o->delay_scheduled);
        json_number("all_lost", o->all_lost);
        json_number("value", o->value);
        json_number("stderr", o->error);
        json_number("paper_I", o->paper_rounds);
        json_number("paper_delay", o->paper_delay);
        json_number("paper_zeta", o->paper_zeta);
        printf("\"meets_target\": %s, \"within_budget\": %s}", json_flag(o->meets_target),
               json_flag(o->within_budget));
    }
    printf("],");
}

static void print_json(dcs_request request, const dcs_plan *plan, notes n)
{
    putchar('{');
    json_number("p", request.p);
    json_number("p_planned", plan->p);
    json_text("quantity", plan->criterion ? "zeta" : "nmse");
    json_text("criterion", plan->criterion);
    json_number("target", plan->target);
    json_number("max_cost", request.max_cost);
    json_number("max_delay", request.max_delay);
    json_number("max_all_lost", request.max_all_lost);
    printf("\"feasible\": %s,", json_flag(plan->count > 0));
    json_options("options", plan->options, plan->count);
    json_options("nearest", plan->nearest, plan->nearest_count);
    printf("\n \"notes\": [");
    for (size_t i = 0; i < n.count; i++) {
        printf("%s\"%s\"", i ? ", " : "", n.lines[i]);
    }
    puts("]}");
}

/* ---- The table ---- */

static void print_cell(int width, int digits, double value)
{
    if (isnan(value)) {
        printf(" %*s", width, "-");
    } else {
        printf(" %*.*g", width, digits, value);
    }
}

static const char *verdict(const dcs_plan *plan, const dcs_option *option)
{
    if (option->meets_target) {
        return "";
    }
    return option->value <= plan->target && option->value + DCS_Z95 * option->error > plan->target
               ? "  (its band misses the target; more trials may settle it)"
               : "  (misses the target)";
}

static void print_options(const dcs_plan *plan, const dcs_option *options, size_t count)
{
    printf("\n%-10s %6s %5s %6s %7s %8s %9s %8s %8s  %sthe paper's bound\n", "scheme", "R", "L",
           "I", "cost", "delay", "scheduled", "all lost", plan->criterion ? "zeta" : "NMSE",
           plan->criterion ? "" : "decoder        ");
    for (const dcs_option *o = options; o < options + count; o++) {
        printf("%-10s", dcs_scheme_name(o->scheme));
        print_cell(6, 6, o->radius);
        print_cell(5, 9, o->packets);
        print_cell(6, 15, o->rounds);
        print_cell(7, 6, o->cost);
        print_cell(8, 15, o->delay);
        print_cell(9, 15, o->delay_scheduled);
        print_cell(8, 2, o->all_lost);
        if (isnan(o->value)) { /* an I between those of the grid */
            printf(" %8s", "met");
        } else {
            print_cell(8, 4, o->value);
        }
        printf("  %-*s", o->decoder ? 15 : 0, o->decoder ? o->decoder : "");
        if (!isnan(o->paper_rounds)) {
            printf("I = %.0f, delay %.0f", o->paper_rounds, o->paper_delay);
        } else if (!isnan(o->paper_zeta)) {
            printf("ζ = %.4g", o->paper_zeta);
        } else {
            putchar('-');
        }
        printf("%s%s\n", verdict(plan, o), o->within_budget ? "" : "  (over budget)");
    }
}

static void print_table(dcs_request request, const dcs_plan *plan, notes n)
{
    if (plan->criterion) {
        printf("Target: ζ (%s) ≤ %g at p = %g", plan->criterion, plan->target, plan->p);
    } else {
        printf("Target: NMSE ≤ %g at p = %g", plan->target, plan->p);
    }
    if (isfinite(request.max_cost)) {
        printf(", cost ≤ %g", request.max_cost);
    }
    if (isfinite(request.max_delay)) {
        printf(", delay ≤ %g slots", request.max_delay);
    }
    if (isfinite(request.max_all_lost)) {
        printf(", all lost ≤ %g", request.max_all_lost);
    }
    putchar('\n');
    if (plan->count > 0) {
        print_options(plan, plan->options, plan->count);
    } else {
        printf("Nothing on this grid meets the target%s. The nearest:\n",
               isfinite(fmin(fmin(request.max_cost, request.max_delay), request.max_all_lost))
                   ? " within the budget"
                   : "");
        print_options(plan, plan->nearest, plan->nearest_count);
    }
    putchar('\n');
    for (size_t i = 0; i < n.count; i++) {
        puts(n.lines[i]);
    }
}

dcs_code dcs_command_plan(dcs_call *call, dcs_error *error)
{
    dcs_request request;
    dcs_plan plan;
    DCS_TRY(read_request(&call->arguments, &request, error));
    DCS_TRY(dcs_result_load_guarded(call->arguments.files[0], &call->result, error));
    DCS_TRY(dcs_plan_make(&call->pool, &call->result, request, &plan, error));
    const notes n = notes_on(&call->pool, &call->result, request, &plan);
    DCS_TRY(dcs_pool_check(&call->pool, error));
    (call->arguments.values[DCS_OPTION_JSON] ? print_json : print_table)(request, &plan, n);
    return DCS_OK;
}
