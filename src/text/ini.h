/* The syntax of INI files: [section], key = value or key: value, and comments from # or ;.
 *
 * A value goes on over the next line while a bracket is open, or if it is empty so far or ends in a
 * comma or a backslash. Indentation means nothing.
 *
 * This is not left to inih, whose line limit, quoting and continuation rules are fixed when it is
 * compiled: it cuts long lists, joins an indented key to the value above, and knows no quotes. */
#ifndef DCS_TEXT_INI_H
#define DCS_TEXT_INI_H

#include <stdbool.h>

#include "text/text.h"

typedef struct {
    size_t line;
    const char *name; /* of the section or the key; NULL at the end of the file */
    char *value;      /* trimmed, with its quotes and brackets; NULL for a section */
    /* What was cut off the value's last line, so that a caller can tell if that was meant. */
    char comment_mark; /* '#', ';' or 0 */
    char *comment;
    bool comment_touches; /* whether the mark has no space on either side */
} dcs_ini_entry;

/* Start with (dcs_ini){.source = text}. */
typedef struct {
    dcs_text source;
    size_t line;
} dcs_ini;

dcs_code dcs_ini_next(dcs_ini *ini, dcs_ini_entry *entry, dcs_error *error);

#endif
