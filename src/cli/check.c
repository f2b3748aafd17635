/* The output is itself an experiment file: the figures follow the keys as comments. */
#include <math.h>

#include "cli/commands.h"
#include "engine/clock.h"
#include "engine/memory.h"
#include "engine/timing.h"
#include "result/reasons.h"
#include "result/variables.h"

typedef struct {
    double least, most;
} span;

/* What the points' models say. */
typedef struct {
    span snr, reference;
    const char *reasons; /* lines of comment, each once */
} survey;

static void widen(span *s, double value)
{
    *s = (span){fmin(s->least, value), fmax(s->most, value)};
}

static dcs_code survey_points(dcs_call *call, survey *s, dcs_error *error)
{
    const dcs_model *model = &call->setup.model;
    *s = (survey){{NAN, NAN}, {NAN, NAN}, ""};
    for (size_t point = 0; point < call->setup.experiment.point_count; point++) {
        DCS_TRY(dcs_setup_select(&call->setup, point, error));
        widen(&s->snr, model->snr);
        widen(&s->reference, model->reference);
        const dcs_reasons reasons = dcs_explain_nans(&model->system, &model->grid);
        if (!strstr(s->reasons, reasons.text)) {
            s->reasons = dcs_pool_print(&call->pool, "%s# theory:  %s\n", s->reasons, reasons.text);
            DCS_TRY(dcs_pool_check(&call->pool, error));
        }
    }
    return DCS_OK;
}

static void print_site(const dcs_site *site)
{
    if (site->positions_layout) {
        printf("# nodes:   %s\n", site->positions_layout);
    }
    if (site->field_layout) {
        printf("# field:   %s\n", site->field_layout);
    }
}

static void print_points(const dcs_experiment *experiment)
{
    printf("# points:  %zu (", experiment->point_count);
    for (size_t a = 0; a < experiment->axis_count; a++) {
        const dcs_axis *axis = &experiment->axes[a];
        printf("%s%zu %s", a > 0 ? " × " : "", axis->values.count, axis->key->name);
    }
    printf("), each with these cells\n");
}

static void print_cells(const dcs_parameters *parameters)
{
    const dcs_grid grid = dcs_grid_of(parameters);
    const size_t cells = dcs_grid_count(&grid, dcs_axes_in_use(&grid));
    printf("# cells:   %zu (%s)", cells, dcs_describe_grid(&grid).text);
    for (dcs_scheme scheme = DCS_IDEAL + 1; scheme < DCS_SCHEME_COUNT; scheme++) {
        if (grid.size[scheme] > 0 && grid.size[scheme] < cells) {
            printf(", and %zu for %s", grid.size[scheme], dcs_scheme_name(scheme));
        }
    }
    printf("\n# solves:  up to %zu a trial\n", grid.cells * grid.decoder_count);
}

/* Values that differ by rounding alone are printed as one. */
static void print_span(const char *label, span s, int digits)
{
    char least[32], most[32];
    snprintf(least, sizeof least, "%.*g", digits, s.least);
    snprintf(most, sizeof most, "%.*g", digits, s.most);
    const bool same = strcmp(least, most) == 0;
    printf("%s %s%s%s", label, least, same ? "" : " to ", same ? "" : most);
}

static void print_time(const dcs_timing *timing, size_t points)
{
    const double seconds = timing->setup + timing->pilot + timing->trials;
    printf("# time:    roughly %.2g core-hours (%s), from %s", seconds / 3600,
           dcs_describe_duration(seconds).text,
           timing->measured > 0 ? "trials on this core" : "operation counts");
    if (timing->measured > 0 && timing->measured < points) {
        printf(" at %zu of the points", timing->measured);
    }
    putchar('\n');
    if (timing->pilot > 0) {
        printf("# pilot:   %s of that, which each shard repeats\n",
               dcs_describe_duration(timing->pilot).text);
    }
}

dcs_code dcs_command_check(dcs_call *call, dcs_error *error)
{
    dcs_setup *setup = &call->setup;
    const dcs_experiment *experiment = &setup->experiment;
    survey found;
    dcs_timing timing;
    DCS_TRY(dcs_setup_open(setup, &call->team, dcs_recipe_of(&call->arguments), true, error));
    DCS_TRY(survey_points(call, &found, error));
    DCS_TRY(dcs_time_experiment(setup, &timing, error));

    printf("%s\n", experiment->text);
    print_site(&setup->site);
    if (experiment->axis_count > 0) {
        print_points(experiment);
    }
    print_cells(experiment->points);
    print_span("# signal:  SNR", found.snr, 4);
    print_span(", epsilon_ref", found.reference, 6);
    printf("\n# memory:  %s a rank and %s on rank 0, beside the libraries\n",
           dcs_describe_bytes(setup->footprint.each_rank).text,
           dcs_describe_bytes(setup->footprint.each_rank + setup->footprint.rank_0).text);
    print_time(&timing, experiment->point_count);
    fputs(found.reasons, stdout);
    return DCS_OK;
}
