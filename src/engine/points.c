#include "engine/points.h"

#include "engine/analysis.h"
#include "engine/clock.h"
#include "engine/phases.h"

typedef struct {
    dcs_points *points;
    const dcs_team *team;
    dcs_pool pool;
    const char *said; /* the notes so far, so that each is said once */
} walk;

uint64_t dcs_trials_to_run(const dcs_result *result, dcs_range wanted)
{
    if (dcs_get_number(&result->data, "complete") == 1) {
        return 0;
    }
    return wanted.end - wanted.first - dcs_ranges_size_within(&result->done, wanted);
}

/* On rank 0. */
static dcs_code describe(walk *w, size_t point, dcs_error *error)
{
    dcs_sweep *sweep = w->points->sweep;
    DCS_TRY(dcs_sweep_describe(sweep, point, &w->points->setup->model, error));
    const char *note = dcs_get_text(&sweep->points[point].data, "note");
    if (!strstr(w->said, note)) {
        dcs_say("%s", note);
        w->said = dcs_pool_print(&w->pool, "%s%s\n", w->said, note);
    }
    return dcs_pool_check(&w->pool, error);
}

/* Gives every rank the point's model, and the sweep its closed forms, unless it is stopped. */
static dcs_code set_up(walk *w, size_t point, dcs_error *error)
{
    dcs_session *session = w->points->session;
    dcs_setup *setup = w->points->setup;
    DCS_TRY(dcs_team_agree(w->team, dcs_setup_select(setup, point, error), error));
    DCS_TRY(dcs_run_analysis(session, setup, error));
    if (session->stop == DCS_OUT_OF_TIME && !session->advanced) {
        return DCS_FAIL(error,
                        "the time limit came while the networks' spectra were being computed, so "
                        "no trial was run; every start computes them, in roughly %s, so give it a "
                        "longer limit",
                        dcs_describe_duration(setup->required.setup_seconds).text);
    }
    if (session->stop) {
        return DCS_OK;
    }
    dcs_setup_broadcast_analysis(setup, w->team);
    return dcs_team_agree(w->team, w->team->rank == 0 ? describe(w, point, error) : DCS_OK, error);
}

static dcs_code run_trials(walk *w, dcs_result *result, dcs_error *error)
{
    dcs_points *points = w->points;
    dcs_session *session = points->session;
    const dcs_range wanted = points->wanted;
    const uint64_t open = dcs_trials_to_run(result, wanted), total = wanted.end - wanted.first;
    const bool visible = w->team->rank == 0 && !session->quiet && !session->progress;
    dcs_progress own = dcs_progress_start(visible, "trials", total - open, total);
    dcs_progress *progress = session->progress ? session->progress : &own;
    const uint64_t before = progress->done;
    const dcs_code code =
        dcs_run_trials(session, &points->setup->model, result, wanted, progress, error);
    dcs_progress_end(&own);
    const uint64_t ran = progress->done - before;
    points->new_trials += ran;
    progress->total -= open - ran; /* those that `precision` has spared */
    return code;
}

/* The pilot and then the trials, if any trial is still to run. */
static dcs_code simulate(walk *w, dcs_result *result, dcs_error *error)
{
    dcs_points *points = w->points;
    bool finished = dcs_trials_to_run(result, points->wanted) == 0;
    dcs_team_broadcast(w->team, &finished, sizeof finished);
    if (finished) {
        return DCS_OK;
    }
    const uint64_t before = result->pilot.trials;
    DCS_TRY(dcs_run_pilot(points->session, &points->setup->model, result, error));
    points->new_pilot_trials += result->pilot.trials - before;
    return points->session->stop ? DCS_OK : run_trials(w, result, error);
}

