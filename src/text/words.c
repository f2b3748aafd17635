#include "text/words.h"

#include <string.h>

#include "text/number.h"
#include "text/scan.h"

/* Takes off brackets that surround all of `text`, in place. */
static char *unbracket(char *text)
{
    const size_t length = strlen(text);
    const char *pair = length >= 2 && strchr("[({", *text) ? strchr("[](){}", *text) : NULL;
    if (!pair || text[length - 1] != pair[1]) {
        return text;
    }
    text[length - 1] = '\0';
    return text + 1;
}

/* Cuts the next word, which may be empty, off `*rest`. */
static char *next_word(char **rest, const char *separators)
{
    char *word = *rest + dcs_indent(*rest), *end = word + dcs_quoted_length(word);
    end += strcspn(end, separators);
    *rest = end + (*end != '\0');
    *end = '\0';
    return dcs_trim(dcs_unquote(word));
}

dcs_code dcs_words_parse(dcs_pool *pool, const char *text, dcs_words *words, dcs_error *error)
{
    char *rest = dcs_pool_print(pool, "%s", text);
    *words = (dcs_words){.each = DCS_TAKE(pool, const char *, DCS_MAX_WORDS)};
    DCS_TRY(dcs_pool_check(pool, error));
    rest = dcs_trim(rest);
    const bool quoted = dcs_quoted_length(rest) == strlen(rest);
    rest = quoted ? dcs_unquote(rest) : unbracket(rest);
    double number = 0;
    if (strchr(rest, ',') && dcs_scan_real(rest, ',', &number)) {
        return DCS_REFUSE(error,
                          "the comma in '%s' is ambiguous; write a point for one number, or a "
                          "space after the comma for two",
                          dcs_excerpt_of(rest).text);
    }
    const char *separators = quoted || strpbrk(rest, ",;") ? ",;" : " \t";
    while (*rest) {
        const char *word = next_word(&rest, separators);
        if (!dcs_is_printable(word)) {
            return DCS_REFUSE(error, "'%s' is not plain UTF-8; write it in that",
                              dcs_excerpt_of(word).text);
        }
        if (*word && words->count == DCS_MAX_WORDS) {
            return DCS_REFUSE(error, "the list is over the limit of %d words; shorten it",
                              DCS_MAX_WORDS);
        }
        if (*word) {
            words->each[words->count++] = word;
        }
    }
    return words->count > 0
               ? DCS_OK
               : DCS_REFUSE(error, "the value is missing; give one, or leave the key out");
}

const char *dcs_quote(dcs_pool *pool, const char *text)
{
    char *quoted = DCS_TAKE(pool, char, 2 * strlen(text) + 3), *end = quoted;
    if (quoted) {
        *end++ = '"';
        for (; *text; text++) {
            *end++ = *text;
            if (*text == '"') {
                *end++ = '"';
            }
        }
        *end = '"';
    }
    return quoted;
}

static bool needs_quotes(const char *word)
{
    while (dcs_is_letter(*word) || dcs_is_digit(*word) || (*word && strchr("_.+-", *word))) {
        word++;
    }
    return *word != '\0';
}

const char *dcs_words_print(dcs_pool *pool, dcs_words words)
{
    const char *text = "";
    for (size_t i = 0; text && i < words.count; i++) {
        const char *word = words.each[i];
        word = needs_quotes(word) ? dcs_quote(pool, word) : word;
        text = word ? dcs_pool_print(pool, "%s%s%s", text, i ? ", " : "", word) : NULL;
    }
    /* The quotes of a lone word would be taken for those of the list. */
    return text && words.count == 1 && *text == '"' ? dcs_pool_print(pool, "[%s]", text) : text;
}
