/* What the reader of a plan should know about its limits. */
#include <math.h>

#include "cli/plan.h"
#include "stats/reliability.h"
#include "text/number.h"

/* From this chance on, the loss of all packets is called likely. */
static const double LIKELY = 0.05;

/* From this NMSE on, the error is half as large as the field: that is poor, whatever the target. */
static const double POOR_NMSE = 0.25;

/* Rounds that differ by more than this share can have quite another NMSE. */
static const double FAR_ROUNDS = 0.2;

static void add(dcs_answer *answer, const char *note)
{
    if (note && answer->note_count < DCS_MOST_NOTES) {
        answer->notes[answer->note_count++] = note;
    }
}

static const char *on_p(dcs_pool *pool, const dcs_answer *answer)
{
    const double asked = answer->request.p, planned = answer->plan.target.p;
    return fabs(planned - asked) <= 1e-12
               ? NULL
               : dcs_pool_print(pool,
                                "p = %s is not on the grid, so this plan is for the next p up, %s.",
                                dcs_format_real(asked).text, dcs_format_real(planned).text);
}

static const char *on_trials(dcs_pool *pool, const dcs_plan *plan)
{
    if (plan->trials_needed == 0) {
        return NULL;
    }
    const char *subject = "these rows";
    if (plan->unjudged.count > 0) {
        const dcs_option *first = plan->unjudged.items;
        subject = dcs_pool_print(pool, "%s with L = %.0f%s, which may meet the target",
                                 dcs_scheme_name(first->scheme), first->packets,
                                 plan->unjudged.count > 1 ? " and others" : "");
    }
    /* What is needed is itself a forecast, so the advice leaves room. */
    const uint64_t advised = dcs_next_milestone((uint64_t)fmin(1.2 * plan->trials_needed, 1e15));
    return dcs_pool_print(pool,
                          "The result has too few trials to judge %s: it has %.0f, and needs about "
                          "%.0f. Repeat the run with --set trials=%.0f.",
                          subject ? subject : "", plan->trials, plan->trials_needed,
                          (double)advised);
}

static const char *on_progress(dcs_pool *pool, const dcs_answer *answer)
{
    const dcs_sweep *sweep = answer->sweep;
    for (size_t point = 0; point < sweep->experiment.point_count; point++) {
        const dcs_result *result = &sweep->points[point];
        if (dcs_is_selected(&sweep->experiment, &answer->request.selection, point) &&
            dcs_get_number(&result->data, "complete") != 1 &&
            (answer->plan.target.simulated || dcs_result_is_unreached(result))) {
            const bool swept = sweep->experiment.axis_count > 0;
            return dcs_pool_print(
                pool, "The result is not complete: %.0f of %.0f trials%s%s.%s",
                (double)dcs_ranges_size(&result->done), (double)result->parameters.trials,
                swept ? " at " : "", dcs_name_point(&sweep->experiment, point).text,
                swept ? " Points that the run has not reached are left out." : "");
        }
    }
    return NULL;
}

static const char *on_total_loss(dcs_pool *pool, const dcs_plan *plan)
{
    const dcs_options rows = dcs_leading_rows(plan);
    const dcs_option *worst = NULL;
    for (const dcs_option *o = rows.items; o < rows.items + rows.count; o++) {
        worst = o->all_lost >= (worst ? worst->all_lost : LIKELY) ? o : worst;
    }
    if (worst) {
        return dcs_pool_print(pool,
                              "Total loss is likely: with L = %.0f, all packets are lost %.3g%% of "
                              "the time. The NMSE counts that, and ζ does not; --max-all-lost "
                              "limits it.",
                              worst->packets, 100 * worst->all_lost);
    }
    return plan->target.p > 0 && rows.count > 0 && rows.items->decoder
               ? "The NMSE counts the times when all packets are lost as 1; ζ leaves them out."
               : NULL;
}

/* A sink that keeps its packets apart can beat the ideal one, which is then no cause of a miss. */
static const char *on_ideal_sink(dcs_pool *pool, const dcs_plan *plan)
{
    const dcs_options rows = dcs_leading_rows(plan);
    const dcs_option *best = NULL;
    for (const dcs_option *o = rows.items; o < rows.items + rows.count; o++) {
        if (o->decoder && (!best || o->nmse.estimate.value < best->nmse.estimate.value)) {
            best = o;
        }
    }
    if (plan->trials == 0 && !best) {
        return "The result has no trials, so the NMSE is not known; a low ζ does not make it low.";
    }
    if (!best || dcs_ranges_size(&best->result->done) < DCS_FEWEST_TRIALS) {
        return NULL;
    }
    const bool bounded = plan->target.by_nmse && best->decoder->view != DCS_VIEW_STACK;
    const double wanted = bounded ? fmin(plan->target.limit, POOR_NMSE) : POOR_NMSE;
    if (fmin(best->ideal_nmse, best->nmse.estimate.value) <= wanted) {
        return NULL;
    }
    return dcs_pool_print(pool,
                          "The ideal sink itself is poor: with nothing lost, its NMSE is %.3g with "
                          "%s%s. A larger M or SNR would help.",
                          best->ideal_nmse, best->decoder->name,
                          plan->target.by_nmse ? "" : ", and ζ only compares with that");
}

