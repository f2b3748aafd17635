#include "text/spelling.h"

#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_WORD = 40 };

static int folded(const char *word, size_t i)
{
    const int c = (unsigned char)word[i];
    /* In UTF-8, À to Þ are C3 80 to C3 9E, and their small letters lie 0x20 higher, as in ASCII. */
    const bool accented = i > 0 && (unsigned char)word[i - 1] == 0xC3 && c >= 0x80 && c <= 0x9E;
    if ((c >= 'A' && c <= 'Z') || accented) {
        return c + 0x20;
    }
    return c == ' ' || c == '-' ? '_' : c;
}

int dcs_compare_words(const char *a, const char *b)
{
    size_t i = 0;
    while (a[i] && folded(a, i) == folded(b, i)) {
        i++;
    }
    return folded(a, i) - folded(b, i);
}

bool dcs_is_one_of(const char *word, const char *const *words)
{
    while (*words && dcs_compare_words(word, *words) != 0) {
        words++;
    }
    return *words != NULL;
}

bool dcs_find_word(const char *word, const char *(*name)(size_t index), size_t *index)
{
    for (size_t i = 0; name(i); i++) {
        if (dcs_compare_words(word, name(i)) == 0) {
            *index = i;
            return true;
        }
    }
    return false;
}

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* The fewest insertions, deletions, substitutions and swaps of neighbours that turn a into b. */
static size_t edit_distance(const char *a, size_t m, const char *b, size_t n)
{
    size_t d[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (size_t i = 0; i <= m; i++) {
        for (size_t j = 0; j <= n; j++) {
            if (i == 0 || j == 0) {
                d[i][j] = i + j;
                continue;
            }
            const size_t substituted = d[i - 1][j - 1] + (folded(a, i - 1) != folded(b, j - 1));
            d[i][j] = smaller(substituted, smaller(d[i - 1][j], d[i][j - 1]) + 1);
            if (i > 1 && j > 1 && folded(a, i - 1) == folded(b, j - 2) &&
                folded(a, i - 2) == folded(b, j - 1)) {
                d[i][j] = smaller(d[i][j], d[i - 2][j - 2] + 1);
            }
        }
    }
    return d[m][n];
}

/* The edit distance if it is small for words of this length, and otherwise SIZE_MAX. */
static size_t remoteness(const char *word, const char *candidate)
{
    const size_t m = strlen(word), n = strlen(candidate), shorter = smaller(m, n);
    if (m > LONGEST_WORD || n > LONGEST_WORD) {
        return SIZE_MAX;
    }
    const size_t distance = edit_distance(word, m, candidate, n), longer = m + n - shorter;
    const bool misspelt = distance < longer && distance <= (longer + 1) / 3;
    /* The shorter word is the longer with letters left out: "tol", "max_iter", "num_trials". */
    const bool shortened = shorter >= 3 && distance == longer - shorter &&
                           (shorter >= 5 || folded(word, 0) == folded(candidate, 0));
    return misspelt || shortened ? distance : SIZE_MAX;
}

const char *dcs_nearest_word(const char *word, const char *(*name)(size_t index))
{
    const char *nearest = NULL;
    size_t least = SIZE_MAX;
    for (size_t i = 0; name(i); i++) {
        const size_t distance = remoteness(word, name(i));
        if (distance < least) {
            least = distance;
            nearest = name(i);
        }
    }
    return nearest;
}

dcs_word_list dcs_list_words(const char *(*name)(size_t index))
{
    dcs_word_list list = {{0}};
    for (size_t i = 0; name(i); i++) {
        const size_t used = strlen(list.text);
        const char *joint = i == 0 ? "" : name(i + 1) ? ", " : " or ";
        snprintf(list.text + used, sizeof list.text - used, "%s%s", joint, name(i));
    }
    return list;
}
