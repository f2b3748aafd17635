#include "text/number.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "text/scan.h"
#include "text/spelling.h"

/* The largest double, written out in full, has 309 digits. */
enum { MOST_DIGITS = 400, HUGE_EXPONENT = 100000000 };

/* ±digits · 10^exponent, with no zero at either end of the digits. Zero has no digits. */
typedef struct {
    bool negative;
    size_t length;
    long exponent;
    char digits[MOST_DIGITS + 32]; /* with room to append the exponent */
} numeral;

static const char *scan_sign(const char *at, bool *negative)
{
    static const char minus[] = "\u2212";
    if (*at == *minus && strncmp(at, minus, sizeof minus - 1) == 0) {
        *negative = true;
        return at + sizeof minus - 1;
    }
    *negative = *at == '-';
    return at + (*at == '-' || *at == '+');
}

static const char *scan_digits(const char *at, bool fraction, numeral *number)
{
    while (dcs_is_digit(*at) && number->length < MOST_DIGITS) {
        if (number->length > 0 || *at != '0') {
            number->digits[number->length++] = *at;
        }
        number->exponent -= fraction;
        at += at[1] == '_' && dcs_is_digit(at[2]) ? 2 : 1;
    }
    return at;
}

static const char *scan_exponent(const char *start, numeral *number)
{
    if (*start != 'e' && *start != 'E') {
        return start;
    }
    bool negative = false;
    const char *at = scan_sign(start + 1, &negative);
    if (!dcs_is_digit(*at)) {
        return start;
    }
    long exponent = 0;
    for (; dcs_is_digit(*at); at++) {
        exponent = exponent < HUGE_EXPONENT ? 10 * exponent + (*at - '0') : exponent;
    }
    number->exponent += negative ? -exponent : exponent;
    return at;
}

/* Reads the number that starts `text`. Returns what follows it and its spaces, or NULL. */
static const char *scan_numeral(const char *text, char mark, numeral *number)
{
    number->length = 0;
    number->exponent = 0;
    const char *at = scan_sign(text + dcs_indent(text), &number->negative);
    if (!dcs_is_digit(at[*at == mark])) {
        return NULL;
    }
    at = scan_digits(at, false, number);
    if (*at == mark && (mark == '.' || dcs_is_digit(at[1]))) {
        at = scan_digits(at + 1, true, number);
    }
    at = scan_exponent(at, number);
    while (number->length > 0 && number->digits[number->length - 1] == '0') {
        number->length--;
        number->exponent++;
    }
    return at + dcs_indent(at);
}

/* strtod is never shown a decimal mark, which is all that the locale could change. */
double dcs_decimal_value(dcs_decimal decimal)
{
    static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                    1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    const double digits = (double)decimal.digits;
    if (fabs(digits) < 0x1p53 && abs(decimal.exponent) <= 22) {
        /* Both operands are exact, so the one operation rounds correctly. */
        return decimal.exponent < 0 ? digits / powers[-decimal.exponent]
                                    : digits * powers[decimal.exponent];
    }
    char text[48];
    snprintf(text, sizeof text, "%" PRId64 "e%d", decimal.digits, decimal.exponent);
    return strtod(text, NULL);
}

static double numeral_value(numeral *number)
{
    double size = 0;
    if (number->length <= 15 && labs(number->exponent) < HUGE_EXPONENT) {
        dcs_decimal decimal = {.exponent = (int)number->exponent};
        for (size_t i = 0; i < number->length; i++) {
            decimal.digits = 10 * decimal.digits + (number->digits[i] - '0');
        }
        size = dcs_decimal_value(decimal);
    } else {
        snprintf(number->digits + number->length, sizeof number->digits - number->length, "e%ld",
                 number->exponent);
        size = strtod(number->digits, NULL);
    }
    return number->negative && size > 0 ? -size : size;
}

bool dcs_scan_real(const char *text, char mark, double *value)
{
    numeral number;
    const char *rest = scan_numeral(text, mark, &number);
    if (!rest || *rest) {
        return false;
    }
    *value = numeral_value(&number);
    return isfinite(*value);
}

bool dcs_scan_either_mark(const char *text, double *value)
{
    return dcs_scan_real(text, strchr(text, ',') ? ',' : '.', value);
}

