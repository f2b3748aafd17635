/* Time, and how to say it. */
#ifndef DCS_ENGINE_CLOCK_H
#define DCS_ENGINE_CLOCK_H

/* Seconds on a clock that never goes back. Its zero differs between hosts. */
double dcs_now(void);

/* The processor time of this process so far, which other work on the machine does not add to. */
double dcs_processor_seconds(void);

/* Sleeps for less than a second; a signal may cut that short. */
void dcs_sleep(double seconds);

typedef struct {
    char text[32];
} dcs_duration_text;

/* As in "2 h 05 min" or "3.2 s". */
dcs_duration_text dcs_describe_duration(double seconds);

#endif
