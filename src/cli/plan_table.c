/* A plan as tables for a terminal. */
#include <math.h>
#include <stdio.h>

#include "cli/plan.h"

typedef struct {
    const dcs_answer *answer;
    int decoder_width;
    bool with_bounds; /* the table has the paper's bound as its last column */
    bool marked;      /* some value has been printed with the mark of an unreliable error */
} printer;

static void print_cell(int width, int digits, double value)
{
    if (isnan(value)) {
        printf(" %*s", width, "-");
    } else {
        printf(" %*.*g", width, digits, value);
    }
}

static void print_finding(printer *p, const dcs_option *option, dcs_finding finding, int digits)
{
    const double value = finding.estimate.value;
    const bool reliable = dcs_is_reliable(option, finding);
    if (isnan(value)) {
        printf(" %8s", "-");
    } else {
        printf(" %#8.*g", digits, value);
    }
    putchar(reliable ? ' ' : '?');
    p->marked |= !reliable;
}

static bool bears_on(const dcs_key *key, dcs_scheme scheme)
{
    const dcs_scheme_type *type = dcs_scheme_at(scheme);
    if (key == DCS_KEY(weights) || key == DCS_KEY(averaging)) {
        return type->axes & DCS_AXIS_I;
    }
    return key != DCS_KEY(measurements) || scheme != DCS_DIRECT;
}

/* The swept keys that the plan chooses; with no option, their heading. */
static void print_settings(const dcs_answer *answer, const dcs_option *option)
{
    const dcs_experiment *experiment = &answer->sweep->experiment;
    for (size_t a = 0; a < experiment->axis_count; a++) {
        const dcs_key *key = experiment->axes[a].key;
        const int width = key->choice ? 10 : 4;
        if (answer->request.selection.fixed[a]) {
            continue;
        }
        if (option && bears_on(key, option->scheme)) {
            printf(" %*s", width, dcs_option_setting(answer, option, a).text);
        } else {
            printf(" %*s", width, option ? "-" : key->name);
        }
    }
}

typedef struct {
    char text[64];
} decoder_text;

static decoder_text describe_decoder(const dcs_option *option)
{
    decoder_text words = {"-"};
    if (option->decoder && isnan(option->nmse_rounds)) {
        snprintf(words.text, sizeof words.text, "%s", option->decoder->name);
    } else if (option->decoder) {
        snprintf(words.text, sizeof words.text, "%s at I = %.0f", option->decoder->name,
                 option->nmse_rounds);
    }
    return words;
}

static const char *verdict(const dcs_target *target, const dcs_option *option)
{
    const dcs_estimate judged = option->judged;
    if (option->meets_target) {
        return "";
    }
    if (judged.value <= target->limit && option->trials_needed > 0) {
        return "  (too few trials)";
    }
    return judged.value <= target->limit && judged.value + DCS_Z95 * judged.error > target->limit
               ? "  (its band misses the target)"
               : "  (misses the target)";
}

static void print_bound(const dcs_option *option)
{
    if (!isnan(option->paper_rounds)) {
        printf("  I = %.0f, delay %.0f", option->paper_rounds, option->paper_delay);
    } else if (!isnan(option->paper_zeta)) {
        printf("  ζ = %.4g", option->paper_zeta);
    } else {
        printf("  -");
    }
}

static void print_row(printer *p, const dcs_option *o, bool with_verdict)
{
    const dcs_target *target = &p->answer->plan.target;
    printf("%-10s", dcs_scheme_name(o->scheme));
    print_settings(p->answer, o);
    print_cell(5, 6, o->radius);
    print_cell(4, 9, o->packets);
    print_cell(5, 15, o->rounds);
    print_cell(7, 6, o->cost);
    print_cell(6, 15, o->delay);
    print_cell(9, 15, o->delay_scheduled);
    print_cell(8, 2, o->all_lost);
    if (isnan(o->zeta.estimate.value) && o->meets_target && !target->by_nmse) {
        printf(" ≤ %#6.4g ", target->limit);
    } else {
        print_finding(p, o, o->zeta, 4);
    }
    print_finding(p, o, o->nmse, 3);
    const char *words = with_verdict ? verdict(target, o) : "";
    const bool last = !p->with_bounds && !*words;
    printf(" %-*s", last ? 0 : p->decoder_width, describe_decoder(o).text);
    if (p->with_bounds) {
        print_bound(o);
    }
    printf("%s%s\n", words, o->within_budget ? "" : "  (over budget)");
}

