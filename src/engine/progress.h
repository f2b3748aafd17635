/* Messages on standard error, and progress: a bar on a terminal, sparse lines in a log. */
#ifndef DCS_ENGINE_PROGRESS_H
#define DCS_ENGINE_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

#include "base/error.h"

/* One line, after "dcsmc: ", cut at 2 kB. It takes the place of a bar that is on the screen. */
void dcs_say(const char *format, ...) DCS_PRINTF(1);

/* Each line of `text`, which may be NULL, as by dcs_say. */
void dcs_say_lines(const char *text);

/* All zero shows nothing. */
typedef struct {
    bool visible, terminal;
    const char *what;
    double start, next; /* by dcs_now; `next` is when something may be shown again */
    uint64_t first, done, total;
} dcs_progress;

/* `what` names the things that are counted, as in "trials", and must outlive the progress. `done`
 * of the `total` were done by earlier runs. */
dcs_progress dcs_progress_start(bool visible, const char *what, uint64_t done, uint64_t total);

/* Counts `more` as done, and shows the share, the rate and the time left if that is due. */
void dcs_progress_add(dcs_progress *progress, uint64_t more);

/* For work with no steps to count: shows `what` and the time so far, if that is due. */
void dcs_progress_wait(dcs_progress *progress, double expected_seconds);

/* Wipes the bar. */
void dcs_progress_end(const dcs_progress *progress);

#endif
