#include "engine/clock.h"

#include <math.h>
#include <stdio.h>
#include <time.h>

static double seconds_on(clockid_t clock)
{
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double dcs_now(void)
{
    return seconds_on(CLOCK_MONOTONIC);
}

double dcs_processor_seconds(void)
{
    return seconds_on(CLOCK_PROCESS_CPUTIME_ID);
}

void dcs_sleep(double seconds)
{
    nanosleep(&(struct timespec){.tv_nsec = (long)(1e9 * seconds)}, NULL);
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
