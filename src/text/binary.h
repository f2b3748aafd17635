/* Formats other than plain text, known by their first bytes. */
#ifndef DCS_TEXT_BINARY_H
#define DCS_TEXT_BINARY_H

#include <stddef.h>

typedef struct {
    const char *magic;
    const char *title;  /* completes "the file is" */
    const char *remedy; /* where plain text is wanted */
} dcs_binary_format;

/* The format of the file that starts with these bytes, of which 16 are enough, or NULL. */
const dcs_binary_format *dcs_binary_format_of(const char *bytes, size_t size);

#endif
