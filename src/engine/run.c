#include "engine/run.h"

#include <inttypes.h>
#include <stdio.h>

#include "engine/analysis.h"
#include "engine/clock.h"
#include "engine/load.h"
#include "engine/phases.h"
#include "engine/provenance.h"
#include "store/files.h"

typedef struct {
    const dcs_team *team;
    const dcs_job *job;
    dcs_outcome *outcome;
    dcs_setup *setup;
    dcs_session session;
    dcs_output output;
    char shard[48];                    /* as K/N; empty for a whole run */
    double earlier_wall, earlier_core; /* seconds that the runs before this one took */
} run;

dcs_code dcs_advise_force(dcs_code code, dcs_error *error)
{
    if (code == DCS_BAD_INPUT) {
        dcs_error_advise(error, "choose another output, or pass --force to replace it");
    }
    return code;
}

static dcs_range trials_of_shard(const dcs_job *job, uint64_t trials)
{
    if (job->shards == 0) {
        return (dcs_range){0, trials};
    }
    return (dcs_range){trials * job->shard / job->shards, trials * (job->shard + 1) / job->shards};
}

static dcs_code check_resumable(const run *r, const dcs_result *old, dcs_error *error)
{
    const dcs_outcome *outcome = r->outcome;
    if (dcs_result_match(old, &outcome->result, DCS_CHANGES_TRIALS, error) != DCS_OK) {
        dcs_error_prefix(error, "%s holds a different experiment", r->job->output);
        return DCS_BAD_INPUT;
    }
    if (r->job->shards <= 1 || old->done.count == 0) {
        return DCS_OK;
    }
    const char *was = dcs_get_text(&old->data, "shard");
    if (*was && (strcmp(was, r->shard) != 0 ||
                 old->parameters.trials != outcome->result.parameters.trials)) {
        return DCS_REFUSE(error,
                          "%s is shard %s of %" PRIu64
                          " trials, and a new share could overlap the others; to add trials, "
                          "merge the shards and run on the merged file",
                          r->job->output, was, old->parameters.trials);
    }
    if (dcs_ranges_size_within(&old->done, outcome->wanted) < dcs_ranges_size(&old->done)) {
        return DCS_REFUSE(error, "%s holds trials outside shard %s", r->job->output, r->shard);
    }
    return DCS_OK;
}

/* Swaps the blank result for the one in the output, if that is of the same experiment. */
static dcs_code adopt(run *r, dcs_result *old, dcs_error *error)
{
    dcs_outcome *outcome = r->outcome;
    DCS_TRY(dcs_advise_force(dcs_result_load_guarded(r->job->output, old, error), error));
    DCS_TRY(dcs_advise_force(check_resumable(r, old, error), error));
    const bool same_report =
        dcs_result_match(old, &outcome->result, DCS_CHANGES_REPORT, NULL) == DCS_OK;
    const double was_complete = dcs_get_number(&old->data, "complete");
    DCS_TRY(dcs_result_retarget(old, r->setup->text, error));
    dcs_result_summarise(old);

    const double complete = dcs_get_number(&old->data, "complete");
    const dcs_range open = dcs_ranges_first_gap(&old->done, outcome->wanted);
    const bool finished = complete == 1 || open.first == open.end;
    outcome->untouched = finished && same_report && complete == was_complete;
    if (finished) {
        outcome->wanted.end = open.first; /* nothing is open, even if precision stopped it short */
    } else if (old->done.count > 0 || old->pilot.trials > 0) {
        dcs_warn_of_other_build(&old->data, &outcome->result.data, r->job->output);
    }
    r->earlier_wall = dcs_get_number(&old->data, "wall_seconds");
    r->earlier_core = dcs_get_number(&old->data, "core_seconds");
    const dcs_result blank = outcome->result;
    outcome->result = *old;
    *old = blank;
    return DCS_OK;
}

/* On rank 0: all that can be refused, before any costly work. */
static dcs_code prepare(run *r, dcs_error *error)
{
    dcs_outcome *outcome = r->outcome;
    dcs_recipe recipe = r->job->recipe;
    recipe.resumed = r->job->force ? NULL : r->job->output;
    DCS_TRY(dcs_setup_open(r->setup, r->team, recipe, true, error));
    const dcs_model *model = &r->setup->model;
    if (r->job->shards > 0 && model->parameters.precision > 0) {
        return DCS_REFUSE(error, "precision: one shard cannot tell when all together are precise "
                                 "enough; use --set precision=0 with --shard");
    }
    if (r->job->shards > 0) {
        snprintf(r->shard, sizeof r->shard, "%" PRIu64 "/%" PRIu64, r->job->shard, r->job->shards);
    }
    outcome->wanted = trials_of_shard(r->job, model->parameters.trials);
    DCS_TRY(dcs_result_create(&outcome->result, r->setup->text, error));
    dcs_result_fingerprint(&outcome->result, &model->site);
    DCS_TRY(dcs_stamp(&outcome->result.data, error));
    DCS_TRY(dcs_output_claim(&r->output, r->job->output, error));
    if (r->output.exists && !r->job->force) {
        dcs_result old;
        const dcs_code code = adopt(r, &old, error);
        dcs_result_release(&old);
        DCS_TRY(code);
    }
    if (!outcome->untouched) {
        dcs_deadline_follow_slurm(&r->session.deadline);
    }
    return DCS_OK;
}

