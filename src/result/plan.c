#include "result/plan.h"

#include <math.h>
#include <stdlib.h>

#include "result/plan_walk.h"
#include "stats/reliability.h"

/* An option with no result is an empty place. */
typedef struct {
    const dcs_request *request;
    dcs_plan *plan;
    bool run_met, run_unjudged;       /* the run has its option in that list */
    dcs_option affordable, on_target; /* the nearest misses */
} search;

/* ---- Orders ---- */

static int first_difference(const double *differences, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (differences[i] < 0 || differences[i] > 0) {
            return differences[i] < 0 ? -1 : 1;
        }
    }
    return 0;
}

/* The NMSE breaks ties before ζ, which does not compare across M. */
static int cheapest_first(const void *left, const void *right)
{
    const dcs_option *a = left, *b = right;
    const double differences[] = {a->cost - b->cost,
                                  a->delay - b->delay,
                                  a->nmse.estimate.value - b->nmse.estimate.value,
                                  a->judged.value - b->judged.value,
                                  a->packets - b->packets,
                                  a->radius - b->radius,
                                  (double)a->scheme - (double)b->scheme,
                                  (double)(a->result - b->result)};
    return first_difference(differences, sizeof differences / sizeof *differences);
}

/* Those that meet the target by their cost, and then the others by their error. */
static int best_first(const void *left, const void *right)
{
    const dcs_option *a = left, *b = right;
    const double differences[] = {(double)b->meets_target - (double)a->meets_target,
                                  a->meets_target ? 0 : a->judged.value - b->judged.value,
                                  cheapest_first(a, b)};
    return first_difference(differences, sizeof differences / sizeof *differences);
}

static void keep_pareto_front(dcs_options *list)
{
    qsort(list->items, list->count, sizeof *list->items, cheapest_first);
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++) {
        if (kept == 0 || list->items[i].delay < list->items[kept - 1].delay) {
            list->items[kept++] = list->items[i];
        }
    }
    list->count = kept;
}

/* ---- The search ---- */

/* How many times the budget an option takes, on the worst of the three counts. */
static double overshoot(const dcs_request *request, const dcs_option *option)
{
    return fmax(fmax(option->cost / fmax(request->max_cost, 1e-9),
                     option->delay / fmax(request->max_delay, 1e-9)),
                option->all_lost / fmax(request->max_all_lost, 1e-300));
}

/* The least error within the budget or, while nothing is within it, the least overshoot. */
static bool nearer_in_budget(const search *s, const dcs_option *option)
{
    const dcs_option *best = &s->affordable;
    if (!best->result || option->within_budget != best->within_budget) {
        return !best->result || option->within_budget;
    }
    return option->within_budget ? option->judged.value < best->judged.value
                                 : overshoot(s->request, option) < overshoot(s->request, best);
}

static void rank(dcs_options *ranking, const dcs_option *option)
{
    dcs_option *rival = ranking->items, *end = rival + ranking->count;
    while (rival < end && (rival->scheme != option->scheme || rival->decoder != option->decoder)) {
        rival++;
    }
    if (rival == end || best_first(option, rival) < 0) {
        *rival = *option;
        ranking->count += rival == end;
    }
}

/* Of a run, only the first option that qualifies for a list can be on its front. */
static void consider(void *context, const dcs_option *option, bool starts_run)
{
    search *s = context;
    dcs_plan *plan = s->plan;
    s->run_met &= !starts_run;
    s->run_unjudged &= !starts_run;
    if (option->within_budget && option->meets_target && !s->run_met) {
        plan->options.items[plan->options.count++] = *option;
        s->run_met = true;
    }
    if (option->within_budget && option->trials_needed > 0 &&
        option->judged.value <= plan->target.limit && !s->run_unjudged) {
        plan->unjudged.items[plan->unjudged.count++] = *option;
        s->run_unjudged = true;
    }
    if (option->within_budget && plan->target.by_nmse) {
        rank(&plan->ranking, option);
    }
    if (!isnan(option->judged.value) && nearer_in_budget(s, option)) {
        s->affordable = *option;
    }
    if (option->meets_target &&
        (!s->on_target.result ||
         overshoot(s->request, option) < overshoot(s->request, &s->on_target))) {
        s->on_target = *option;
    }
}

static void list_nearest(const search *s, dcs_options *nearest)
{
    if (s->affordable.result && (s->affordable.within_budget || !s->on_target.result)) {
        nearest->items[nearest->count++] = s->affordable;
    }
    if (s->on_target.result) {
        nearest->items[nearest->count++] = s->on_target;
    }
}

static bool is_beaten(const dcs_option *option, dcs_options by)
{
    for (size_t i = 0; i < by.count; i++) {
        if (by.items[i].cost <= option->cost && by.items[i].delay <= option->delay) {
            return true;
        }
    }
    return false;
}

/* Keeps the unjudged options that would change the plan, and counts the trials that they need. */
static void settle_unjudged(dcs_plan *plan)
{
    dcs_options *unjudged = &plan->unjudged;
    keep_pareto_front(unjudged);
    size_t kept = 0;
    for (size_t i = 0; i < unjudged->count; i++) {
        if (!is_beaten(&unjudged->items[i], plan->options)) {
            plan->trials_needed = fmax(plan->trials_needed, unjudged->items[i].trials_needed);
            unjudged->items[kept++] = unjudged->items[i];
        }
    }
    unjudged->count = kept;
    for (size_t i = 0; kept == 0 && i < plan->nearest.count; i++) {
        plan->trials_needed = fmax(plan->trials_needed, plan->nearest.items[i].trials_needed);
    }
}

