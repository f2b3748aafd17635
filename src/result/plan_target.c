/* What a plan is to meet: a request, checked against what the result holds. */
#include <math.h>
#include <stdio.h>

#include "result/plan.h"
#include "stats/reliability.h"
#include "text/number.h"
#include "text/spelling.h"

static dcs_code find_name(const dcs_result *result, const char *axis, const char *name,
                          size_t *index, dcs_error *error)
{
    const dcs_variable *names = dcs_dataset_find(&result->data, axis);
    char list[256] = "";
    for (size_t i = 0; i < names->count; i++) {
        if (dcs_compare_words(name, names->texts[i]) == 0) {
            *index = i;
            return DCS_OK;
        }
        const size_t used = strlen(list);
        snprintf(list + used, sizeof list - used, "%s%s", i ? ", " : "", names->texts[i]);
    }
    return DCS_REFUSE(error, "--%s: the result has no '%s'; it has %s", axis, name, list);
}

/* Between two p of the grid the lossier is the cautious choice. Beyond the last, nothing is known.
 */
static dcs_code find_p(dcs_list ps, double p, dcs_target *target, dcs_error *error)
{
    while (target->p_index < ps.count && ps.values[target->p_index] < p - 1e-12) {
        target->p_index++;
    }
    if (target->p_index == ps.count) {
        return DCS_REFUSE(error,
                          "--p: %s is beyond the result, whose largest p is %s; run the experiment "
                          "with --set p=%s",
                          dcs_format_real(p).text, dcs_format_real(ps.values[ps.count - 1]).text,
                          dcs_format_real(p).text);
    }
    target->p = ps.values[target->p_index];
    return DCS_OK;
}

/* Over the schemes and the selected points. */
typedef struct {
    const char *obstacle; /* of one for which the form fails; NULL if it holds for all */
    bool holds_for_some;
} form_reach;

static form_reach reach_of(const dcs_sweep *sweep, const dcs_request *request, dcs_form form)
{
    form_reach reach = {0};
    for (size_t point = 0; point < sweep->experiment.point_count; point++) {
        if (!dcs_is_selected(&sweep->experiment, &request->selection, point)) {
            continue;
        }
        const dcs_system system = dcs_system_of(&sweep->points[point].parameters);
        for (dcs_scheme scheme = DCS_IDEAL + 1; scheme < DCS_SCHEME_COUNT; scheme++) {
            if (sweep->points->grid.size[scheme] > 0) {
                const char *obstacle = dcs_scheme_at(scheme)->obstacle(&system, form);
                reach.obstacle = reach.obstacle ? reach.obstacle : obstacle;
                reach.holds_for_some |= !obstacle;
            }
        }
    }
    return reach;
}

static dcs_code find_criterion(const dcs_sweep *sweep, const dcs_request *request,
                               dcs_target *target, dcs_error *error)
{
    target->criterion = reach_of(sweep, request, DCS_FORM_EXACT).obstacle ? DCS_CRITERION_SIMULATED
                                                                          : DCS_CRITERION_EXACT;
    if (request->criterion) {
        DCS_TRY(
            find_name(sweep->points, "criterion", request->criterion, &target->criterion, error));
    }
    target->criterion_name = dcs_texts(&sweep->points->data, "criterion")[target->criterion];
    if (target->criterion < DCS_CLOSED_FORMS) {
        const form_reach reach = reach_of(sweep, request, (dcs_form)target->criterion);
        target->obstacle = reach.obstacle;
        if (!reach.holds_for_some) {
            return DCS_REFUSE(error, "--criterion: %s does not hold with %s; use simulated",
                              target->criterion_name, reach.obstacle);
        }
    }
    return DCS_OK;
}

static dcs_code find_decoders(const dcs_result *result, const dcs_request *request,
                              dcs_target *target, dcs_error *error)
{
    const dcs_grid *grid = &result->grid;
    size_t asked = target->criterion - DCS_CRITERION_ERROR;
    if (request->decoder) {
        DCS_TRY(find_name(result, "decoder", request->decoder, &asked, error));
    }
    const bool one = request->decoder || target->criterion >= DCS_CRITERION_ERROR;
    for (size_t d = 0; d < grid->decoder_count; d++) {
        target->decoders |= (one ? d == asked : !grid->decoders[d]->yardstick) ? 1U << d : 0;
    }
    if (target->by_nmse && !target->decoders) {
        return DCS_REFUSE(error,
                          "the result has only yardsticks such as %s, which no real sink can be; "
                          "name one with --decoder to plan on it all the same",
                          grid->decoders[0]->name);
    }
    return DCS_OK;
}

static bool has_trials(const dcs_result *result)
{
    return result->done.count > 0;
}

static bool is_reached(const dcs_result *result)
{
    return !dcs_result_is_unreached(result);
}

static bool any_point(const dcs_sweep *sweep, const dcs_request *request,
                      bool (*holds)(const dcs_result *))
{
    for (size_t point = 0; point < sweep->experiment.point_count; point++) {
        if (dcs_is_selected(&sweep->experiment, &request->selection, point) &&
            holds(&sweep->points[point])) {
            return true;
        }
    }
    return false;
}

dcs_code dcs_target_of(const dcs_sweep *sweep, const dcs_request *request, dcs_target *target,
                       dcs_error *error)
{
    const dcs_result *first = sweep->points;
    const bool by_nmse = !isnan(request->max_nmse);
    *target = (dcs_target){.by_nmse = by_nmse,
                           .limit = by_nmse ? request->max_nmse : first->parameters.nu};
    if (request->selection.grid_axes & DCS_AXIS_P) {
        return DCS_REFUSE(error, "--at: a plan takes its loss rate from --p");
    }
    DCS_TRY(dcs_require_one_site(&sweep->experiment, &request->selection, error));
    DCS_TRY(find_p(first->grid.p, request->p, target, error));
    DCS_TRY(find_criterion(sweep, request, target, error));
    target->simulated = by_nmse || target->criterion >= DCS_CLOSED_FORMS;
    if (target->simulated && !any_point(sweep, request, has_trials)) {
        return DCS_REFUSE(error,
                          "this plan needs simulated errors, and the result has too few trials: "
                          "none, of at least %d; make it with `dcsmc run`",
                          DCS_FEWEST_TRIALS);
    }
    if (!any_point(sweep, request, is_reached)) {
        return DCS_REFUSE(error, "the run has not reached these points yet; let it go on, or plan "
                                 "on the closed forms from `dcsmc theory`");
    }
    return find_decoders(first, request, target, error);
}