static dcs_code save(void *context, dcs_error *error)
{
    const run *r = context;
    dcs_dataset *data = &r->outcome->result.data;
    const double seconds = dcs_now() - r->job->start;
    dcs_set_text(data, "shard", r->shard);
    dcs_set_integer(data, "ranks", r->team->size);
    dcs_set_real(data, "wall_seconds", r->earlier_wall + seconds);
    dcs_set_real(data, "core_seconds", r->earlier_core + seconds * r->team->size);
    DCS_TRY(dcs_stamp(data, error));
    return dcs_result_save(&r->output, &r->outcome->result, error);
}

/* On rank 0: fills in the closed forms, beside what earlier runs have simulated. */
static dcs_code describe(run *r, dcs_error *error)
{
    dcs_result *result = &r->outcome->result;
    DCS_TRY(dcs_result_describe(result, &r->setup->model, error));
    dcs_result_summarise(result);
    if (dcs_get_text(&result->data, "note")[0] != '\0') {
        dcs_say("%s", dcs_get_text(&result->data, "note"));
    }
    return DCS_OK;
}

/* The pilot and then the trials, if any trial is still to run. */
static dcs_code simulate(run *r, dcs_error *error)
{
    dcs_outcome *outcome = r->outcome;
    dcs_result *result = &outcome->result;
    const uint64_t pilot_before = result->pilot.trials;
    const uint64_t before = dcs_ranges_size_within(&result->done, outcome->wanted);
    const uint64_t total = outcome->wanted.end - outcome->wanted.first;
    bool finished = before == total;
    dcs_team_broadcast(r->team, &finished, sizeof finished);
    if (finished) {
        return DCS_OK;
    }
    DCS_TRY(dcs_run_pilot(&r->session, &r->setup->model, result, error));
    outcome->new_pilot_trials = result->pilot.trials - pilot_before;
    if (r->session.stop) {
        return DCS_OK;
    }
    const bool visible = r->team->rank == 0 && !r->job->quiet;
    dcs_progress progress = dcs_progress_start(visible, "trials", before, total);
    const dcs_code code =
        dcs_run_trials(&r->session, &r->setup->model, result, outcome->wanted, &progress, error);
    dcs_progress_end(&progress);
    outcome->new_trials = progress.done - before;
    return code;
}

static dcs_code conduct(run *r, dcs_error *error)
{
    const dcs_team *team = r->team;
    dcs_outcome *outcome = r->outcome;
    DCS_TRY(dcs_team_agree(team, team->rank == 0 ? prepare(r, error) : DCS_OK, error));
    dcs_team_broadcast(team, &outcome->untouched, sizeof outcome->untouched);
    if (outcome->untouched) {
        return DCS_OK;
    }
    DCS_TRY(dcs_run_analysis(&r->session, r->setup, error));
    if (r->session.stop == DCS_OUT_OF_TIME) {
        return DCS_FAIL(error,
                        "the time limit came while the networks' spectra were being computed, so "
                        "no trial was run; every start computes them, in roughly %s, so give it a "
                        "longer limit",
                        dcs_describe_duration(r->setup->budget.setup_seconds).text);
    }
    if (r->session.stop) {
        return DCS_OK;
    }
    DCS_TRY(dcs_setup_broadcast(r->setup, team, error));
    DCS_TRY(dcs_team_agree(team, team->rank == 0 ? describe(r, error) : DCS_OK, error));
    DCS_TRY(simulate(r, error));
    DCS_TRY(dcs_team_agree(team, team->rank == 0 ? save(r, error) : DCS_OK, error));
    outcome->saved = true;
    return DCS_OK;
}

dcs_code dcs_run(const dcs_team *team, const dcs_job *job, dcs_setup *setup, dcs_outcome *outcome,
                 dcs_error *error)
{
    memset(outcome, 0, sizeof *outcome);
    run r = {team, job, outcome, setup,
             .session = dcs_session_start(team, job->start + job->time_limit, job->quiet)};
    r.session.save = save;
    r.session.context = &r;
    const dcs_code code = conduct(&r, error);
    outcome->stop = r.session.stop;
    dcs_output_release(&r.output);
    return code;
}