static void print_options(printer *p, dcs_options list, bool with_verdicts)
{
    size_t width = strlen("decoder");
    for (size_t i = 0; i < list.count; i++) {
        const size_t own = strlen(describe_decoder(&list.items[i]).text);
        width = own > width ? own : width;
    }
    p->decoder_width = (int)width;
    printf("\n%-10s", "scheme");
    print_settings(p->answer, NULL);
    printf(" %5s %4s %5s %7s %6s %9s %8s %8s  %8s  %-*s%s\n", "R", "L", "I", "cost", "delay",
           "scheduled", "all lost", "zeta", "NMSE", p->with_bounds ? p->decoder_width : 0,
           "decoder", p->with_bounds ? "  the paper's bound" : "");
    for (size_t i = 0; i < list.count; i++) {
        print_row(p, &list.items[i], with_verdicts);
    }
}

static void print_target(const dcs_answer *answer)
{
    const dcs_request *request = &answer->request;
    const dcs_target *target = &answer->plan.target;
    const dcs_experiment *experiment = &answer->sweep->experiment;
    if (target->by_nmse) {
        printf("Target: overall NMSE ≤ %g at p = %g", target->limit, target->p);
    } else {
        printf("Target: ζ (%s) ≤ %g at p = %g", target->criterion_name, target->limit, target->p);
    }
    for (size_t a = 0; a < experiment->axis_count; a++) {
        if (request->selection.fixed[a]) {
            printf(", %s = %s", experiment->axes[a].key->name,
                   dcs_axis_value(&experiment->axes[a], request->selection.places[a]).text);
        }
    }
    const dcs_grid *grid = &answer->sweep->points->grid;
    if (request->selection.grid_axes & DCS_AXIS_R) {
        printf(", R = %g", grid->R.values[request->selection.place.r]);
    }
    if (request->selection.grid_axes & DCS_AXIS_L) {
        printf(", L = %g", grid->L.values[request->selection.place.l]);
    }
    if (isfinite(request->max_cost)) {
        printf(", cost ≤ %g", request->max_cost);
    }
    if (isfinite(request->max_delay)) {
        printf(", delay ≤ %g slots", request->max_delay);
    }
    if (isfinite(request->max_all_lost)) {
        printf(", all lost ≤ %g", request->max_all_lost);
    }
    putchar('\n');
}

static void print_failure(const dcs_answer *answer)
{
    const dcs_request *request = &answer->request;
    if (answer->plan.trials_needed > 0) {
        puts("Nothing is recommended, since the result has too few trials. The nearest so far:");
    } else {
        printf("Nothing on this grid meets the target%s. The nearest:\n",
               isfinite(fmin(fmin(request->max_cost, request->max_delay), request->max_all_lost))
                   ? " within the budget"
                   : "");
    }
}

void dcs_print_plan_table(const dcs_answer *answer)
{
    const dcs_plan *plan = &answer->plan;
    printer p = {.answer = answer};
    print_target(answer);
    if (plan->options.count == 0) {
        print_failure(answer);
    }
    const dcs_options rows = dcs_leading_rows(plan);
    for (const dcs_option *o = rows.items; o < rows.items + rows.count; o++) {
        p.with_bounds |= !isnan(o->paper_rounds) || !isnan(o->paper_zeta);
    }
    print_options(&p, rows, true);
    p.with_bounds = false;
    if (plan->ranking.count > 1 && (plan->options.count > 0 || plan->trials_needed == 0)) {
        puts("\nFor each scheme and decoder, its cheapest option, or else its least NMSE:");
        print_options(&p, plan->ranking, true);
    }
    if (plan->alternatives.count > 0) {
        puts("\nWhatever their ζ, these have a lower NMSE than a row above, or about the same in "
             "half the\ndelay, at no more cost:");
        print_options(&p, plan->alternatives, false);
    }
    putchar('\n');
    if (p.marked) {
        puts("? marks a value whose standard error is unreliable, for lack of trials.");
    }
    for (size_t i = 0; i < answer->note_count; i++) {
        puts(answer->notes[i]);
    }
}
