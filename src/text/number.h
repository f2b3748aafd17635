/* Numbers to and from text, the same in every locale.
 *
 * A number is decimal, with an optional sign and exponent, and with underscores between digits if
 * wanted: -0.5, .5, 1e6, 1_000_000. A refusal quotes the text and gives the cause and the remedy.
 */
#ifndef DCS_TEXT_NUMBER_H
#define DCS_TEXT_NUMBER_H

#include <stdbool.h>
#include <stdint.h>

#include "base/error.h"

/* The nearest double, which is finite and never −0. */
dcs_code dcs_parse_real(const char *text, double *value, dcs_error *error);

/* A whole number from 0 to 2⁶⁴ − 1, exactly, however it is written: 1500, 1.5e3. */
dcs_code dcs_parse_count(const char *text, uint64_t *value, dcs_error *error);

/* SLURM's M, M:S, H:M:S, D-H, D-H:M and D-H:M:S, or a number followed by s, m, h or d. As in
 * SLURM, UNLIMITED, INFINITE and 0 give infinity. */
dcs_code dcs_parse_duration(const char *text, double *seconds, dcs_error *error);

/* Like dcs_parse_real, with `mark` as the decimal mark and no message. */
bool dcs_scan_real(const char *text, char mark, double *value);

/* The same with a decimal point or a decimal comma, whichever the text has. */
bool dcs_scan_either_mark(const char *text, double *value);

/* digits · 10^exponent */
typedef struct {
    int64_t digits;
    int exponent;
} dcs_decimal;

double dcs_decimal_value(dcs_decimal decimal);

/* A short decimal whose value is the finite `value`. If that was read from at most 15 digits, the
 * decimal is those digits. */
dcs_decimal dcs_decimal_of(double value);

/* That decimal as text: dcs_format_real(0.1).text is "0.1". */
typedef struct {
    char text[32];
} dcs_numeral;

dcs_numeral dcs_format_real(double value);

/* The numbers from `least` to `most`. */
typedef struct {
    double least, most;
    bool above, below; /* whether `least`, and `most`, are themselves left out */
    bool whole;
} dcs_bounds;

/* As in "a whole number from 1 to 10". */
typedef struct {
    char text[128];
} dcs_bounds_text;

dcs_bounds_text dcs_describe_bounds(dcs_bounds bounds);

dcs_code dcs_check_bounds(double value, dcs_bounds bounds, dcs_error *error);

#endif
