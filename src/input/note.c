#include "input/note.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "text/scan.h"

void dcs_note_add(dcs_note *note, const char *format, ...)
{
    const size_t used = strlen(note->text), start = used ? used + 1 : 0;
    if (start >= sizeof note->text) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(note->text + start, sizeof note->text - start, format, arguments);
    va_end(arguments);
    if (length < 0 || start + (size_t)length >= sizeof note->text) {
        note->text[used] = '\0';
    } else if (used) {
        note->text[used] = '\n';
    }
}

static void append(dcs_listing *listing, const char *quote, const char *name)
{
    const size_t used = strlen(listing->text), room = sizeof listing->text - used;
    const dcs_excerpt shown = dcs_excerpt_of(name);
    if (listing->shown == listing->count++ && strlen(shown.text) + 40 < room) {
        snprintf(listing->text + used, room, "%s%s%s%s", used ? ", " : "", quote, shown.text,
                 quote);
        listing->shown++;
    }
}

void dcs_listing_add(dcs_listing *listing, const char *name)
{
    append(listing, "", name);
}

void dcs_listing_quote(dcs_listing *listing, const char *name)
{
    append(listing, "'", name);
}

const char *dcs_listing_text(dcs_listing *listing)
{
    const size_t used = strlen(listing->text);
    if (listing->shown < listing->count) {
        snprintf(listing->text + used, sizeof listing->text - used, " and %zu more",
                 listing->count - listing->shown);
        listing->shown = listing->count;
    }
    return listing->text;
}

void dcs_note_unused(dcs_note *note, const char *name, dcs_listing *columns)
{
    if (columns->count > 0) {
        dcs_note_add(note, "%s: the column%s %s %s not used", name, columns->count == 1 ? "" : "s",
                     dcs_listing_text(columns), columns->count == 1 ? "is" : "are");
    }
}
