/* A plan as JSON. Every text in it is the program's own, and none needs escaping. */
#include <math.h>
#include <stdio.h>

#include "cli/plan.h"
#include "text/number.h"

static void print_number(const char *key, double value)
{
    printf("\"%s\": %s, ", key, isfinite(value) ? dcs_format_real(value).text : "null");
}

static void print_text(const char *key, const char *text)
{
    if (text) {
        printf("\"%s\": \"%s\", ", key, text);
    } else {
        printf("\"%s\": null, ", key);
    }
}

static const char *flag(bool value)
{
    return value ? "true" : "false";
}

static void print_settings(const dcs_answer *answer, const dcs_option *option)
{
    const dcs_experiment *experiment = &answer->sweep->experiment;
    for (size_t a = 0; a < experiment->axis_count; a++) {
        const dcs_key *key = experiment->axes[a].key;
        const char *quote = key->choice ? "\"" : "";
        printf("\"%s\": %s%s%s, ", key->name, quote, dcs_option_setting(answer, option, a).text,
               quote);
    }
}

static void print_option(const dcs_answer *answer, const dcs_option *o)
{
    print_text("scheme", dcs_scheme_name(o->scheme));
    print_text("decoder", o->decoder ? o->decoder->name : NULL);
    print_settings(answer, o);
    print_number("R", o->radius);
    print_number("L", o->packets);
    print_number("I", o->rounds);
    print_number("cost", o->cost);
    print_number("delay", o->delay);
    print_number("delay_scheduled", o->delay_scheduled);
    print_number("transmissions", o->transmissions);
    print_number("all_lost", o->all_lost);
    print_number("value", o->judged.value);
    print_number("stderr", o->judged.error);
    print_number("zeta", o->zeta.estimate.value);
    print_number("nmse_overall", o->nmse.estimate.value);
    print_number("nmse_overall_stderr", o->nmse.estimate.error);
    print_number("nmse_I", isnan(o->nmse_rounds) && o->decoder ? o->rounds : o->nmse_rounds);
    print_number("ideal_nmse", o->ideal_nmse);
    print_number("paper_I", o->paper_rounds);
    print_number("paper_delay", o->paper_delay);
    print_number("paper_zeta", o->paper_zeta);
    print_text("must_know", o->decoder ? o->decoder->must_know : NULL);
    printf("\"zeta_unreliable\": %s, \"nmse_unreliable\": %s, ", flag(!dcs_is_reliable(o, o->zeta)),
           flag(!dcs_is_reliable(o, o->nmse)));
    printf("\"meets_target\": %s, \"within_budget\": %s", flag(o->meets_target),
           flag(o->within_budget));
}

static void print_options(const dcs_answer *answer, const char *key, dcs_options list)
{
    printf("\n \"%s\": [", key);
    for (size_t i = 0; i < list.count; i++) {
        printf("%s\n  {", i ? "," : "");
        print_option(answer, &list.items[i]);
        putchar('}');
    }
    printf("],");
}

void dcs_print_plan_json(const dcs_answer *answer)
{
    const dcs_request *request = &answer->request;
    const dcs_plan *plan = &answer->plan;
    putchar('{');
    print_number("p", request->p);
    print_number("p_planned", plan->target.p);
    print_text("quantity", plan->target.by_nmse ? "nmse" : "zeta");
    print_text("criterion", plan->target.by_nmse ? NULL : plan->target.criterion_name);
    print_text("zeta_criterion", plan->target.criterion_name);
    print_number("target", plan->target.limit);
    print_number("max_cost", request->max_cost);
    print_number("max_delay", request->max_delay);
    print_number("max_all_lost", request->max_all_lost);
    print_number("trials", plan->trials);
    print_number("trials_needed", plan->trials_needed > 0 ? plan->trials_needed : NAN);
    printf("\"feasible\": %s,", flag(plan->options.count > 0));
    print_options(answer, "options", plan->options);
    print_options(answer, "nearest", plan->nearest);
    print_options(answer, "ranking", plan->ranking);
    print_options(answer, "alternatives", plan->alternatives);
    printf("\n \"notes\": [");
    for (size_t i = 0; i < answer->note_count; i++) {
        printf("%s\"%s\"", i ? ", " : "", answer->notes[i]);
    }
    puts("]}");
}
