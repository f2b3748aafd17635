#include "input/gap_codes.h"

#include <math.h>

#include "text/number.h"

/* Each with either sign. The last three are the fill values of climate models, of netCDF and of
 * rasters. */
static const double codes[] = {99,     99.9,  99.99,      327.67,      327.68, 999,     999.9,
                               999.99, 6999,  7999,       9999,        9999.9, 9999.99, 32767,
                               32768,  65535, 99999,      99999.9,     999999, 9999999, 2147483647,
                               1e20,   1e30,  9.96921e36, 3.4028235e38};

enum { CODES = sizeof codes / sizeof *codes };

/* The place of `value` among the codes and then their negatives, or SIZE_MAX. */
static size_t find_code(double value)
{
    const double size = fabs(value);
    for (size_t i = 0; i < CODES && size >= codes[i] * (1 - 1e-6); i++) {
        if (size <= codes[i] * (1 + 1e-6) && (size > 1e7 || fabs(size - codes[i]) < 0.01)) {
            return i + (value < 0 ? CODES : 0);
        }
    }
    return SIZE_MAX;
}

bool dcs_is_gap_code(double value)
{
    return find_code(value) != SIZE_MAX;
}

typedef struct {
    double least, most;
} range;

/* A pressure of 999.9 among 1010s is a reading, and so is a signal of -99 dBm among -70s. A code is
 * over three times the size of any other value, or negative and well below values that are not. */
static bool is_surely_code(double value, range others)
{
    const double size = fmax(fabs(others.least), fabs(others.most));
    return (others.least > others.most && fabs(value) >= 999) || fabs(value) > 3 * size ||
           (value < 0 && others.most > 0 &&
            others.least - value > (others.most - others.least) / 4 && value < 1.5 * others.least);
}

dcs_listing dcs_take_gap_codes(dcs_readings *readings)
{
    const size_t count = readings->snapshots * readings->nodes;
    double *values = readings->values;
    range others = {INFINITY, -INFINITY};
    for (size_t i = 0; i < count; i++) {
        if ((values[i] < others.least || values[i] > others.most) && !dcs_is_gap_code(values[i])) {
            others = (range){fmin(others.least, values[i]), fmax(others.most, values[i])};
        }
    }
    bool seen[2 * CODES] = {false};
    for (size_t i = 0; i < count; i++) {
        const bool outside = values[i] < others.least || values[i] > others.most;
        if (outside && is_surely_code(values[i], others)) {
            seen[find_code(values[i])] = true;
            values[i] = NAN;
        }
    }
    dcs_listing taken = {0};
    for (size_t i = 0; i < sizeof seen / sizeof *seen; i++) {
        if (seen[i]) {
            dcs_listing_add(&taken, dcs_format_real(i < CODES ? codes[i] : -codes[i - CODES]).text);
        }
    }
    return taken;
}

/* `end` is the lowest or the highest value, and `far` the other of the two. It stands apart if it
 * outnumbers the values in the quarter of the range next to it, and those are few. */
static void note_if_apart(const dcs_readings *readings, double end, double far, dcs_note *note)
{
    const size_t count = readings->snapshots * readings->nodes;
    size_t same = 0, near = 0, opposite = 0, first = 0;
    for (size_t i = count; i-- > 0;) {
        const double value = readings->values[i];
        first = value == end ? i : first;
        same += value == end;
        near += value != end && fabs(value - end) < fabs(far - end) / 4;
        opposite += value == far;
    }
    const size_t others = count - same;
    const bool suspect = dcs_is_gap_code(end) ? 2 * same <= count || opposite < others
                                              : (end == 0 || same >= 3) && others - opposite >= 8;
    if (suspect && near < same && 10 * near < others) {
        const dcs_numeral shown = dcs_format_real(end);
        dcs_note_add(note,
                     "%s: %zu value%s of %s, from line %zu on, stand%s apart from the others; if "
                     "%s, set missing = %s",
                     readings->name, same, same == 1 ? "" : "s", end == 0 ? "zero" : shown.text,
                     readings->lines[first / readings->nodes], same == 1 ? "s" : "",
                     same == 1 ? "it is a gap" : "they are gaps", shown.text);
    }
}

void dcs_note_doubtful_values(const dcs_readings *readings, dcs_note *note)
{
    range all = {INFINITY, -INFINITY};
    for (size_t i = 0; i < readings->snapshots * readings->nodes; i++) {
        const double value = readings->values[i];
        all = (range){value < all.least ? value : all.least, value > all.most ? value : all.most};
    }
    note_if_apart(readings, all.least, all.most, note);
    note_if_apart(readings, all.most, all.least, note);
}