/* ---- Alternatives to a plan by ζ ---- */

/* The NMSE; and if its error is unreliable, what the trials may have missed on top of it. */
static double cautious_nmse(const dcs_option *option)
{
    const double trials = (double)dcs_ranges_size(&option->result->done);
    if (trials < DCS_FEWEST_TRIALS) {
        return INFINITY;
    }
    return option->nmse.estimate.value +
           (dcs_is_reliable(option, option->nmse) ? 0 : DCS_UNSEEN_EVENTS / trials);
}

/* At no more cost: as good an NMSE in half the delay, or a clearly better one in no more. The
 * factor ν, which the plan allows on ζ, says what is as good. Next to an NMSE of 1, all would be.
 */
static bool outdoes(const dcs_option *other, const dcs_option *option, double nu)
{
    const dcs_estimate own = option->nmse.estimate;
    const dcs_estimate theirs = {cautious_nmse(other), other->nmse.estimate.error};
    const bool as_good =
        theirs.value <= fmin(nu * own.value, (1 + own.value) / 2) && own.value < 1 / nu;
    const bool better =
        nu * (theirs.value + DCS_Z95 * theirs.error) < own.value - DCS_Z95 * own.error;
    const bool sooner = other->delay <= option->delay / 2 && option->delay > 0;
    return other->cost <= option->cost && other->delay <= option->delay &&
           ((as_good && sooner) || better);
}

/* Keeps the least NMSE, and the fastest rival of each option in the same place of its list. */
static void consider_alternative(void *context, const dcs_option *other, bool starts_run)
{
    (void)starts_run;
    dcs_plan *plan = context;
    const dcs_option *least = &plan->most_accurate;
    if (other->within_budget &&
        cautious_nmse(other) < (least->result ? cautious_nmse(least) : INFINITY)) {
        plan->most_accurate = *other;
    }
    for (size_t i = 0; other->within_budget && i < plan->options.count; i++) {
        dcs_option *best = &plan->alternatives.items[i];
        const dcs_option *option = &plan->options.items[i];
        const bool improves = !best->result || other->delay < best->delay ||
                              (other->delay == best->delay && cheapest_first(other, best) < 0);
        if (improves && outdoes(other, option, plan->target.limit)) {
            *best = *other;
            best->judged = other->zeta.estimate;
            best->meets_target = other->zeta.estimate.value <= plan->target.limit;
            best->trials_needed = 0;
        }
    }
}

static double least_nmse(dcs_options list)
{
    double least = INFINITY;
    for (size_t i = 0; i < list.count; i++) {
        least = fmin(least, list.items[i].nmse.estimate.value);
    }
    return least;
}

static void find_alternatives(const dcs_sweep *sweep, const dcs_request *request, dcs_plan *plan)
{
    dcs_target by_nmse = plan->target;
    by_nmse.by_nmse = by_nmse.simulated = true;
    dcs_walk_options(sweep, request, &by_nmse, consider_alternative, plan);
    dcs_options *found = &plan->alternatives;
    for (size_t i = 0; i < plan->options.count; i++) {
        if (found->items[i].result) {
            found->items[found->count++] = found->items[i];
        }
    }
    keep_pareto_front(found);
    const double listed =
        fmin(fmin(least_nmse(plan->options), least_nmse(plan->nearest)), least_nmse(*found));
    if (plan->most_accurate.result && !(cautious_nmse(&plan->most_accurate) < listed / 2)) {
        plan->most_accurate = (dcs_option){0};
    }
}

/* ---- The whole ---- */

/* Returns the number of runs at one p, and finds the fewest trials of any point. */
static size_t survey(const dcs_sweep *sweep, const dcs_request *request, double *trials)
{
    size_t runs = 0;
    *trials = INFINITY;
    for (size_t point = 0; point < sweep->experiment.point_count; point++) {
        const dcs_result *result = &sweep->points[point];
        if (dcs_is_selected(&sweep->experiment, &request->selection, point)) {
            *trials = fmin(*trials, (double)dcs_ranges_size(&result->done));
            runs += DCS_SCHEME_COUNT * dcs_grid_count(&result->grid, DCS_AXIS_R | DCS_AXIS_L);
        }
    }
    return runs;
}

dcs_code dcs_plan_make(dcs_pool *pool, const dcs_sweep *sweep, const dcs_request *request,
                       dcs_plan *plan, dcs_error *error)
{
    memset(plan, 0, sizeof *plan);
    DCS_TRY(dcs_target_of(sweep, request, &plan->target, error));
    const size_t decoders = sweep->points->grid.decoder_count;
    const size_t runs = survey(sweep, request, &plan->trials);
    plan->options.items = DCS_TAKE(pool, dcs_option, (runs * decoders));
    plan->unjudged.items = DCS_TAKE(pool, dcs_option, (runs * decoders));
    plan->alternatives.items = DCS_TAKE(pool, dcs_option, runs);
    plan->ranking.items = DCS_TAKE(pool, dcs_option, (DCS_SCHEME_COUNT * decoders));
    plan->nearest.items = DCS_TAKE(pool, dcs_option, 2);
    DCS_TRY(dcs_pool_check(pool, error));

    search s = {request, .plan = plan};
    dcs_walk_options(sweep, request, &plan->target, consider, &s);
    keep_pareto_front(&plan->options);
    qsort(plan->ranking.items, plan->ranking.count, sizeof *plan->ranking.items, best_first);
    if (plan->options.count == 0) {
        list_nearest(&s, &plan->nearest);
    }
    settle_unjudged(plan);
    if (!plan->target.by_nmse) {
        find_alternatives(sweep, request, plan);
    }
    return DCS_OK;
}
