/* The spaces, lines and quotes of UTF-8 text. Nothing here depends on the locale. */
#ifndef DCS_TEXT_SCAN_H
#define DCS_TEXT_SCAN_H

#include <stdbool.h>
#include <stddef.h>

static inline bool dcs_is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline bool dcs_is_letter(char c)
{
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

/* The bytes of the UTF-8 character that starts `text`, or 0 if they are not one. */
size_t dcs_character_length(const char *text);

/* Whether `text` is UTF-8 with no control character. */
bool dcs_is_printable(const char *text);

/* The bytes of the space that starts `text`, or 0. Tabs count, and so do the no-break and
 * zero-width spaces that come with text pasted from a document. */
size_t dcs_space_length(const char *text);

/* The bytes of all the spaces that start `text`. */
size_t dcs_indent(const char *text);

/* Cuts the spaces off both ends, in place. */
char *dcs_trim(char *text);

/* Whether the `length` bytes at `item` are one of the items that `separator` splits `list` into. */
bool dcs_has_item(const char *list, char separator, const char *item, size_t length);

/* The bytes of the quoted string that starts `text`, with its quotes; 0 if there is none, or if it
 * is not closed. Quotes are straight or curly, single or double; a doubled one stands for itself.
 */
size_t dcs_quoted_length(const char *text);

/* Trims `text`, and takes off the quotes if all of it is one quoted string, in place. */
char *dcs_unquote(char *text);

/* The start of any bytes, as one short line of UTF-8 for a message: dcs_excerpt_of(value).text */
typedef struct {
    char text[72];
} dcs_excerpt;

dcs_excerpt dcs_excerpt_of(const char *text);

#endif
