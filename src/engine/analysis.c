#include "engine/analysis.h"

#include <pthread.h>
#include <stdatomic.h>

#include "engine/blas_threads.h"
#include "engine/clock.h"

/* An analysis this short is neither announced nor stopped by the deadline. */
static const double BRIEF_SECONDS = 1;

/* The entries of the control vector. */
enum { BUSY, STOP, ENTRIES };

/* Static, since the thread may outlive the call that starts it. */
static struct {
    dcs_code code;
    dcs_error error;
    atomic_bool running;
} worker;

static bool abandoned;

static void *analyse(void *context)
{
    dcs_setup *setup = context;
    dcs_limit_blas_threads(); /* OpenMP keeps a count for each thread */
    worker.code = dcs_model_analyse(&setup->point_pool, &setup->model, &worker.error);
    worker.running = false;
    return NULL;
}

/* Returns once the worker has finished, or the session is stopped. */
static void wait_for_worker(dcs_session *session, double expected_seconds)
{
    const double start = dcs_now();
    dcs_progress progress = dcs_progress_start(session->team->rank == 0 && !session->quiet,
                                               "computing the networks' spectra", 0, 0);
    uint32_t control[ENTRIES];
    do {
        dcs_sleep(0.02);
        dcs_progress_wait(&progress, expected_seconds);
        const bool late =
            dcs_now() - start > BRIEF_SECONDS && dcs_deadline_within(&session->deadline, 0);
        control[BUSY] = worker.running;
        control[STOP] = dcs_signalled() ? DCS_SIGNALLED : late ? DCS_OUT_OF_TIME : DCS_NOT_STOPPED;
        dcs_team_start_max(session->team, control, ENTRIES);
        dcs_team_wait(session->team);
    } while (control[BUSY] && !control[STOP]);
    dcs_progress_end(&progress);
    if (control[BUSY]) {
        session->stop = (dcs_stop)control[STOP];
    }
}

dcs_code dcs_run_analysis(dcs_session *session, dcs_setup *setup, dcs_error *error)
{
    if (setup->analysed) {
        return DCS_OK;
    }
    const dcs_team *team = session->team;
    const double expected_seconds = setup->required.setup_seconds;
    pthread_t thread;
    bool threaded = false;
    if (team->rank == 0 && expected_seconds > BRIEF_SECONDS / 4) {
        worker.running = true;
        threaded = pthread_create(&thread, NULL, analyse, setup) == 0;
    }
    bool all_wait = threaded;
    dcs_team_broadcast(team, &all_wait, sizeof all_wait);
    if (all_wait) {
        wait_for_worker(session, expected_seconds);
    }
    dcs_code code = DCS_OK;
    if (team->rank == 0 && !threaded) {
        code = dcs_model_analyse(&setup->point_pool, &setup->model, error);
    } else if (threaded && session->stop) {
        abandoned = true;
        pthread_detach(thread);
    } else if (threaded) {
        pthread_join(thread, NULL);
        *error = worker.error;
        code = worker.code;
    }
    DCS_TRY(dcs_team_agree(team, code, error));
    setup->analysed = !session->stop;
    return DCS_OK;
}

bool dcs_analysis_abandoned(void)
{
    return abandoned;
}
