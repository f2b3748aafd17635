/* How dcsmc's functions report failure. The library never prints, exits or aborts. */
#ifndef DCSMC_ERROR_H
#define DCSMC_ERROR_H

typedef enum dcs_code {
    DCS_OK = 0,
    DCS_BAD_INPUT = 1, /* the caller can mend it; the message says how */
    DCS_NO_MEMORY = 2,
    DCS_FAILED = 3 /* the system or a library failed */
} dcs_code;

/* Filled in by a function that fails, and left alone by one that succeeds. Callers that want only
 * the returned code may pass NULL. */
typedef struct dcs_error {
    dcs_code code;
    char message[1024]; /* one line of UTF-8, with no newline */
} dcs_error;

#endif
