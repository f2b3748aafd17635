/* What the libFuzzer targets share. Each aborts where a parser breaks a promise. */
#ifndef DCS_TESTS_FUZZ_H
#define DCS_TESTS_FUZZ_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"
#include "text/scan.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition)                                                                         \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fprintf(stderr, "%s:%d: %s does not hold\n", __FILE__, __LINE__, #condition);          \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

static inline void require_one_line(const char *text)
{
    REQUIRE(*text);
    for (; *text; text += dcs_character_length(text)) {
        REQUIRE(dcs_character_length(text) > 0 && *text != '\n');
    }
}

/* Whether the input was accepted. If not, it must have been refused in one line of UTF-8. */
static inline bool accepted(dcs_code code, const dcs_error *error)
{
    if (code != DCS_OK) {
        REQUIRE(code == DCS_BAD_INPUT && error->code == code);
        require_one_line(error->message);
    }
    return code == DCS_OK;
}

#endif
