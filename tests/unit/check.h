/* cmocka, and assertions on reals that fail on NaN. */
#ifndef DCS_TESTS_CHECK_H
#define DCS_TESTS_CHECK_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/error.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* The signature of a cmocka test that keeps no state. */
#define TEST(name) static void name(void **state __attribute__((unused)))

/* Ends a test that cannot run here. tests/run.sh repeats the line. */
#define skip_because(reason) (print_message("skipped: %s: %s\n", __func__, reason), skip())

#define assert_near(actual, expected, tolerance)                                                   \
    check_near(actual, expected, tolerance, #actual, __FILE__, __LINE__)

#define assert_at_most(actual, bound) check_at_most(actual, bound, #actual, __FILE__, __LINE__)

/* For a call that takes `&error`, a dcs_error in scope. */
#define assert_ok(call) check_ok(call, &error, __FILE__, __LINE__)

static inline void check_near(double actual, double expected, double tolerance, const char *what,
                              const char *file, int line)
{
    if (!(fabs(actual - expected) <= tolerance)) {
        print_error("%s is %.17g, not %.17g within %g\n", what, actual, expected, tolerance);
        _fail(file, line);
    }
}

static inline void check_at_most(double actual, double bound, const char *what, const char *file,
                                 int line)
{
    if (!(actual <= bound)) {
        print_error("%s is %.17g, not at most %.17g\n", what, actual, bound);
        _fail(file, line);
    }
}

static inline void check_ok(dcs_code code, const dcs_error *error, const char *file, int line)
{
    if (code != DCS_OK) {
        print_error("%s\n", error->message);
        _fail(file, line);
        __builtin_trap(); /* _fail never returns, but cmocka does not tell the analyser so */
    }
}

#endif
