/* Lists of names or codes, in the order given: date, "station id", t
 *
 * Commas and semicolons split the words; so do spaces, in a list that has neither and no quotes
 * around it. Brackets or quotes may surround the list, and quotes a word. */
#ifndef DCS_TEXT_WORDS_H
#define DCS_TEXT_WORDS_H

#include "base/pool.h"

enum { DCS_MAX_WORDS = 100 };

typedef struct {
    size_t count;
    const char **each; /* UTF-8, trimmed, and not empty */
} dcs_words;

/* The words live in `pool`. Refuses a list with no word or over DCS_MAX_WORDS, text that is not
 * printable UTF-8, and a list such as -99,9 that may be one number. */
dcs_code dcs_words_parse(dcs_pool *pool, const char *text, dcs_words *words, dcs_error *error);

/* Text that parses to the same words, also as the value of a key; "" for none. NULL if memory runs
 * out. */
const char *dcs_words_print(dcs_pool *pool, dcs_words words);

/* `text` between double quotes, with its own doubled. NULL if memory runs out. */
const char *dcs_quote(dcs_pool *pool, const char *text);

#endif