static dcs_code run_point(walk *w, size_t point, dcs_error *error)
{
    dcs_points *points = w->points;
    DCS_TRY(set_up(w, point, error));
    if (points->session->stop) {
        return DCS_OK;
    }
    points->worth_saving = true;
    dcs_result sums = {0}; /* of another rank */
    const dcs_code code =
        simulate(w, w->team->rank == 0 ? &points->sweep->points[point] : &sums, error);
    dcs_result_release(&sums);
    return code;
}

/* The first point from `point` on that lacks trials or closed forms, or the number of points. A
 * lone point is never passed over, since a file of an earlier format lacks some closed forms. */
static size_t next_open_point(const walk *w, size_t point)
{
    const dcs_sweep *sweep = w->points->sweep;
    while (w->team->rank == 0 && sweep->experiment.axis_count > 0 &&
           point < sweep->experiment.point_count && sweep->points[point].done.count > 0 &&
           dcs_trials_to_run(&sweep->points[point], w->points->wanted) == 0) {
        point++;
    }
    dcs_team_broadcast(w->team, &point, sizeof point);
    return point;
}

static dcs_code run_open_points(walk *w, dcs_error *error)
{
    dcs_session *session = w->points->session;
    const dcs_experiment *experiment = &w->points->setup->experiment;
    size_t point = next_open_point(w, 0);
    while (!session->stop && point < experiment->point_count) {
        DCS_TRY(dcs_blame_point(experiment, point, run_point(w, point, error), error));
        point = next_open_point(w, point + 1);
        if (!session->stop && point < experiment->point_count) {
            DCS_TRY(dcs_session_pause(session, experiment->points->checkpoint_seconds, error));
        }
    }
    w->points->worth_saving |= !session->stop;
    return DCS_OK;
}

/* This comes before any trial, so that no checkpoint mixes closed forms of old and new keys. */
static dcs_code renew_closed_forms(walk *w, dcs_error *error)
{
    const dcs_experiment *experiment = &w->points->setup->experiment;
    dcs_session *session = w->points->session;
    for (size_t point = 0; !session->stop && point < experiment->point_count; point++) {
        DCS_TRY(dcs_blame_point(experiment, point, set_up(w, point, error), error));
        if (!session->stop && point + 1 < experiment->point_count) {
            uint32_t signalled = dcs_signalled();
            dcs_team_start_max(w->team, &signalled, 1);
            dcs_team_wait(w->team);
            session->stop = signalled ? DCS_SIGNALLED : DCS_NOT_STOPPED;
        }
    }
    return DCS_OK;
}

/* On rank 0: one bar for all points, which counts the trials of their pilots too. */
static dcs_progress start_sweep_progress(const dcs_points *points)
{
    const dcs_sweep *sweep = points->sweep;
    uint64_t done = 0, open = 0;
    for (size_t point = 0; point < sweep->experiment.point_count; point++) {
        const dcs_result *result = &sweep->points[point];
        const uint64_t trials = dcs_trials_to_run(result, points->wanted);
        done += dcs_ranges_size_within(&result->done, points->wanted) + result->pilot.trials;
        open += trials;
        if (trials > 0 && points->setup->needs_pilot[point]) {
            open += result->parameters.pilot_trials - result->pilot.trials;
        }
    }
    return dcs_progress_start(!points->session->quiet, "trials", done, done + open);
}

dcs_code dcs_run_points(dcs_points *points, dcs_error *error)
{
    dcs_session *session = points->session;
    walk w = {points, session->team, .said = ""};
    dcs_team_broadcast(w.team, &points->outdated, sizeof points->outdated);
    dcs_code code = points->outdated ? renew_closed_forms(&w, error) : DCS_OK;
    dcs_progress progress = {0};
    if (w.team->rank == 0 && points->setup->experiment.axis_count > 0) {
        progress = start_sweep_progress(points);
        session->progress = &progress;
    }
    if (code == DCS_OK) {
        code = run_open_points(&w, error);
    }
    dcs_progress_end(&progress);
    session->progress = NULL;
    dcs_pool_release(&w.pool);
    return code;
}
