#include "input/note.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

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
