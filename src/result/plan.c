#include "result/plan.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "result/boundary.h"
#include "text/number.h"
#include "text/spelling.h"

typedef struct {
    const dcs_result *result;
    dcs_request request;
    dcs_plan *plan;
    size_t p;
    /* The variable that is held to the target, and its row: a criterion or a decoder. */
    const char *values, *errors, *decoder;
    size_t row;
    dcs_option affordable, on_target; /* the nearest misses; their cost is NaN until one is seen */
} planner;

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

/* Between two p of the grid, the lossier is the cautious choice. Nothing is known beyond the last.
 */
static dcs_code find_p(planner *s, dcs_error *error)
{
    const dcs_list ps = s->result->grid.p;
    while (s->p < ps.count && ps.values[s->p] < s->request.p - 1e-12) {
        s->p++;
    }
    if (s->p == ps.count) {
        return DCS_REFUSE(error,
                          "--p: %s is beyond the result, whose largest p is %s; run the experiment "
                          "with --set p=%s",
                          dcs_format_real(s->request.p).text,
                          dcs_format_real(ps.values[ps.count - 1]).text,
                          dcs_format_real(s->request.p).text);
    }
    s->plan->p = ps.values[s->p];
    return DCS_OK;
}

/* How many times the budget an option takes, on the worst of the three counts. */
static double overshoot(const planner *s, const dcs_option *option)
{
    return fmax(fmax(option->cost / fmax(s->request.max_cost, 1e-9),
                     option->delay / fmax(s->request.max_delay, 1e-9)),
                option->all_lost / fmax(s->request.max_all_lost, 1e-300));
}

/* The least error within the budget or, while nothing is within it, the least overshoot. */
static bool nearer_in_budget(const planner *s, const dcs_option *option)
{
    const dcs_option *best = &s->affordable;
    if (isnan(best->cost) || option->within_budget != best->within_budget) {
        return isnan(best->cost) || option->within_budget;
    }
    return option->within_budget ? option->value < best->value
                                 : overshoot(s, option) < overshoot(s, best);
}

static void consider(planner *s, dcs_option option, bool candidate)
{
    option.decoder = s->decoder;
    option.all_lost = pow(s->plan->p, option.packets);
    option.within_budget = option.cost <= s->request.max_cost * (1 + 1e-12) &&
                           option.delay <= s->request.max_delay &&
                           option.all_lost <= s->request.max_all_lost * (1 + 1e-12);
    if (option.within_budget && option.meets_target && candidate) {
        s->plan->options[s->plan->count++] = option;
    }
    if (!isnan(option.value) && nearer_in_budget(s, &option)) {
        s->affordable = option;
    }
    if (option.meets_target && candidate &&
        (isnan(s->on_target.cost) || overshoot(s, &option) < overshoot(s, &s->on_target))) {
        s->on_target = option;
    }
}

static void consider_clustering(planner *s, size_t r)
{
    const dcs_result *result = s->result;
    const size_t at = r * result->grid.p.count + s->p;
    dcs_option option = {
        .scheme = DCS_CLUSTERING,
        .radius = result->grid.R.values[r],
        .packets = dcs_values(&result->data, "clusters")[r],
        .rounds = NAN,
        .cost = dcs_values(&result->data, "clustering_cost")[r],
        .delay = dcs_values(&result->data, "clustering_delay")[r],
        .delay_scheduled = dcs_values(&result->data, "clustering_delay_scheduled")[r],
        .value = dcs_scheme_values(result, DCS_CLUSTERING, s->values, s->row)[at],
        .error = dcs_scheme_values(result, DCS_CLUSTERING, s->errors, s->row)[at],
        .paper_rounds = NAN,
        .paper_delay = NAN,
        .paper_zeta = dcs_scheme_values(result, DCS_CLUSTERING, "zeta", DCS_CRITERION_PAPER)[at],
    };
    option.meets_target = option.value + DCS_Z95 * option.error <= s->plan->target;
    consider(s, option, true);
}

static dcs_option at_rounds(const planner *s, size_t r, dcs_option option, double rounds)
{
    option.rounds = rounds;
    option.delay = rounds * dcs_values(&s->result->data, "round_delay")[r];
    option.delay_scheduled = rounds * dcs_values(&s->result->data, "round_delay_scheduled")[r];
    return option;
}

static void consider_consensus(planner *s, size_t r, size_t l)
{
    const dcs_result *result = s->result;
    const dcs_grid *grid = &result->grid;
    const size_t runs = grid->R.count * dcs_pair_count(grid);
    const size_t run = r * dcs_pair_count(grid) + s->p * grid->L.count + l;
    const size_t first = run * grid->I.count;
    const double *values = dcs_scheme_values(result, DCS_CONSENSUS, s->values, s->row) + first;
    const double *errors = dcs_scheme_values(result, DCS_CONSENSUS, s->errors, s->row) + first;
    const dcs_series series = {values, errors};
    dcs_curve curve = dcs_zeta_curve(result, &series);
    curve.limit = s->plan->target;
    const double needed =
        s->plan->simulated ? dcs_find_crossing(&curve).by
                           : dcs_values(&result->data, "boundary_iterations")[s->row * runs + run];
    const dcs_option base = {
        .scheme = DCS_CONSENSUS,
        .radius = grid->R.values[r],
        .packets = grid->L.values[l],
        .cost = dcs_values(&result->data, "consensus_cost")[l],
        .value = NAN,
        .error = NAN,
        .meets_target = true,
        .paper_rounds = dcs_values(&result->data, "boundary_iterations")[run],
        .paper_delay = dcs_values(&result->data, "boundary_delay")[run],
        .paper_zeta = NAN,
    };
    bool on_grid = false;
    for (size_t i = 0; i < grid->I.count; i++) {
        dcs_option option = at_rounds(s, r, base, grid->I.values[i]);
        option.value = values[i];
        option.error = errors[i];
        option.meets_target = option.rounds >= needed;
        on_grid |= option.rounds == needed;
        consider(s, option, option.rounds == needed);
    }
    if (!on_grid && !isnan(needed)) {
        consider(s, at_rounds(s, r, base, needed), true);
    }
}

