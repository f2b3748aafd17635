#include "engine/run.h"

#include <inttypes.h>
#include <stdio.h>

#include "engine/clock.h"
#include "engine/points.h"
#include "engine/provenance.h"
#include "engine/result_io.h"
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
    bool outdated; /* the output was made with other keys of the report, such as nu */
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

static dcs_code check_shard(const run *r, const dcs_sweep *old, dcs_error *error)
{
    const dcs_outcome *outcome = r->outcome;
    const uint64_t done = dcs_sweep_trials(old), trials = old->points->parameters.trials;
    if (r->job->shards <= 1 || done == 0) {
        return DCS_OK;
    }
    const char *was = dcs_get_text(old->data, "shard");
    if (*was &&
        (strcmp(was, r->shard) != 0 || trials != outcome->sweep.points->parameters.trials)) {
        return DCS_REFUSE(error,
                          "%s is shard %s of %" PRIu64
                          " trials, and a new share could overlap the others; to add trials, "
                          "merge the shards and run on the merged file",
                          r->job->output, was, trials);
    }
    if (dcs_sweep_trials_within(old, outcome->wanted) < done) {
        return DCS_REFUSE(error, "%s holds trials outside shard %s", r->job->output, r->shard);
    }
    return DCS_OK;
}

static dcs_code check_resumable(const run *r, const dcs_sweep *old, dcs_error *error)
{
    if (dcs_sweep_match(old, &r->outcome->sweep, DCS_CHANGES_TRIALS, error) != DCS_OK) {
        dcs_error_prefix(error, "%s holds a different experiment", r->job->output);
        return DCS_BAD_INPUT;
    }
    return check_shard(r, old, error);
}

/* Swaps the blank result for the one in the output, if that is of the same experiment. */
static dcs_code resume(run *r, dcs_sweep *old, dcs_error *error)
{
    dcs_outcome *outcome = r->outcome;
    DCS_TRY(dcs_advise_force(dcs_sweep_load_guarded(r->job->output, old, error), error));
    DCS_TRY(dcs_advise_force(check_resumable(r, old, error), error));
    DCS_TRY(dcs_sweep_unpack_guarded(r->job->output, old, error));
    r->outdated = dcs_sweep_match(old, &outcome->sweep, DCS_CHANGES_REPORT, NULL) != DCS_OK;
    const size_t were_complete = dcs_sweep_complete_points(old);
    DCS_TRY(dcs_sweep_retarget(old, r->setup->experiment.text, error));
    dcs_sweep_summarise(old);

    bool finished = true, begun = false;
    for (size_t point = 0; point < old->experiment.point_count; point++) {
        const dcs_result *result = &old->points[point];
        finished &= dcs_trials_to_run(result, outcome->wanted) == 0;
        begun |= result->done.count > 0 || result->pilot.trials > 0;
    }
    outcome->untouched =
        finished && !r->outdated && dcs_sweep_complete_points(old) == were_complete;
    if (begun && !finished) {
        dcs_warn_of_other_build(old->data, outcome->sweep.data, r->job->output);
    }
    r->earlier_wall = dcs_get_number(old->data, "wall_seconds");
    r->earlier_core = dcs_get_number(old->data, "core_seconds");
    const dcs_sweep blank = outcome->sweep;
    outcome->sweep = *old;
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
    const dcs_parameters *parameters = r->setup->experiment.points;
    if (r->job->shards > 0 && parameters->precision > 0) {
        return DCS_REFUSE(error, "precision: one shard cannot tell when all together are precise "
                                 "enough; use --set precision=0 with --shard");
    }
    if (r->job->shards > 0) {
        snprintf(r->shard, sizeof r->shard, "%" PRIu64 "/%" PRIu64, r->job->shard, r->job->shards);
    }
    outcome->wanted = trials_of_shard(r->job, parameters->trials);
    DCS_TRY(dcs_sweep_create(&outcome->sweep, r->setup->experiment.text, error));
    dcs_sweep_fingerprint(&outcome->sweep, &r->setup->site);
    dcs_sweep_summarise(&outcome->sweep);
    DCS_TRY(dcs_stamp(outcome->sweep.data, error));
    DCS_TRY(dcs_output_claim_guarded(&r->output, r->job->output, error));
    if (r->output.exists && !r->job->force) {
        dcs_sweep old;
        const dcs_code code = resume(r, &old, error);
        dcs_sweep_release(&old);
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
    dcs_dataset *data = r->outcome->sweep.data;
    const double seconds = dcs_now() - r->job->start;
    dcs_set_text(data, "shard", r->shard);
    dcs_set_integer(data, "ranks", r->team->size);
    dcs_set_real(data, "wall_seconds", r->earlier_wall + seconds);
    dcs_set_real(data, "core_seconds", r->earlier_core + seconds * r->team->size);
    DCS_TRY(dcs_stamp(data, error));
    return dcs_sweep_save(&r->output, &r->outcome->sweep, error);
}

static dcs_code run_job(run *r, dcs_error *error)
{
    const dcs_team *team = r->team;
    dcs_outcome *outcome = r->outcome;
    DCS_TRY(dcs_team_agree(team, team->rank == 0 ? prepare(r, error) : DCS_OK, error));
    dcs_team_broadcast(team, &outcome->untouched, sizeof outcome->untouched);
    if (outcome->untouched) {
        return DCS_OK;
    }
    DCS_TRY(dcs_setup_broadcast(r->setup, team, error));
    dcs_points points = {&r->session, r->setup, &outcome->sweep, outcome->wanted,
                         .outdated = r->outdated};
    DCS_TRY(dcs_run_points(&points, error));
    outcome->new_trials = points.new_trials;
    outcome->new_pilot_trials = points.new_pilot_trials;
    if (points.worth_saving) {
        DCS_TRY(dcs_team_agree(team, team->rank == 0 ? save(r, error) : DCS_OK, error));
        outcome->saved = true;
    }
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
    const dcs_code code = run_job(&r, error);
    outcome->stop = r.session.stop;
    dcs_output_release(&r.output);
    return code;
}
