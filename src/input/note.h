/* Remarks on input that was accepted, one a line. */
#ifndef DCS_INPUT_NOTE_H
#define DCS_INPUT_NOTE_H

#include "base/error.h"

typedef struct {
    char text[16384];
} dcs_note;

/* Appends a remark, unless there is no room for all of it. */
void dcs_note_add(dcs_note *note, const char *format, ...) DCS_PRINTF(2);

#endif
