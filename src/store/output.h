/* An output file that is whole at every moment.
 *
 * It is never changed in place: new contents go to a hidden file beside it, are synced, and take
 * its name. A reader keeps the version that it opened, and a kill or a full disk leaves the last
 * one. A lock on a second hidden file keeps other jobs out where the file system has locks. */
#ifndef DCS_STORE_OUTPUT_H
#define DCS_STORE_OUTPUT_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

#include "base/error.h"

/* All zero is safe to release. */
typedef struct {
    const char *name; /* as the user gave it */
    bool exists;      /* when it was claimed */
    bool locked;      /* false after a claim if the file system has no locks */
    int lock;
    char path[PATH_MAX];
    char folder[PATH_MAX];
    char hidden[NAME_MAX]; /* what the names of the hidden files start with */
} dcs_output;

/* Takes the lock, and proves that the file can be written. The file itself is left alone, and
 * `name` must outlive the output. Refuses a file that is in use or cannot be written; fails if
 * locking goes wrong in any way but by not being supported. The caller releases the output either
 * way. */
dcs_code dcs_output_claim(dcs_output *output, const char *name, dcs_error *error);

/* Gives a claimed output these contents. After a failure it has those from before. */
dcs_code dcs_output_replace(const dcs_output *output, const void *bytes, size_t size,
                            dcs_error *error);

/* Gives up the lock, if it is held. */
void dcs_output_release(dcs_output *output);

#endif
