#include "engine/rounds.h"

#include <math.h>

#include "engine/clock.h"
#include "engine/pace.h"
#include "simulate/trial.h"

/* A round lasts this long, or as long as the slowest rank's trial. A stop takes up to three. */
static const double ROUND_SECONDS = 0.1, POLL_SECONDS = 0.001;

/* The entries of a ballot. One request for each rank follows them. */
enum { ENDING, SAVE, FAILED, SLOWEST_MS, REQUESTS };

typedef struct {
    dcs_rounds *rounds;
    dcs_trial *trial;
    uint32_t *ballot;
    dcs_pace pace;
    dcs_range dealt, slice; /* this round's trials, and this rank's part of them */
    uint64_t milestone;     /* where precision is next checked */
    double round_seconds, last_poll;
    double last_save, save_seconds;
    bool advanced; /* some trials have been dealt */
    dcs_code code; /* this rank's own, which the others may not know yet */
} loop;

static void poll_now_and_then(void *context)
{
    loop *l = context;
    const double now = dcs_now();
    if (now - l->last_poll >= POLL_SECONDS) {
        dcs_team_poll(l->rounds->team);
        l->last_poll = now;
    }
}

/* However short the time limit, one round is run, so that a job that requeues itself advances. */
static dcs_ending cause_to_stop(const loop *l)
{
    if (dcs_signalled()) {
        return DCS_SIGNALLED;
    }
    const double stopped_by = dcs_now() + 3 * l->round_seconds + l->save_seconds;
    return l->advanced && stopped_by >= l->rounds->deadline ? DCS_OUT_OF_TIME : DCS_FINISHED;
}

static void post_ballot(loop *l)
{
    const dcs_team *team = l->rounds->team;
    const size_t entries = REQUESTS + (size_t)team->size;
    const double interval = l->rounds->model->parameters.checkpoint_seconds;
    memset(l->ballot, 0, entries * sizeof *l->ballot);
    l->ballot[ENDING] = cause_to_stop(l);
    l->ballot[SAVE] = team->rank == 0 && l->dealt.first < l->dealt.end &&
                      dcs_now() + l->round_seconds >= l->last_save + interval;
    l->ballot[FAILED] = l->code != DCS_OK;
    l->ballot[SLOWEST_MS] = (uint32_t)fmin(UINT32_MAX, 1000 * dcs_pace_trial_seconds(&l->pace));
    l->ballot[REQUESTS + team->rank] =
        dcs_pace_request(&l->pace, l->round_seconds, l->slice.end - l->slice.first);
    dcs_team_post(team, l->ballot, entries);
}

static void run_slice(loop *l, dcs_error *error)
{
    const double start = dcs_now();
    for (uint64_t index = l->slice.first; l->code == DCS_OK && index < l->slice.end; index++) {
        l->code = dcs_trial_run(l->trial, index, &l->rounds->result->tally, error);
    }
    dcs_pace_charge(&l->pace, l->slice.end - l->slice.first, dcs_now() - start);
}

/* Rank 0's tally is the total so far; the others hold only what they have not yet handed in. */
static void gather_tallies(const dcs_team *team, dcs_tally *tally)
{
    for (size_t index = 0; index < DCS_TALLY_PARTS; index++) {
        const dcs_tally_part part = dcs_tally_part_at(tally, index);
        if (part.sums) {
            dcs_team_add_sums(team, part.sums, part.rows * part.columns);
        } else {
            dcs_team_add_counts(team, part.counts, part.rows * part.columns);
        }
    }
    if (team->rank != 0) {
        dcs_tally_clear(tally);
    }
}

/* Brings the result up to date on rank 0, and finds out whether that completes it. */
static dcs_code take_stock(loop *l, bool *complete, dcs_error *error)
{
    dcs_rounds *rounds = l->rounds;
    DCS_TRY(dcs_team_agree(rounds->team, l->code, error));
    gather_tallies(rounds->team, &rounds->result->tally);
    if (rounds->team->rank == 0) {
        dcs_result_summarise(rounds->result);
        *complete = dcs_get_number(&rounds->result->data, "complete") == 1;
    }
    dcs_team_share(rounds->team, complete, sizeof *complete);
    return DCS_OK;
}

/* The other ranks carry on meanwhile, and hear of a failure from the next ballot. */
static void save(loop *l, double since, dcs_error *error)
{
    if (l->rounds->team->rank == 0) {
        l->code = l->rounds->save(l->rounds->context, error);
    }
    l->last_save = dcs_now();
    l->save_seconds = l->last_save - since;
}

static void deal_next(loop *l, dcs_range open)
{
    const dcs_team *team = l->rounds->team;
    if (l->rounds->model->parameters.precision > 0) {
        l->milestone = dcs_next_milestone(open.first);
        open.end = open.end < l->milestone ? open.end : l->milestone;
    }
    l->dealt =
        dcs_deal(open, l->ballot + REQUESTS, (size_t)team->size, (size_t)team->rank, &l->slice);
    l->advanced |= l->dealt.first < l->dealt.end;
    l->round_seconds = fmax(ROUND_SECONDS, l->ballot[SLOWEST_MS] / 1000.0);
}

static dcs_code run_rounds(loop *l, dcs_ending *ending, dcs_error *error)
{
    dcs_rounds *rounds = l->rounds;
    dcs_result *result = rounds->result;
    for (;;) {
        post_ballot(l);
        run_slice(l, error);
        dcs_team_wait(rounds->team);
        /* A run adds at most one range to the set, so with the room reserved this cannot fail. */
        DCS_TRY(dcs_ranges_add(&result->data.pool, &result->done, l->dealt, error));
        dcs_progress_update(&rounds->progress,
                            dcs_ranges_size_within(&result->done, rounds->wanted));

        const dcs_range open = dcs_ranges_first_gap(&result->done, rounds->wanted);
        const bool at_milestone = l->dealt.first < l->dealt.end && l->dealt.end == l->milestone;
        const bool due = l->ballot[SAVE] || l->ballot[ENDING] || l->ballot[FAILED];
        const double since = dcs_now();
        bool complete = false;
        if (due || at_milestone || open.first == open.end) {
            DCS_TRY(take_stock(l, &complete, error));
        }
        const bool finished = complete || open.first == open.end;
        if (due || finished) {
            save(l, since, error);
        }
        if (finished || l->ballot[ENDING]) {
            *ending = finished ? DCS_FINISHED : (dcs_ending)l->ballot[ENDING];
            return dcs_team_agree(rounds->team, l->code, error);
        }
        deal_next(l, open);
    }
}

dcs_code dcs_rounds_run(dcs_rounds *rounds, dcs_ending *ending, dcs_error *error)
{
    dcs_pool *pool = &rounds->result->data.pool;
    loop l = {.rounds = rounds,
              .ballot = DCS_TAKE(pool, uint32_t, REQUESTS + (size_t)rounds->team->size),
              .round_seconds = ROUND_SECONDS,
              .last_save = dcs_now()};
    dcs_code code = dcs_pool_check(pool, error);
    if (code == DCS_OK) {
        code = dcs_ranges_reserve(pool, &rounds->result->done, 2, error);
    }
    if (code == DCS_OK) {
        const dcs_tick tick = {rounds->team->size > 1 ? poll_now_and_then : NULL, &l};
        code = dcs_trial_create(&l.trial, rounds->model, tick, error);
    }
    code = dcs_team_agree(rounds->team, code, error);
    if (code == DCS_OK) {
        code = run_rounds(&l, ending, error);
    }
    dcs_progress_end(&rounds->progress);
    dcs_trial_destroy(l.trial);
    return code;
}
