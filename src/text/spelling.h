/* Comparing words as people type them. */
#ifndef DCS_TEXT_SPELLING_H
#define DCS_TEXT_SPELLING_H

#include <stdbool.h>
#include <stddef.h>

/* Orders like strcmp, but is blind to the case of ASCII and Latin-1 letters, and takes a space and
 * a hyphen for an underscore. */
int dcs_compare_words(const char *a, const char *b);

/* Whether `word` is one of `words`, which end with NULL. */
bool dcs_is_one_of(const char *word, const char *const *words);

/* In the functions below, the candidates are name(0), name(1), ... up to the first NULL. */

bool dcs_find_word(const char *word, const char *(*name)(size_t index), size_t *index);

/* The candidate that `word` most likely misspells or shortens, or NULL if none is near. */
const char *dcs_nearest_word(const char *word, const char *(*name)(size_t index));

/* The candidates as "a, b or c": dcs_list_words(name).text */
typedef struct {
    char text[256];
} dcs_word_list;

dcs_word_list dcs_list_words(const char *(*name)(size_t index));

#endif
