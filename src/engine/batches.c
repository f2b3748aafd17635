#include "engine/batches.h"

#include <math.h>

#include "engine/clock.h"
#include "engine/load_balance.h"
#include "result/result.h"

/* A batch lasts this long, or as long as the slowest rank's trial. A stop takes up to three. */
static const double BATCH_SECONDS = 0.1, POLL_SECONDS = 0.001;

/* The entries of the control vector. One request for each rank follows them. */
enum { STOP, SAVE, FAILED, SLOWEST_MS, REQUESTS };

typedef struct {
    dcs_session *session;
    const dcs_phase *phase;
    dcs_trial *trial;
    uint32_t *control;
    dcs_load_balance balance;
    dcs_range batch, slice; /* this batch's trials, and this rank's part of them */
    uint64_t collected;     /* rank 0 has the sums of the trials before this one */
    uint64_t milestone;     /* where precision is next checked */
    double batch_seconds, last_poll;
    dcs_code code; /* this rank's own, which the others may not know yet */
} loop;

dcs_session dcs_session_start(const dcs_team *team, double limit, bool quiet)
{
    return (dcs_session){team, dcs_deadline_at(limit), quiet, .last_save = dcs_now()};
}

static void poll_now_and_then(void *context)
{
    loop *l = context;
    const double now = dcs_now();
    if (now - l->last_poll >= POLL_SECONDS) {
        dcs_team_poll(l->session->team);
        l->last_poll = now;
    }
}

static dcs_stop cause_to_stop(dcs_session *session, double batch_seconds)
{
    if (dcs_signalled()) {
        return DCS_SIGNALLED;
    }
    const double seconds_to_stop = 3 * batch_seconds + session->save_seconds;
    return session->advanced && dcs_deadline_within(&session->deadline, seconds_to_stop)
               ? DCS_OUT_OF_TIME
               : DCS_NOT_STOPPED;
}

static bool checkpoint_is_due(const dcs_session *session, double interval, double batch_seconds)
{
    return session->save && session->team->rank == 0 &&
           dcs_now() + batch_seconds >= session->last_save + interval;
}

/* Returns this rank's own code. */
static dcs_code checkpoint(dcs_session *session, double since, dcs_error *error)
{
    const dcs_code code =
        session->team->rank == 0 ? session->save(session->context, error) : DCS_OK;
    session->last_save = dcs_now();
    session->save_seconds = session->last_save - since;
    return code;
}

dcs_code dcs_session_pause(dcs_session *session, double interval, dcs_error *error)
{
    uint32_t control[] = {[STOP] = cause_to_stop(session, BATCH_SECONDS),
                          [SAVE] = checkpoint_is_due(session, interval, 0)};
    dcs_team_start_max(session->team, control, sizeof control / sizeof *control);
    dcs_team_wait(session->team);
    session->stop = (dcs_stop)control[STOP];
    if (session->stop || !control[SAVE]) {
        return DCS_OK;
    }
    return dcs_team_agree(session->team, checkpoint(session, dcs_now(), error), error);
}

static void start_control_exchange(loop *l)
{
    const dcs_team *team = l->session->team;
    const size_t entries = REQUESTS + (size_t)team->size;
    memset(l->control, 0, entries * sizeof *l->control);
    l->control[STOP] = cause_to_stop(l->session, l->batch_seconds);
    l->control[SAVE] = l->batch.first < l->batch.end &&
                       checkpoint_is_due(l->session, l->phase->model->parameters.checkpoint_seconds,
                                         l->batch_seconds);
    l->control[FAILED] = l->code != DCS_OK;
    l->control[SLOWEST_MS] =
        (uint32_t)fmin(UINT32_MAX, 1000 * dcs_load_balance_trial_seconds(&l->balance));
    l->control[REQUESTS + team->rank] =
        dcs_load_balance_request(&l->balance, l->batch_seconds, l->slice.end - l->slice.first);
    dcs_team_start_max(team, l->control, entries);
}

static void run_slice(loop *l, dcs_error *error)
{
    const double start = dcs_now();
    for (uint64_t index = l->slice.first; l->code == DCS_OK && index < l->slice.end; index++) {
        l->code = l->phase->run(l->phase->context, l->trial, index, error);
    }
    dcs_load_balance_charge(&l->balance, l->slice.end - l->slice.first, dcs_now() - start);
}

static dcs_code collect(loop *l, bool *enough, dcs_error *error)
{
    const dcs_range fresh = {l->collected, l->batch.end};
    l->collected = fresh.end;
    DCS_TRY(dcs_team_agree(l->session->team, l->code, error));
    return l->phase->collect(l->phase->context, fresh, enough, error);
}

static void assign_next_batch(loop *l)
{
    const dcs_team *team = l->session->team;
    dcs_range open = {l->batch.end, l->phase->trials.end};
    if (l->phase->milestones) {
        l->milestone = dcs_next_milestone(open.first);
        open.end = open.end < l->milestone ? open.end : l->milestone;
    }
    l->batch = dcs_assign_trials(open, l->control + REQUESTS, (size_t)team->size,
                                 (size_t)team->rank, &l->slice);
    l->session->advanced |= l->batch.first < l->batch.end;
    l->batch_seconds = fmax(BATCH_SECONDS, l->control[SLOWEST_MS] / 1000.0);
}

static dcs_code run_loop(loop *l, dcs_error *error)
{
    for (;;) {
        start_control_exchange(l);
        run_slice(l, error);
        dcs_team_wait(l->session->team);
        dcs_progress_add(l->phase->progress, l->batch.end - l->batch.first);

        const bool at_milestone = l->batch.first < l->batch.end && l->batch.end == l->milestone;
        const bool asked = l->control[SAVE] || l->control[STOP] || l->control[FAILED];
        const double since = dcs_now();
        bool finished = l->batch.end == l->phase->trials.end;
        if (asked || at_milestone || finished) {
            bool enough = false;
            DCS_TRY(collect(l, &enough, error));
            finished |= enough;
        }
        if (finished) {
            return DCS_OK;
        }
        if (l->control[STOP]) {
            l->session->stop = (dcs_stop)l->control[STOP];
            return DCS_OK;
        }
        if (l->control[SAVE]) {
            /* The other ranks carry on meanwhile, and hear of a failure from the next control
             * vector. */
            l->code = checkpoint(l->session, since, error);
        }
        assign_next_batch(l);
    }
}

dcs_code dcs_run_batches(dcs_session *session, const dcs_phase *phase, dcs_error *error)
{
    const dcs_team *team = session->team;
    const uint64_t first = phase->trials.first;
    dcs_pool pool = {0};
    loop l = {session,
              phase,
              .control = DCS_TAKE(&pool, uint32_t, REQUESTS + (size_t)team->size),
              .batch = {first, first},
              .collected = first,
              .batch_seconds = BATCH_SECONDS};
    dcs_code code = dcs_pool_check(&pool, error);
    if (code == DCS_OK) {
        const dcs_tick tick = {team->size > 1 ? poll_now_and_then : NULL, &l};
        code = dcs_trial_create(&l.trial, phase->model, tick, error);
    }
    code = dcs_team_agree(team, code, error);
    if (code == DCS_OK) {
        code = run_loop(&l, error);
    }
    dcs_trial_destroy(l.trial);
    dcs_pool_release(&pool);
    return code;
}
