#include "text/times.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "text/number.h"
#include "text/scan.h"
#include "text/spelling.h"

enum { HOUR = 3600, DAY = 24 * HOUR, LONGEST_CELL = 64 };

static const char decimal_digits[] = "0123456789";

typedef enum { DAY_FIRST, MONTH_FIRST, YEAR_FIRST, ORDERS } date_order;

/* How all the times of a table are read. */
typedef struct {
    date_order order;
    bool packed;       /* a number of 8 digits or more is a date, as in 20140131 */
    bool order_counts; /* gets set by a date that does not show its own order */
} convention;

/* The pieces of a date or clock time, as written. */
typedef struct {
    int numbers[3], count; /* of the date */
    bool long_first;       /* the first of them has four digits */
    bool dotted;           /* a point follows it, which no one writes after a month */
    int month;             /* if it is given by name, or 0 */
    bool has_clock;
    double clock, zone; /* in seconds */
} stamp;

static double start_of_month(int year, int month)
{
    return (double)timegm(&(struct tm){.tm_year = year - 1900, .tm_mon = month - 1, .tm_mday = 1});
}

static int full_year(int year)
{
    return year >= 100 ? year : year + (year < 50 ? 2000 : 1900);
}

/* NaN if there is no such date. */
static double start_of_day(int year, int month, int day)
{
    const bool sound = month >= 1 && month <= 12 && day >= 1 && day <= 31;
    return sound ? start_of_month(full_year(year), month) + (day - 1) * DAY : NAN;
}

/* From 1, or 0 if `word` is not the English name of a month, or its start. */
static int month_named(const char *word)
{
    static const char *const months[] = {"january",   "february", "march",    "april",
                                         "may",       "june",     "july",     "august",
                                         "september", "october",  "november", "december"};
    const size_t length = strlen(word);
    for (int month = 0; month < 12 && length >= 3 && length < 10; month++) {
        char start[10];
        snprintf(start, sizeof start, "%.*s", (int)length, months[month]);
        if (dcs_compare_words(start, word) == 0) {
            return month + 1;
        }
    }
    return 0;
}

/* Each of the next three reads the piece that starts at `at`, and returns what follows, or NULL. */

static const char *scan_word(const char *at, stamp *s)
{
    static const char *const idle[] = {"t",   "z",   "utc", "gmt", "mon", "tue",
                                       "wed", "thu", "fri", "sat", "sun", NULL};
    char word[12] = "";
    for (size_t length = 0; dcs_is_letter(*at) && length + 1 < sizeof word; length++) {
        word[length] = *at++;
    }
    const bool afternoon = dcs_compare_words(word, "pm") == 0;
    if (afternoon || dcs_compare_words(word, "am") == 0) {
        s->clock = fmod(s->clock, 12 * HOUR) + afternoon * 12 * HOUR;
        return s->has_clock ? at : NULL;
    }
    if (!s->month && month_named(word)) {
        s->month = month_named(word);
        return at;
    }
    return dcs_is_one_of(word, idle) ? at : NULL;
}

/* Hours, then minutes, seconds and their fraction as far as they go. */
static const char *scan_clock(const char *at, double *seconds)
{
    *seconds = 0;
    for (int unit = HOUR; unit > 0 && dcs_is_digit(*at); unit /= 60) {
        int value = *at++ - '0';
        value = dcs_is_digit(*at) ? 10 * value + (*at++ - '0') : value;
        *seconds += value * unit;
        at += *at == ':';
    }
    if ((*at == '.' || *at == ',') && dcs_is_digit(at[1])) {
        double place = 1;
        for (at++; dcs_is_digit(*at); at++) {
            place /= 10;
            *seconds += place * (*at - '0');
        }
    }
    return dcs_is_digit(*at) ? NULL : at;
}

static const char *scan_number(const char *at, stamp *s)
{
    const size_t digits = strspn(at, decimal_digits);
    if (at[digits] == ':' || s->count == 3) {
        const bool again = s->has_clock;
        s->has_clock = true;
        return again || (at[digits] == ':' && digits > 2) ? NULL : scan_clock(at, &s->clock);
    }
    if (s->count == 0) {
        s->long_first = digits == 4;
        s->dotted = at[digits] == '.';
    }
    s->numbers[s->count++] = digits <= 4 ? (int)strtol(at, NULL, 10) : 0;
    return digits <= 4 ? at + digits : NULL;
}

static bool scan_stamp(const char *at, stamp *s)
{
    *s = (stamp){0};
    while (at && *at) {
        if (s->has_clock && (*at == '+' || *at == '-') && dcs_is_digit(at[1])) {
            const double sign = *at == '+' ? 1 : -1;
            at = scan_clock(at + 1, &s->zone);
            s->zone *= sign;
        } else if (dcs_is_digit(*at)) {
            at = scan_number(at, s);
        } else if (dcs_is_letter(*at)) {
            at = scan_word(at, s);
        } else {
            at = strchr(" -/.,_", *at) ? at + 1 : NULL;
        }
    }
    return at != NULL;
}