static void consider_all(planner *s)
{
    for (size_t r = 0; r < s->result->grid.R.count; r++) {
        consider_clustering(s, r);
        for (size_t l = 0; l < s->result->grid.L.count; l++) {
            consider_consensus(s, r, l);
        }
    }
}

static dcs_code need_trials(const dcs_result *result, dcs_error *error)
{
    if (dcs_ranges_size(&result->done) < 2) {
        return DCS_REFUSE(error, "this plan needs simulated errors, and the result has too few "
                                 "trials; make it with `dcsmc run`");
    }
    return DCS_OK;
}

static dcs_code plan_on_zeta(planner *s, dcs_error *error)
{
    const char *obstacle = dcs_closed_form_obstacle(&s->result->parameters);
    s->row = obstacle ? DCS_CRITERION_SIMULATED : DCS_CRITERION_EXACT;
    if (s->request.criterion) {
        DCS_TRY(find_name(s->result, "criterion", s->request.criterion, &s->row, error));
    }
    s->plan->criterion = dcs_texts(&s->result->data, "criterion")[s->row];
    s->plan->simulated = s->row >= DCS_CLOSED_FORMS;
    s->plan->target = s->result->parameters.nu;
    if (s->plan->simulated) {
        DCS_TRY(need_trials(s->result, error));
    } else if (obstacle) {
        return DCS_REFUSE(error, "--criterion: %s does not hold with %s above 0; use simulated",
                          s->plan->criterion, obstacle);
    }
    s->values = "zeta";
    s->errors = "zeta_stderr";
    consider_all(s);
    return DCS_OK;
}

static dcs_code plan_on_nmse(planner *s, dcs_error *error)
{
    const dcs_grid *grid = &s->result->grid;
    size_t asked = 0;
    DCS_TRY(need_trials(s->result, error));
    if (s->request.decoder) {
        DCS_TRY(find_name(s->result, "decoder", s->request.decoder, &asked, error));
    }
    s->plan->simulated = true;
    s->plan->target = s->request.max_nmse;
    s->values = "nmse";
    s->errors = "nmse_stderr";
    for (s->row = 0; s->row < grid->decoder_count; s->row++) {
        if (s->request.decoder ? s->row == asked : !grid->decoders[s->row]->yardstick) {
            s->decoder = grid->decoders[s->row]->name;
            consider_all(s);
        }
    }
    return s->decoder ? DCS_OK
                      : DCS_REFUSE(error,
                                   "the result's only decoder is %s, which no real sink can be; "
                                   "name it with --decoder to plan on it all the same",
                                   grid->decoders[0]->name);
}

static int cheapest_first(const void *left, const void *right)
{
    const dcs_option *a = left, *b = right;
    const double orders[] = {a->cost - b->cost, a->delay - b->delay, a->value - b->value,
                             a->packets - b->packets, a->radius - b->radius};
    for (size_t i = 0; i < sizeof orders / sizeof *orders; i++) {
        if (orders[i] < 0 || orders[i] > 0) {
            return orders[i] < 0 ? -1 : 1;
        }
    }
    return 0;
}

static void keep_pareto_front(dcs_plan *plan)
{
    qsort(plan->options, plan->count, sizeof *plan->options, cheapest_first);
    size_t kept = 0;
    for (size_t i = 0; i < plan->count; i++) {
        if (kept == 0 || plan->options[i].delay < plan->options[kept - 1].delay) {
            plan->options[kept++] = plan->options[i];
        }
    }
    plan->count = kept;
}

dcs_code dcs_plan_make(dcs_pool *pool, const dcs_result *result, dcs_request request,
                       dcs_plan *plan, dcs_error *error)
{
    const dcs_grid *grid = &result->grid;
    const size_t most = grid->decoder_count * grid->R.count * (grid->L.count + 1);
    *plan = (dcs_plan){.options = DCS_TAKE(pool, dcs_option, most)};
    DCS_TRY(dcs_pool_check(pool, error));
    const dcs_option none = {.cost = NAN, .value = NAN};
    planner s = {result, request, plan, .affordable = none, .on_target = none};
    DCS_TRY(find_p(&s, error));
    DCS_TRY(isnan(request.max_nmse) ? plan_on_zeta(&s, error) : plan_on_nmse(&s, error));
    keep_pareto_front(plan);
    if (plan->count == 0 && !isnan(s.affordable.cost) &&
        (s.affordable.within_budget || isnan(s.on_target.cost))) {
        plan->nearest[plan->nearest_count++] = s.affordable;
    }
    if (plan->count == 0 && !isnan(s.on_target.cost)) {
        plan->nearest[plan->nearest_count++] = s.on_target;
    }
    return DCS_OK;
}
