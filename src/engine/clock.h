/* Time, and the reasons to stop early: a signal, or a deadline. */
#ifndef DCS_ENGINE_CLOCK_H
#define DCS_ENGINE_CLOCK_H

#include <stdbool.h>

#include "base/error.h"

/* Seconds on a clock that never goes back. */
double dcs_now(void);

/* From now on USR1, TERM and INT only raise a flag. A second INT ends the process. */
dcs_code dcs_catch_signals(dcs_error *error);
bool dcs_signalled(void);

/* The seconds until this SLURM job should have stopped, which is a little before its end time.
 * Infinite outside SLURM, and where the end time cannot be found out. */
double dcs_slurm_seconds_left(void);

/* As in "2 h 05 min" or "3.2 s". */
typedef struct {
    char text[32];
} dcs_duration_text;

dcs_duration_text dcs_describe_duration(double seconds);

#endif
