#include "engine/stopping.h"

#include <errno.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "engine/clock.h"
#include "text/number.h"

static const double SQUEUE_SECONDS = 10; /* the longest wait for SLURM's controller */

static volatile sig_atomic_t signalled;

static void raise_flag(int number)
{
    (void)number;
    signalled = 1;
}

static bool is_ignored(int number)
{
    struct sigaction action;
    return sigaction(number, NULL, &action) == 0 && action.sa_handler == SIG_IGN;
}

dcs_code dcs_catch_signals(dcs_error *error)
{
    const int numbers[] = {SIGUSR1, SIGUSR2, SIGTERM, SIGINT, SIGHUP, SIGXCPU, SIGPIPE};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        const int number = numbers[i];
        const bool ignore = number == SIGPIPE || (number == SIGHUP && is_ignored(SIGHUP));
        struct sigaction action = {.sa_handler = ignore ? SIG_IGN : raise_flag,
                                   .sa_flags = SA_RESTART};
        action.sa_flags |= number == SIGINT ? (int)SA_RESETHAND : 0;
        if (sigemptyset(&action.sa_mask) != 0 || sigaction(number, &action, NULL) != 0) {
            return DCS_FAIL(error, "cannot catch signals: %s", strerror(errno));
        }
    }
    return DCS_OK;
}

bool dcs_signalled(void)
{
    return signalled;
}

/* The seconds that the job has left: infinite if it has no limit, and NaN if there is no answer
 * within `timeout` seconds. The user's SQUEUE_* variables could filter the job out. */
static double ask_squeue(double timeout)
{
    const char *job = getenv("SLURM_JOB_ID");
    char command[256];
    snprintf(command, sizeof command,
             "unset $(env | sed -n 's/^\\(SQUEUE_[A-Z_]*\\)=.*/\\1/p'); timeout %.0f squeue "
             "--noheader --format='%%A %%L' --jobs=\"$SLURM_JOB_ID\" 2>/dev/null",
             ceil(timeout));
    FILE *answer = job ? popen(command, "r") : NULL;
    if (!answer) {
        return NAN;
    }
    /* The last task of an array has the array's own id, which lists its siblings too. */
    double left = NAN;
    char id[32], time_left[32];
    while (fscanf(answer, "%31s %31s", id, time_left) == 2) {
        if (strcmp(id, job) == 0 && dcs_parse_duration(time_left, &left, NULL) != DCS_OK) {
            left = strcmp(time_left, "UNLIMITED") == 0 ? INFINITY : NAN;
        }
    }
    pclose(answer);
    return left;
}

static void set_slurm_end(dcs_deadline *deadline, double seconds_left)
{
    deadline->slurm_end = dcs_now() + seconds_left;
    deadline->slurm_margin = fmin(60, fmax(2, seconds_left / 10));
}

dcs_deadline dcs_deadline_at(double limit)
{
    return (dcs_deadline){.limit = limit, .slurm_end = INFINITY};
}

/* SLURM before 23.02 does not put the end time in the environment. */
void dcs_deadline_follow_slurm(dcs_deadline *deadline)
{
    const char *text = getenv("SLURM_JOB_END_TIME");
    double end;
    const bool given = text && dcs_parse_real(text, &end, NULL) == DCS_OK && end > 0;
    const double left = given ? end - (double)time(NULL) : ask_squeue(SQUEUE_SECONDS);
    if (!isnan(left)) {
        set_slurm_end(deadline, left);
    }
}

bool dcs_deadline_within(dcs_deadline *deadline, double seconds)
{
    const double now = dcs_now(), left = deadline->slurm_end - now;
    if (now + seconds >= deadline->limit) {
        return true;
    }
    if (left > seconds + deadline->slurm_margin) {
        return false;
    }
    if (!deadline->confirmed) {
        /* Waiting must leave time to save, unless the end has passed and the job still runs. */
        const double timeout = left > 0 ? fmin(SQUEUE_SECONDS, left / 4) : SQUEUE_SECONDS;
        const double answer = ask_squeue(timeout);
        const bool extended = answer > left + 30; /* limits are whole minutes */
        if (extended) {
            set_slurm_end(deadline, answer);
        }
        deadline->confirmed = !extended;
    }
    return deadline->slurm_end - dcs_now() <= seconds + deadline->slurm_margin;
}
