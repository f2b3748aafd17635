/* Rank 0's sums are the total so far. The others hold only what they have not yet handed in. */
#include "engine/phases.h"

#include "simulate/pilot.h"

typedef struct {
    const dcs_team *team;
    dcs_result *result;
    bool complete;
} collector;

static dcs_code run_pilot_trial(void *context, dcs_trial *trial, uint64_t index, dcs_error *error)
{
    const collector *c = context;
    return dcs_trial_pilot(trial, index, c->result->pilot.sums, error);
}

static dcs_code collect_pilot(void *context, dcs_range fresh, bool *enough, dcs_error *error)
{
    (void)error;
    const collector *c = context;
    dcs_pilot *pilot = &c->result->pilot;
    dcs_team_reduce_sums(c->team, pilot->sums, pilot->count);
    if (c->team->rank != 0) {
        memset(pilot->sums, 0, pilot->count * sizeof *pilot->sums);
    }
    pilot->trials = fresh.end;
    *enough = false;
    return DCS_OK;
}

dcs_code dcs_run_pilot(dcs_session *session, dcs_model *model, dcs_result *result, dcs_error *error)
{
    if (!dcs_needs_pilot(model)) {
        return DCS_OK;
    }
    const dcs_team *team = session->team;
    dcs_pilot *pilot = &result->pilot;
    DCS_TRY(dcs_team_agree(team, dcs_result_reserve_pilot(result, &model->grid, error), error));
    dcs_team_broadcast(team, &pilot->trials, sizeof pilot->trials);

    const dcs_range open = {pilot->trials, model->parameters.pilot_trials};
    if (open.first < open.end) {
        const bool visible = team->rank == 0 && !session->quiet && !session->progress;
        dcs_progress progress = dcs_progress_start(visible, "pilot trials", open.first, open.end);
        const dcs_phase phase = {model,
                                 open,
                                 .progress = session->progress ? session->progress : &progress,
                                 .run = run_pilot_trial,
                                 .collect = collect_pilot,
                                 .context = &(collector){.team = team, .result = result}};
        const dcs_code code = dcs_run_batches(session, &phase, error);
        dcs_progress_end(&progress);
        DCS_TRY(code);
    }
    if (!session->stop) {
        dcs_team_broadcast(team, pilot->sums, pilot->count * sizeof *pilot->sums);
        dcs_calibrate(model, pilot->sums);
    }
    return DCS_OK;
}

static dcs_code run_trial(void *context, dcs_trial *trial, uint64_t index, dcs_error *error)
{
    const collector *c = context;
    return dcs_trial_run(trial, index, &c->result->tally, error);
}

static void reduce_tally(const dcs_team *team, dcs_tally *tally)
{
    for (size_t index = 0; index < DCS_TALLY_PARTS; index++) {
        const dcs_tally_part part = dcs_tally_part_at(tally, index);
        if (part.sums) {
            dcs_team_reduce_sums(team, part.sums, part.rows * part.columns);
        } else {
            dcs_team_reduce_counts(team, part.counts, part.rows * part.columns);
        }
    }
    if (team->rank != 0) {
        dcs_tally_clear(tally);
    }
}

static dcs_code collect_trials(void *context, dcs_range fresh, bool *enough, dcs_error *error)
{
    collector *c = context;
    dcs_result *result = c->result;
    dcs_code code = DCS_OK;
    reduce_tally(c->team, &result->tally);
    if (c->team->rank == 0) {
        code = dcs_ranges_add(&result->data.pool, &result->done, fresh, error);
        dcs_result_summarise(result);
        c->complete = dcs_get_number(&result->data, "complete") == 1;
    }
    DCS_TRY(dcs_team_agree(c->team, code, error));
    dcs_team_broadcast(c->team, &c->complete, sizeof c->complete);
    *enough = c->complete;
    return DCS_OK;
}

/* A result that goes on keeps its bins, and the other ranks take them over. */
static dcs_code create_tallies(const dcs_team *team, const dcs_model *model, dcs_result *result,
                               dcs_error *error)
{
    const bool goes_on = result->done.count > 0;
    dcs_bins bins = goes_on ? result->tally.bins : dcs_tally_bins(model->layout.n, model->snr);
    dcs_team_broadcast(team, &bins, sizeof bins);
    const dcs_code code =
        goes_on ? DCS_OK
                : dcs_tally_create(&result->data.pool, &model->grid, bins, &result->tally, error);
    return dcs_team_agree(team, code, error);
}

dcs_code dcs_run_trials(dcs_session *session, const dcs_model *model, dcs_result *result,
                        dcs_range wanted, dcs_progress *progress, dcs_error *error)
{
    collector c = {.team = session->team, .result = result};
    DCS_TRY(create_tallies(c.team, model, result, error));
    while (!session->stop && !c.complete) {
        dcs_range gap = dcs_ranges_first_gap(&result->done, wanted);
        dcs_team_broadcast(c.team, &gap, sizeof gap);
        if (gap.first == gap.end) {
            break;
        }
        const dcs_phase phase = {
            model, gap, model->parameters.precision > 0, progress, run_trial, collect_trials, &c};
        DCS_TRY(dcs_run_batches(session, &phase, error));
    }
    return DCS_OK;
}
