#include "engine/clock.h"

#include <errno.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "text/number.h"

static volatile sig_atomic_t signalled;

double dcs_now(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void raise_flag(int number)
{
    (void)number;
    signalled = 1;
}

dcs_code dcs_catch_signals(dcs_error *error)
{
    const int numbers[] = {SIGUSR1, SIGTERM, SIGINT};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        struct sigaction action = {.sa_handler = raise_flag, .sa_flags = SA_RESTART};
        action.sa_flags |= numbers[i] == SIGINT ? (int)SA_RESETHAND : 0;
        if (sigemptyset(&action.sa_mask) != 0 || sigaction(numbers[i], &action, NULL) != 0) {
            return DCS_FAIL(error, "cannot catch signals: %s", strerror(errno));
        }
    }
    return DCS_OK;
}

bool dcs_signalled(void)
{
    return signalled;
}

/* SLURM before 23.02 does not put the end time in the environment. */
static double ask_squeue(void)
{
    FILE *answer = popen(
        "timeout 10 squeue --noheader --format='%A %L' --jobs=\"$SLURM_JOB_ID\" 2>/dev/null", "r");
    if (!answer) {
        return INFINITY;
    }
    /* The last task of an array has the array's own id, which lists its siblings too. */
    double left = INFINITY;
    const char *job = getenv("SLURM_JOB_ID");
    char id[32], time_left[32];
    while (fscanf(answer, "%31s %31s", id, time_left) == 2) {
        if (job && strcmp(id, job) == 0 && dcs_parse_duration(time_left, &left, NULL) != DCS_OK) {
            left = INFINITY;
        }
    }
    pclose(answer);
    return left;
}

double dcs_slurm_seconds_left(void)
{
    const char *end_text = getenv("SLURM_JOB_END_TIME");
    double end, left = INFINITY;
    if (end_text && dcs_parse_real(end_text, &end, NULL) == DCS_OK && end > 0) {
        left = end - (double)time(NULL);
    } else if (getenv("SLURM_JOB_ID")) {
        left = ask_squeue();
    }
    return left - fmin(60, fmax(2, left / 10)); /* time to write, and to requeue */
}

dcs_duration_text dcs_describe_duration(double seconds)
{
    dcs_duration_text out;
    const double whole = round(seconds), minutes = round(seconds / 60);
    if (seconds < 59.95) {
        snprintf(out.text, sizeof out.text, "%.1f s", seconds);
    } else if (whole < 3600) {
        snprintf(out.text, sizeof out.text, "%.0f min %02.0f s", floor(whole / 60),
                 fmod(whole, 60));
    } else if (minutes < 48 * 60) {
        snprintf(out.text, sizeof out.text, "%.0f h %02.0f min", floor(minutes / 60),
                 fmod(minutes, 60));
    } else {
        snprintf(out.text, sizeof out.text, "%.3g days", seconds / 86400);
    }
    return out;
}