/* Says why `text` is not a number. */
static dcs_code refuse_numeral(const char *text, dcs_error *error)
{
    numeral number;
    const char *rest = scan_numeral(text, '.', &number);
    const dcs_excerpt shown = dcs_excerpt_of(text);
    if (!text[dcs_indent(text)]) {
        return DCS_REFUSE(error, "the value is missing; give a number");
    }
    if (!rest) {
        return DCS_REFUSE(error, "'%s' is not a number; write one such as 20, 0.5 or 1e-6",
                          shown.text);
    }
    if (!isfinite(numeral_value(&number)) || number.length == MOST_DIGITS) {
        return DCS_REFUSE(error, "'%s' is too large a number; check its digits and exponent",
                          shown.text);
    }
    if (*rest == '%') {
        number.exponent -= 2;
        return DCS_REFUSE(error, "'%s' is a percentage; write it as a fraction, %s", shown.text,
                          dcs_format_real(numeral_value(&number)).text);
    }
    if (*rest == ',' || *rest == '.' || *rest == '\'' || dcs_is_digit(*rest)) {
        return DCS_REFUSE(error,
                          "'%s' is not one plain number; write a decimal point and no comma or "
                          "thousands separator, as in 0.5 or 10000",
                          shown.text);
    }
    return DCS_REFUSE(error,
                      "'%s' has '%s' after the number; write one number, with no unit or "
                      "arithmetic, as in 20 or 1e-6",
                      shown.text, dcs_excerpt_of(rest).text);
}

dcs_code dcs_parse_real(const char *text, double *value, dcs_error *error)
{
    return dcs_scan_real(text, '.', value) ? DCS_OK : refuse_numeral(text, error);
}

/* "10.000" is ten thousand in much of Europe, and nobody writes ten like that. */
static bool has_thousands_point(const char *text)
{
    text += dcs_indent(text);
    const char *point = strchr(text, '.');
    return point && point > text && point - text <= 3 && *text != '0' &&
           strspn(point + 1, "0123456789") == 3 && !strpbrk(point, "eE");
}

dcs_code dcs_parse_count(const char *text, uint64_t *value, dcs_error *error)
{
    numeral number;
    const char *rest = scan_numeral(text, '.', &number);
    if (!rest || *rest) {
        return refuse_numeral(text, error);
    }
    const dcs_excerpt shown = dcs_excerpt_of(text);
    if (has_thousands_point(text)) {
        return DCS_REFUSE(error,
                          "the point in '%s' may be a thousands separator; write a whole number "
                          "without it",
                          shown.text);
    }
    if (number.length > 0 && (number.negative || number.exponent < 0)) {
        return DCS_REFUSE(error, "'%s' is %s; give a whole number, 0 or more", shown.text,
                          number.negative ? "negative" : "a fraction");
    }
    uint64_t count = 0;
    const size_t places = number.length ? number.length + (size_t)number.exponent : 0;
    for (size_t i = 0; i < places; i++) {
        const unsigned digit = i < number.length ? (unsigned)(number.digits[i] - '0') : 0;
        if (count > (UINT64_MAX - digit) / 10) {
            return DCS_REFUSE(error, "'%s' is too large; give at most %" PRIu64, shown.text,
                              UINT64_MAX);
        }
        count = 10 * count + digit;
    }
    *value = count;
    return DCS_OK;
}

/* The seconds of a number with a unit, or NaN. */
static double scan_timespan(const char *text)
{
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"s", 1}, {"m", 60}, {"min", 60}, {"h", 3600}, {"d", 86400}};
    numeral number;
    const char *unit = scan_numeral(text, '.', &number);
    for (size_t i = 0; unit && !number.negative && i < sizeof units / sizeof *units; i++) {
        if (dcs_compare_words(unit, units[i].name) == 0) {
            return numeral_value(&number) * units[i].seconds;
        }
    }
    return NAN;
}

/* The seconds of one of SLURM's forms, or NaN. */
static double scan_clock(const char *text)
{
    static const struct {
        const char *separators;
        double seconds[4];
    } forms[] = {{"", {60}},
                 {":", {60, 1}},
                 {"::", {3600, 60, 1}},
                 {"-", {86400, 3600}},
                 {"-:", {86400, 3600, 60}},
                 {"-::", {86400, 3600, 60, 1}}};
    double parts[4] = {0};
    char separators[5] = "";
    for (size_t count = 0; count < 4 && dcs_is_digit(*text); count++) {
        for (; dcs_is_digit(*text); text++) {
            parts[count] = 10 * parts[count] + (*text - '0');
        }
        for (size_t i = 0; !*text && i < sizeof forms / sizeof *forms; i++) {
            if (strcmp(separators, forms[i].separators) == 0) {
                const double *unit = forms[i].seconds;
                return parts[0] * unit[0] + parts[1] * unit[1] + parts[2] * unit[2] +
                       parts[3] * unit[3];
            }
        }
        separators[count] = *text;
        text += *text != '\0';
    }
    return NAN;
}

