/* Remarks on input that was accepted, one a line. */
#ifndef DCS_INPUT_NOTE_H
#define DCS_INPUT_NOTE_H

#include <stddef.h>

#include "base/error.h"

typedef struct {
    char text[16384];
} dcs_note;

/* Appends a remark, unless there is no room for all of it. */
void dcs_note_add(dcs_note *note, const char *format, ...) DCS_PRINTF(2);

/* Names for a message: as many as fit, with commas between them. All zero is empty. */
typedef struct {
    size_t count, shown;
    char text[400];
} dcs_listing;

void dcs_listing_add(dcs_listing *listing, const char *name);

/* Adds the name between quotes. */
void dcs_listing_quote(dcs_listing *listing, const char *name);

/* Ends the text with "and 3 more" if some did not fit. Call it after the last name. */
const char *dcs_listing_text(dcs_listing *listing);

/* Notes that the listed columns of the file `name` are not used, if there are any. */
void dcs_note_unused(dcs_note *note, const char *name, dcs_listing *columns);

#endif
