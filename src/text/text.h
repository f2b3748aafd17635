/* From the bytes of a file to clean text: UTF-8, with no byte-order mark, no control character but
 * the tab, and lines that end in "\n". Every text file that dcsmc reads comes through here.
 *
 * UTF-16 and UTF-32 are known by their byte-order mark or their zero bytes. A file with neither is
 * UTF-8 if it is valid as such, and otherwise Windows-1252. */
#ifndef DCS_TEXT_TEXT_H
#define DCS_TEXT_TEXT_H

#include <stdbool.h>

#include "base/pool.h"

typedef struct {
    const char *name; /* the file, for messages */
    char *text;       /* readers cut it up in place */
    bool guessed;     /* it was taken for Windows-1252, though it could be another code page */
} dcs_text;

/* `path` may be a pipe. A file of more than `limit` bytes is refused without being read. */
dcs_code dcs_text_read(dcs_pool *pool, const char *path, size_t limit, dcs_text *text,
                       dcs_error *error);

dcs_code dcs_text_decode(dcs_pool *pool, const char *name, const void *bytes, size_t size,
                         dcs_text *text, dcs_error *error);

/* Ends the line at `*rest` in place, returns it, and moves `*rest` on. NULL after the last line. */
char *dcs_next_line(char **rest);

/* Puts "<name>, line <line>: " before the message in `error`, unless `code` is DCS_OK. */
#define DCS_TRY_AT(name, line, error, call)                                                        \
    do {                                                                                           \
        const dcs_code located = (call);                                                           \
        if (located != DCS_OK) {                                                                   \
            dcs_error_prefix(error, "%s, line %zu", name, line);                                   \
            return located;                                                                        \
        }                                                                                          \
    } while (0)

#define DCS_REFUSE_AT(name, line, error, ...)                                                      \
    (dcs_error_set(error, DCS_BAD_INPUT, __VA_ARGS__),                                             \
     dcs_error_prefix(error, "%s, line %zu", name, line), DCS_BAD_INPUT)

#endif
