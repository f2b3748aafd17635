#include "engine/run.h"

#include <inttypes.h>
#include <math.h>

#include "cli/commands.h"
#include "engine/clock.h"
#include "engine/progress.h"
#include "text/number.h"

static dcs_code parse_shard(const char *text, dcs_job *job, dcs_error *error)
{
    char part[32];
    const char *slash = strchr(text, '/');
    const bool sound =
        slash &&
        snprintf(part, sizeof part, "%.*s", (int)(slash - text), text) < (int)sizeof part &&
        dcs_parse_count(part, &job->shard, NULL) == DCS_OK &&
        dcs_parse_count(slash + 1, &job->shards, NULL) == DCS_OK;
    if (!sound || job->shard >= job->shards || job->shards > UINT32_MAX) {
        return DCS_REFUSE(error, "'%s' is not K/N with K from 0 to N - 1, as in 0/4", text);
    }
    return DCS_OK;
}

static dcs_code read_job(const dcs_call *call, dcs_job *job, dcs_error *error)
{
    const char *const *values = call->arguments.values;
    *job = (dcs_job){.recipe = dcs_recipe_of(&call->arguments),
                     .output = values[DCS_OPTION_OUTPUT],
                     .force = values[DCS_OPTION_FORCE] != NULL,
                     .quiet = values[DCS_OPTION_QUIET] != NULL,
                     .start = call->start,
                     .time_limit = INFINITY};
    if (values[DCS_OPTION_TIME_LIMIT]) {
        DCS_TRY(dcs_blame(
            DCS_OPTION_TIME_LIMIT,
            dcs_parse_duration(values[DCS_OPTION_TIME_LIMIT], &job->time_limit, error), error));
    }
    if (values[DCS_OPTION_SHARD]) {
        DCS_TRY(
            dcs_blame(DCS_OPTION_SHARD, parse_shard(values[DCS_OPTION_SHARD], job, error), error));
    }
    return DCS_OK;
}

static void summarise_pilot(const dcs_outcome *outcome)
{
    const dcs_result *first = outcome->sweep.points;
    if (outcome->sweep.experiment.axis_count > 0) {
        dcs_say("ran %" PRIu64 " pilot trials", outcome->new_pilot_trials);
        return;
    }
    dcs_say("the pilot has %" PRIu64 " of its %" PRIu64 " trials, %" PRIu64 " of them new",
            first->pilot.trials, first->parameters.pilot_trials, outcome->new_pilot_trials);
}

static void summarise(const dcs_call *call, const dcs_job *job, const dcs_outcome *outcome)
{
    const dcs_sweep *sweep = &outcome->sweep;
    if (outcome->untouched) {
        dcs_say("%s is finished, with %" PRIu64 " trials; nothing to do", job->output,
                dcs_sweep_trials(sweep));
        return;
    }
    if (outcome->new_pilot_trials > 0) {
        summarise_pilot(outcome);
    }
    const double cells = dcs_grid_shape_of(sweep->experiment.points).cells;
    dcs_say("ran %" PRIu64 " trials of %.0f cell%s in %s on %d rank%s (%s kernel)",
            outcome->new_trials, cells, cells == 1 ? "" : "s",
            dcs_describe_duration(dcs_now() - job->start).text, call->team.size,
            call->team.size == 1 ? "" : "s", dcs_get_text(sweep->data, "simd_kernel"));
    const double wanted = sweep->points->parameters.precision;
    const double reached = dcs_get_number(sweep->data, "precision_reached");
    char precision[64] = "";
    if (isfinite(reached)) {
        snprintf(precision, sizeof precision, "; largest relative standard error of ζ %.2g",
                 reached);
    }
    dcs_say("%s has %s: %.0f solves, %.0f unconverged%s", job->output,
            dcs_describe_trials(sweep).text, dcs_get_number(sweep->data, "solves"),
            dcs_count_unconverged(sweep), precision);
    if (!outcome->stop && wanted > 0) {
        dcs_say("precision = %g was %s", wanted,
                reached <= wanted ? "reached" : "not reached; more trials would go on");
    }
}

static void say_how_to_go_on(const dcs_job *job, const dcs_outcome *outcome)
{
    if (!outcome->saved) {
        dcs_say("stopped by a signal before the first trial; %s is as it was", job->output);
        return;
    }
    dcs_say("stopped %s, and saved; the same command%s goes on",
            outcome->stop == DCS_SIGNALLED ? "by a signal" : "ahead of the time limit",
            job->force ? " without --force" : "");
}

/* What this run did, for scripts, which cannot trust a launcher's exit status. */
static void print_json(const dcs_outcome *outcome)
{
    printf("{\"finished\": %s, \"new_trials\": %" PRIu64 ", \"new_pilot_trials\": %" PRIu64 "}\n",
           outcome->stop ? "false" : "true", outcome->new_trials, outcome->new_pilot_trials);
}

static void report(const dcs_call *call, const dcs_job *job, const dcs_outcome *outcome)
{
    if (call->arguments.values[DCS_OPTION_JSON]) {
        print_json(outcome);
    }
    if (!job->quiet && (outcome->saved || outcome->untouched)) {
        summarise(call, job, outcome);
    }
    dcs_warn_of_failures(&outcome->sweep);
    if (!job->quiet && outcome->stop) {
        say_how_to_go_on(job, outcome);
    }
}

dcs_code dcs_command_run(dcs_call *call, dcs_error *error)
{
    dcs_job job;
    DCS_TRY(read_job(call, &job, error));
    dcs_outcome outcome;
    const dcs_code code = dcs_run(&call->team, &job, &call->setup, &outcome, error);
    call->stopped_early = outcome.stop != DCS_NOT_STOPPED;
    if (code == DCS_OK && call->team.rank == 0) {
        report(call, &job, &outcome);
    }
    dcs_sweep_release(&outcome.sweep);
    return code;
}