/* NaN if the pieces make no date; 0 for a clock time alone. */
static double date_of(const stamp *s, convention *c)
{
    const int *n = s->numbers;
    if (s->count == 0) {
        return s->has_clock && !s->month ? 0 : NAN;
    }
    if (s->long_first) {
        const int month = s->month ? s->month : n[1], before_day = s->month ? 1 : 2;
        return start_of_day(n[0], month, s->count > before_day ? n[before_day] : 1);
    }
    if (s->month) {
        return s->count == 3 ? NAN : start_of_day(n[1], s->month, n[0]);
    }
    c->order_counts = true;
    if (s->count < 3 || (s->dotted && c->order != DAY_FIRST)) {
        return NAN;
    }
    return c->order == DAY_FIRST     ? start_of_day(n[2], n[1], n[0])
           : c->order == MONTH_FIRST ? start_of_day(n[2], n[0], n[1])
                                     : start_of_day(n[0], n[1], n[2]);
}

/* As in 20140131, 201401310600 and 20140131T060000Z. NaN if `cell` is none. */
static double packed_time(const char *cell)
{
    char spaced[2 * LONGEST_CELL];
    snprintf(spaced, sizeof spaced, "%.4s-%.2s-%.2s %s", cell, cell + 4, cell + 6, cell + 8);
    stamp s;
    const bool sound = scan_stamp(spaced, &s) && s.numbers[0] >= 1800 && s.clock <= DAY;
    return sound ? start_of_day(s.numbers[0], s.numbers[1], s.numbers[2]) + s.clock - s.zone : NAN;
}

bool dcs_is_packed_date(const char *cell)
{
    return strspn(cell, decimal_digits) >= 8 && strlen(cell) < LONGEST_CELL &&
           isfinite(packed_time(cell));
}

static double time_of_cell(const char *cell, convention *c)
{
    double value = NAN;
    stamp s;
    if (c->packed && strspn(cell, decimal_digits) >= 8) {
        return packed_time(cell);
    }
    if (dcs_scan_either_mark(cell, &value)) {
        return value;
    }
    return scan_stamp(cell, &s) ? date_of(&s, c) + s.clock - s.zone : NAN;
}

bool dcs_is_date_or_clock(const char *cell)
{
    double value = 0;
    bool found = false;
    if (strlen(cell) < LONGEST_CELL && !dcs_scan_either_mark(cell, &value)) {
        for (date_order order = 0; order < ORDERS && !found; order++) {
            found = isfinite(time_of_cell(cell, &(convention){.order = order, .packed = true}));
        }
    }
    return found;
}

/* The sum of what the cells stand for; NaN if one cannot be read. */
static double time_of_text(const char *text, const dcs_time_part *parts, size_t width,
                           convention *c)
{
    static const double seconds_in[DCS_TIME_PARTS] = {[DCS_TIME_DAY] = DAY,
                                                      [DCS_TIME_HOUR] = HOUR,
                                                      [DCS_TIME_MINUTE] = 60,
                                                      [DCS_TIME_SECOND] = 1};
    int calendar[DCS_TIME_PARTS] = {[DCS_TIME_YEAR] = 2000, [DCS_TIME_MONTH] = 1};
    bool dated = false;
    double time = 0;
    for (size_t i = 0; i < width; i++) {
        char cell[LONGEST_CELL];
        const size_t length = strcspn(text, "\n");
        snprintf(cell, sizeof cell, "%.*s", (int)(length < sizeof cell ? length : 0), text);
        text += length + (text[length] != '\0');
        const dcs_time_part part = width == 1 ? DCS_TIME_ANY : parts[i];
        double value = part == DCS_TIME_MONTH ? month_named(cell) : 0;
        if (part == DCS_TIME_ANY || (value == 0 && !dcs_scan_either_mark(cell, &value))) {
            time += time_of_cell(cell, c);
        } else if (seconds_in[part] > 0) {
            time += value * seconds_in[part];
        } else if (value >= 0 && value <= 9999) {
            calendar[part] = (int)value;
            dated = true;
        } else {
            return NAN;
        }
    }
    const int year = full_year(calendar[DCS_TIME_YEAR]);
    return time + (dated ? start_of_month(year, calendar[DCS_TIME_MONTH]) : 0);
}

/* From the earliest time to the latest; NaN if one cannot be read. */
static double scan_all(const char *const *texts, size_t count, const dcs_time_part *parts,
                       size_t width, convention *c, double *times)
{
    double least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        times[i] = time_of_text(texts[i], parts, width, c);
        if (!(fabs(times[i]) < 1e300)) { /* so that differences are finite too */
            return NAN;
        }
        least = fmin(least, times[i]);
        most = fmax(most, times[i]);
    }
    return most - least;
}

bool dcs_scan_times(const char *const *texts, size_t count, const dcs_time_part *parts,
                    size_t width, double *times, const char **guessed)
{
    static const char *const orders[] = {"day, month, year", "month, day, year",
                                         "year, month, day"};
    *guessed = NULL;
    convention c = {DAY_FIRST, .packed = true};
    double span = scan_all(texts, count, parts, width, &c, times);
    if (isnan(span)) {
        c.packed = false;
        span = scan_all(texts, count, parts, width, &c, times);
    }
    if (!c.order_counts) {
        return !isnan(span);
    }
    date_order best = DAY_FIRST;
    bool disputed = false;
    for (c.order = MONTH_FIRST; c.order < ORDERS; c.order++) {
        const double other = scan_all(texts, count, parts, width, &c, times);
        disputed = disputed || islessgreater(other, span);
        if (isnan(span) || other < span) {
            best = c.order;
            span = other;
        }
    }
    c.order = best;
    *guessed = disputed ? orders[best] : NULL;
    return !isnan(scan_all(texts, count, parts, width, &c, times));
}
