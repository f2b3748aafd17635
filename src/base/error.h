/* Making and passing on errors. */
#ifndef DCS_BASE_ERROR_H
#define DCS_BASE_ERROR_H

#include "dcsmc/error.h"

#define DCS_PRINTF(at) __attribute__((format(printf, at, (at) + 1)))

/* Returns from the calling function if `call` fails. */
#define DCS_TRY(call)                                                                              \
    do {                                                                                           \
        const dcs_code tried = (call);                                                             \
        if (tried != DCS_OK) {                                                                     \
            return tried;                                                                          \
        }                                                                                          \
    } while (0)

/* Each fills `error`, which may be NULL, and has the code as its value. They are macros so that
 * static analysis sees that the value is not DCS_OK. */
#define DCS_REFUSE(error, ...) (dcs_error_set(error, DCS_BAD_INPUT, __VA_ARGS__), DCS_BAD_INPUT)
#define DCS_FAIL(error, ...) (dcs_error_set(error, DCS_FAILED, __VA_ARGS__), DCS_FAILED)
#define DCS_OUT_OF_MEMORY(error, ...)                                                              \
    (dcs_error_set(error, DCS_NO_MEMORY, __VA_ARGS__), DCS_NO_MEMORY)

void dcs_error_set(dcs_error *error, dcs_code code, const char *format, ...) DCS_PRINTF(3);

/* Puts "<context>: " before the message that `error` holds. */
void dcs_error_prefix(dcs_error *error, const char *format, ...) DCS_PRINTF(2);

/* Puts "; <advice>" after it. */
void dcs_error_advise(dcs_error *error, const char *advice);

#endif
