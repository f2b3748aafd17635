/* Assertions on messages, and the pieces that the tests of text input share. */
#ifndef DCS_TESTS_REFUSAL_H
#define DCS_TESTS_REFUSAL_H

#include <stdio.h>
#include <string.h>

#include "base/random.h"
#include "check.h"

#define assert_contains(text, part) check_contains(text, part, __FILE__, __LINE__)

/* For a call that takes `&error`: it must refuse, in one line that holds `part`. */
#define assert_refused(call, part) check_refused(call, &error, part, __FILE__, __LINE__)

static inline void check_contains(const char *text, const char *part, const char *file, int line)
{
    if (!text || !strstr(text, part)) {
        print_error("\"%s\" lacks \"%s\"\n", text ? text : "(nothing)", part);
        _fail(file, line);
    }
}

static inline void check_refused(dcs_code code, const dcs_error *error, const char *part,
                                 const char *file, int line)
{
    const bool refused = code == DCS_BAD_INPUT && !strchr(error->message, '\n');
    check_contains(refused ? error->message : NULL, part, file, line);
}

/* A generator for one property test. It lives in `stream`. */
static inline gsl_rng *seeded(dcs_stream *stream, uint64_t seed)
{
    return dcs_stream_open(stream, (dcs_draws){.seed = seed}, DCS_DRAW_SIGNAL);
}

#define PICK(rng, array) ((array)[gsl_rng_uniform_int(rng, COUNT(array))])

/* Adds to the string in the array `text`. */
#define APPEND(text, ...) snprintf((text) + strlen(text), sizeof(text) - strlen(text), __VA_ARGS__)

#endif