dcs_code dcs_parse_duration(const char *text, double *seconds, dcs_error *error)
{
    static const char *const endless[] = {"unlimited", "infinite", NULL};
    double span = dcs_is_one_of(text, endless) ? 0 : scan_clock(text);
    if (isnan(span)) {
        span = scan_timespan(text);
    }
    if (!isfinite(span)) {
        return DCS_REFUSE(error,
                          "'%s' is not a time; write whole minutes, M:S, H:M:S, D-H, D-H:M, "
                          "D-H:M:S, or a number with s, m, h or d, as in 90s or 1.5h",
                          dcs_excerpt_of(text).text);
    }
    *seconds = span == 0 ? INFINITY : span;
    return DCS_OK;
}

dcs_decimal dcs_decimal_of(double value)
{
    dcs_decimal decimal = {0};
    for (int places = 14; places <= 16 && dcs_decimal_value(decimal) != value; places++) {
        char text[48];
        snprintf(text, sizeof text, "%.*e", places, value);
        decimal.digits = 0;
        const char *at = text;
        for (; *at && *at != 'e'; at++) {
            decimal.digits = dcs_is_digit(*at) ? 10 * decimal.digits + (*at - '0') : decimal.digits;
        }
        decimal.digits = value < 0 ? -decimal.digits : decimal.digits;
        decimal.exponent = *at ? (int)strtol(at + 1, NULL, 10) - places : 0;
    }
    while (decimal.digits != 0 && decimal.digits % 10 == 0) {
        decimal.digits /= 10;
        decimal.exponent++;
    }
    return decimal;
}

dcs_numeral dcs_format_real(double value)
{
    const dcs_decimal decimal = dcs_decimal_of(value);
    const char *sign = value < 0 ? "-" : "", *zeros = "000000000";
    char digits[24];
    const int length = snprintf(digits, sizeof digits, "%lld", llabs(decimal.digits));
    const int whole = length + decimal.exponent; /* the digits before the point */
    char text[64];
    if (whole < -3 || whole > 9) {
        snprintf(text, sizeof text, "%s%c%s%se%d", sign, digits[0], length > 1 ? "." : "",
                 digits + 1, whole - 1);
    } else if (whole <= 0) {
        snprintf(text, sizeof text, "%s0.%.*s%s", sign, -whole, zeros, digits);
    } else if (whole < length) {
        snprintf(text, sizeof text, "%s%.*s.%s", sign, whole, digits, digits + whole);
    } else {
        snprintf(text, sizeof text, "%s%s%.*s", sign, digits, whole - length, zeros);
    }
    dcs_numeral result = {{0}};
    memcpy(result.text, text, strnlen(text, sizeof result.text - 1));
    return result;
}

dcs_bounds_text dcs_describe_bounds(dcs_bounds bounds)
{
    const dcs_numeral least = dcs_format_real(bounds.least), most = dcs_format_real(bounds.most);
    const char *upper = bounds.below ? "to below" : "to";
    if (bounds.above) {
        upper = bounds.below ? "and below" : "and at most";
    }
    dcs_bounds_text description;
    snprintf(description.text, sizeof description.text, "a %s %s %s %s %s",
             bounds.whole ? "whole number" : "number", bounds.above ? "above" : "from", least.text,
             upper, most.text);
    return description;
}

dcs_code dcs_check_bounds(double value, dcs_bounds bounds, dcs_error *error)
{
    const char *fault = NULL;
    if (bounds.above ? value <= bounds.least : value < bounds.least) {
        fault = value < 0 && bounds.least >= 0 ? "negative" : "too small";
    } else if (bounds.below ? value >= bounds.most : value > bounds.most) {
        fault = "too large";
    } else if (bounds.whole && value != floor(value)) {
        fault = "a fraction";
    }
    return fault ? DCS_REFUSE(error, "%s is %s; give %s", dcs_format_real(value).text, fault,
                              dcs_describe_bounds(bounds).text)
                 : DCS_OK;
}