static const char *on_alternatives(dcs_pool *pool, const dcs_plan *plan)
{
    if (plan->alternatives.count == 0) {
        return NULL;
    }
    const dcs_option *fastest = &plan->alternatives.items[plan->alternatives.count - 1];
    return dcs_pool_print(pool,
                          "The result holds better options by NMSE than by ζ: %s with %s reaches "
                          "%.3g at cost %g in %.0f slots. Plan with --max-nmse to choose by that.",
                          dcs_scheme_name(fastest->scheme), fastest->decoder->name,
                          fastest->nmse.estimate.value, fastest->cost, fastest->delay);
}

static const char *on_most_accurate(dcs_pool *pool, const dcs_plan *plan)
{
    const dcs_option *best = &plan->most_accurate;
    return !best->result
               ? NULL
               : dcs_pool_print(pool,
                                "The result holds a far lower NMSE within the budget: %s with %s "
                                "reaches %.3g at cost %g in %.0f slots. Plan with --max-nmse to "
                                "choose by that.",
                                dcs_scheme_name(best->scheme), best->decoder->name,
                                best->nmse.estimate.value, best->cost, best->delay);
}

static const char *on_borrowed_nmse(dcs_pool *pool, const dcs_plan *plan)
{
    const dcs_options rows = dcs_leading_rows(plan);
    for (const dcs_option *o = rows.items; o < rows.items + rows.count; o++) {
        if (fabs(o->nmse_rounds - o->rounds) > fmax(1, FAR_ROUNDS * o->rounds)) {
            return dcs_pool_print(pool,
                                  "The NMSE at I = %.0f may be far from that shown, which is for "
                                  "the nearest I of the grid, %.0f.",
                                  o->rounds, o->nmse_rounds);
        }
    }
    return NULL;
}

static const char *on_packet_sizes(const dcs_answer *answer)
{
    const dcs_experiment *experiment = &answer->sweep->experiment;
    const dcs_result *first = answer->sweep->points;
    const size_t direct = first->grid.size[DCS_DIRECT];
    bool differ = direct > 0 && direct + first->grid.size[DCS_IDEAL] < first->grid.cells;
    for (size_t a = 0; a < experiment->axis_count; a++) {
        const dcs_key *key = experiment->axes[a].key;
        differ |= !answer->request.selection.fixed[a] &&
                  (key == DCS_KEY(measurements) || key == DCS_KEY(bits));
    }
    return differ && first->parameters.bit_cost == 0
               ? "The packets differ in size and yet cost the same; the key bit_cost counts their "
                 "bits."
               : NULL;
}

static bool recommends(dcs_options list, const dcs_decoder *decoder, bool on_target)
{
    for (const dcs_option *o = list.items; o < list.items + list.count; o++) {
        if (o->decoder == decoder && (o->meets_target || !on_target)) {
            return true;
        }
    }
    return false;
}

static void add_decoders(dcs_pool *pool, dcs_answer *answer)
{
    const dcs_plan *plan = &answer->plan;
    const dcs_grid *grid = &answer->sweep->points->grid;
    for (size_t d = 0; d < grid->decoder_count; d++) {
        const dcs_decoder *decoder = grid->decoders[d];
        if (recommends(dcs_leading_rows(plan), decoder, false) ||
            recommends(plan->alternatives, decoder, false) ||
            recommends(plan->ranking, decoder, true)) {
            add(answer,
                dcs_pool_print(
                    pool, "The decoder %s must know %s.%s", decoder->name, decoder->must_know,
                    decoder->yardstick ? " No real sink does: it is only a yardstick." : ""));
        }
    }
}

static const char *on_closed_forms(dcs_pool *pool, const dcs_answer *answer)
{
    const dcs_plan *plan = &answer->plan;
    if (plan->target.obstacle && !plan->target.by_nmse) {
        return dcs_pool_print(pool, "Options are left out where %s does not hold, as with %s.",
                              plan->target.criterion_name, plan->target.obstacle);
    }
    const dcs_options rows = dcs_leading_rows(plan);
    for (const dcs_option *o = rows.items; o < rows.items + rows.count; o++) {
        const dcs_system system = dcs_system_of(&o->result->parameters);
        const char *obstacle = dcs_scheme_at(o->scheme)->obstacle(&system, DCS_FORM_PAPER);
        if (obstacle) {
            return dcs_pool_print(pool, "The paper's bound does not hold with %s.", obstacle);
        }
    }
    return NULL;
}

void dcs_add_notes(dcs_pool *pool, dcs_answer *answer)
{
    const dcs_plan *plan = &answer->plan;
    add(answer, on_p(pool, answer));
    add(answer, on_trials(pool, plan));
    add(answer, on_progress(pool, answer));
    add(answer, on_total_loss(pool, plan));
    add(answer, on_ideal_sink(pool, plan));
    add(answer, on_alternatives(pool, plan));
    add(answer, on_most_accurate(pool, plan));
    add(answer, on_borrowed_nmse(pool, plan));
    add(answer, on_packet_sizes(answer));
    add_decoders(pool, answer);
    add(answer, on_closed_forms(pool, answer));
    add(answer,
        plan->target.simulated
            ? "Only the grid's R, L and I were tried; the whole 95% band must meet the target."
            : "Only the grid's R and L were tried; I is the least of all whole numbers.");
}
