#include "text/scan.h"

#include <string.h>

size_t dcs_character_length(const char *text)
{
    const unsigned char *bytes = (const unsigned char *)text;
    const unsigned lead = bytes[0];
    if (lead < 0x80) {
        return 1;
    }
    if (lead < 0xC2 || lead > 0xF4) {
        return 0;
    }
    const size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    unsigned long code = lead & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80) {
            return 0;
        }
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    const bool overlong = (length == 3 && code < 0x800) || (length == 4 && code < 0x10000);
    const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return overlong || surrogate || code > 0x10FFFF ? 0 : length;
}

bool dcs_is_printable(const char *text)
{
    while ((unsigned char)*text >= ' ' && dcs_character_length(text)) {
        text += dcs_character_length(text);
    }
    return !*text;
}

static size_t prefix_length(const char *text, const char *prefix)
{
    const size_t length = strlen(prefix);
    return strncmp(text, prefix, length) == 0 ? length : 0;
}

size_t dcs_space_length(const char *text)
{
    if ((unsigned char)*text < 0x80) {
        return *text == ' ' || *text == '\t';
    }
    static const char *const spaces[] = {"\u00A0", "\u2009", "\u200B",
                                         "\u202F", "\u3000", "\uFEFF"};
    size_t length = 0;
    for (size_t i = 0; i < sizeof spaces / sizeof *spaces && length == 0; i++) {
        length = prefix_length(text, spaces[i]);
    }
    return length;
}

size_t dcs_indent(const char *text)
{
    size_t indent = 0;
    for (size_t space = dcs_space_length(text); space; space = dcs_space_length(text + indent)) {
        indent += space;
    }
    return indent;
}

char *dcs_trim(char *text)
{
    text += dcs_indent(text);
    char *end = text;
    for (char *at = text; *at; at += dcs_indent(at)) {
        end = ++at;
    }
    *end = '\0';
    return text;
}

bool dcs_has_item(const char *list, char separator, const char *item, size_t length)
{
    const char separators[] = {separator, '\0'};
    for (; *list; list += strspn(list, separators)) {
        const size_t own = strcspn(list, separators);
        if (own == length && strncmp(list, item, length) == 0) {
            return true;
        }
        list += own;
    }
    return false;
}

/* The quote that closes the one at the start of `text`, or NULL. Both have the same length. */
static const char *closing_quote(const char *text)
{
    if ((unsigned char)*text < 0x80) {
        return *text == '"' ? "\"" : *text == '\'' ? "'" : NULL;
    }
    return prefix_length(text, "“") ? "”" : prefix_length(text, "‘") ? "’" : NULL;
}

size_t dcs_quoted_length(const char *text)
{
    const char *quote = closing_quote(text);
    if (!quote) {
        return 0;
    }
    const size_t width = strlen(quote);
    const char *end = strstr(text + width, quote);
    while (end && prefix_length(end + width, quote)) {
        end = strstr(end + 2 * width, quote);
    }
    return end ? (size_t)(end - text) + width : 0;
}

char *dcs_unquote(char *text)
{
    text = dcs_trim(text);
    const size_t length = dcs_quoted_length(text);
    if (length == 0 || text[length]) {
        return text;
    }
    const char *quote = closing_quote(text);
    const size_t width = strlen(quote);
    char *out = text;
    for (size_t i = width; i < length - width; i++) {
        i += prefix_length(text + i, quote);
        *out++ = text[i];
    }
    *out = '\0';
    return text;
}

dcs_excerpt dcs_excerpt_of(const char *text)
{
    static const char ellipsis[] = "...";
    dcs_excerpt excerpt = {{0}};
    size_t used = 0;
    while (text[used] && used + 4 + sizeof ellipsis <= sizeof excerpt.text) {
        const size_t length = dcs_character_length(text + used);
        if (length == 0 || (unsigned char)text[used] < ' ') {
            excerpt.text[used] = text[used] == '\t' ? ' ' : '?';
            used++;
        } else {
            memcpy(excerpt.text + used, text + used, length);
            used += length;
        }
    }
    if (text[used]) {
        memcpy(excerpt.text + used, ellipsis, sizeof ellipsis);
    }
    return excerpt;
}
