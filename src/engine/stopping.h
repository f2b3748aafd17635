/* The reasons to stop early: a signal, or a deadline. */
#ifndef DCS_ENGINE_STOPPING_H
#define DCS_ENGINE_STOPPING_H

#include <stdbool.h>

#include "base/error.h"

/* Where ranks disagree, the greatest holds. */
typedef enum { DCS_NOT_STOPPED, DCS_OUT_OF_TIME, DCS_SIGNALLED } dcs_stop;

/* From now on USR1, USR2, TERM, INT, HUP and XCPU only raise a flag, and a closed pipe only fails a
 * write. A second INT ends the process, and under nohup HUP stays ignored. Fails if the system
 * refuses a handler. */
dcs_code dcs_catch_signals(dcs_error *error);

/* Whether one of those signals has reached this process. */
bool dcs_signalled(void);

/* Times are by dcs_now, and infinite where there is none. */
typedef struct {
    double limit;        /* the user's */
    double slurm_end;    /* of the SLURM job, as last known */
    double slurm_margin; /* the seconds before it that are kept for saving and requeueing */
    bool confirmed;      /* squeue has been asked, and did not move the end */
} dcs_deadline;

/* A deadline at `limit` alone. */
dcs_deadline dcs_deadline_at(double limit);

/* Adds the end of the SLURM job, if this is one and the end can be found out. One rank should call
 * it, not all, since it and dcs_deadline_within may then run squeue. */
void dcs_deadline_follow_slurm(dcs_deadline *deadline);

/* Whether the deadline comes within `seconds`. A job's time limit can be extended while it runs, so
 * squeue is asked before the job's end is believed, which may take a few seconds. */
bool dcs_deadline_within(dcs_deadline *deadline, double seconds);

#endif
