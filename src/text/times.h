/* The times of a table's rows, as numbers that can be ordered and interpolated.
 *
 * A time is a plain number, or a date, a clock time or both: 2014-01-31T06:00:00+01:00,
 * 31.01.2014 06:00, 1/31/14 6:00 AM, 31 Jan 2014, 20140131060000. It may be spread over several
 * cells. A year of two digits lies from 1950 to 2049. */
#ifndef DCS_TEXT_TIMES_H
#define DCS_TEXT_TIMES_H

#include <stdbool.h>
#include <stddef.h>

/* What a cell holds of a time, as the name of its column tells. */
typedef enum {
    DCS_TIME_ANY,
    DCS_TIME_YEAR,
    DCS_TIME_MONTH,
    DCS_TIME_DAY,
    DCS_TIME_HOUR,
    DCS_TIME_MINUTE,
    DCS_TIME_SECOND,
    DCS_TIME_PARTS
} dcs_time_part;

/* Whether `cell` is a date, a clock time or both. A plain number is neither. */
bool dcs_is_date_or_clock(const char *cell);

/* Whether `cell` is a date without separators, as in 20140131 and 20140131060000. */
bool dcs_is_packed_date(const char *cell);

/* Reads `count` texts into as many finite `times`, and says whether it could read them all. A text
 * is `width` cells with "\n" between them, which hold `parts`. Dates and clock times come out in
 * seconds.
 *
 * All dates have day, month and year in one order. Where several fit, as with 01/02/2014, the one
 * that keeps the dates closest together is taken, and `guessed` gets it in words; otherwise NULL.
 */
bool dcs_scan_times(const char *const *texts, size_t count, const dcs_time_part *parts,
                    size_t width, double *times, const char **guessed);

#endif
