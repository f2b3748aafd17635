/* Messages on standard error, and progress: a bar on a terminal, sparse lines in a log. */
#ifndef DCS_ENGINE_PROGRESS_H
#define DCS_ENGINE_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

#include "base/error.h"

/* One line, after "dcsmc: ". */
void dcs_say(const char *format, ...) DCS_PRINTF(1);

/* All zero shows nothing. */
typedef struct {
    bool visible, terminal;
    double start, next;
    uint64_t first, total;
} dcs_progress;

dcs_progress dcs_progress_start(uint64_t done, uint64_t total);
void dcs_progress_update(dcs_progress *progress, uint64_t done);

/* Wipes the bar. */
void dcs_progress_end(const dcs_progress *progress);

#endif
