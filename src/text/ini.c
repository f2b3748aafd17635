#include "text/ini.h"

#include <string.h>

#include "text/scan.h"

static bool is_comment(const char *line)
{
    return *line == '#' || *line == ';';
}

/* Whether the line that starts `text` opens a section or sets a key. */
static bool starts_entry(const char *text)
{
    text += dcs_indent(text);
    if (*text == '[') {
        return dcs_is_letter(text[1 + dcs_indent(text + 1)]);
    }
    const char stop = text[strcspn(text, "=:#;\n")];
    return stop == '=' || (stop == ':' && dcs_is_letter(*text));
}

/* Cuts the comment off one line of a value, and counts the brackets that are open after it. */
static char *cut_comment(char *line, int *depth, dcs_ini_entry *entry)
{
    entry->comment_mark = 0;
    entry->comment = NULL;
    entry->comment_touches = false;
    bool may_quote = true; /* an apostrophe inside a word opens no quote */
    for (char *at = line; *at;) {
        /* Between brackets a semicolon splits items, as in MATLAB. */
        if (*at == '#' || (*at == ';' && *depth == 0)) {
            entry->comment_mark = *at;
            entry->comment = at + 1;
            entry->comment_touches = !may_quote && at[1] && !dcs_space_length(at + 1);
            *at = '\0';
            break;
        }
        *depth += strchr("[({", *at) != NULL;
        *depth -= strchr("])}", *at) != NULL && *depth > 0;
        const size_t space = dcs_space_length(at), quoted = may_quote ? dcs_quoted_length(at) : 0;
        may_quote = space || strchr("[({,", *at);
        at += quoted ? quoted : space ? space : 1;
    }
    return dcs_trim(line);
}

/* Reads the value that starts at `start`, and moves its later lines up behind the first. */
static dcs_code read_value(dcs_ini *ini, char *start, dcs_ini_entry *entry, dcs_error *error)
{
    int depth = 0;
    entry->value = cut_comment(start, &depth, entry);
    size_t length = strlen(entry->value);
    while (*ini->source.text && !starts_entry(ini->source.text) &&
           (depth > 0 || length == 0 || strchr(",\\", entry->value[length - 1]))) {
        char *line = dcs_trim(dcs_next_line(&ini->source.text));
        ini->line++;
        if (!*line || is_comment(line)) {
            continue;
        }
        const char *more = cut_comment(line, &depth, entry);
        if (length > 0) {
            length -= entry->value[length - 1] == '\\';
            entry->value[length++] = ' ';
        }
        const size_t added = strlen(more);
        memmove(entry->value + length, more, added + 1);
        length += added;
    }
    if (depth > 0) {
        return DCS_REFUSE(error, "%s: a bracket is not closed; close it, or quote the value",
                          dcs_excerpt_of(entry->name).text);
    }
    return DCS_OK;
}

static dcs_code read_section(char *line, dcs_ini_entry *entry, dcs_error *error)
{
    char *end = strchr(line, ']');
    const char *rest = end ? end + 1 + dcs_indent(end + 1) : "";
    if (!end || (*rest && !is_comment(rest))) {
        return DCS_REFUSE(error, "'%s' is not a section; write [name] on a line of its own",
                          dcs_excerpt_of(line).text);
    }
    *end = '\0';
    entry->name = dcs_unquote(line + 1);
    return DCS_OK;
}

static dcs_code read_key(dcs_ini *ini, char *line, dcs_ini_entry *entry, dcs_error *error)
{
    if (!starts_entry(line) || *line == '=') {
        return DCS_REFUSE(error,
                          "'%s' sets no key; write KEY = VALUE, start a comment with #, or end the "
                          "line above with a comma if its list goes on here",
                          dcs_excerpt_of(line).text);
    }
    char *separator = line + strcspn(line, "=:");
    *separator = '\0';
    entry->name = dcs_unquote(line);
    return read_value(ini, separator + 1, entry, error);
}

dcs_code dcs_ini_next(dcs_ini *ini, dcs_ini_entry *entry, dcs_error *error)
{
    *entry = (dcs_ini_entry){0};
    while (!entry->name && *ini->source.text) {
        char *line = dcs_trim(dcs_next_line(&ini->source.text));
        entry->line = ++ini->line;
        if (*line && !is_comment(line)) {
            DCS_TRY_AT(ini->source.name, entry->line, error,
                       *line == '[' ? read_section(line, entry, error)
                                    : read_key(ini, line, entry, error));
        }
    }
    return DCS_OK;
}
