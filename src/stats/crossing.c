#include "stats/crossing.h"

#include <math.h>

static double height(const dcs_curve *curve, size_t i, double margin)
{
    const dcs_estimate estimate = curve->at(curve->context, i);
    return margin != 0 ? estimate.value + margin * estimate.error : estimate.value;
}

size_t dcs_crossing_index(const dcs_curve *curve, double margin)
{
    size_t i = curve->lasting ? curve->count : 0;
    while (curve->lasting && i > 0 && height(curve, i - 1, margin) <= curve->limit) {
        i--;
    }
    while (!curve->lasting && i < curve->count && !(height(curve, i, margin) <= curve->limit)) {
        i++;
    }
    return i;
}

/* Where a line from the height `start` at the point `from` meets the limit, if it has the slope
 * that the curve with `margin` has between the points i − 1 and i. NaN unless it falls. */
static double line_root(const dcs_curve *curve, size_t from, double start, size_t i, double margin)
{
    double left = height(curve, i - 1, margin), right = height(curve, i, margin);
    double limit = curve->limit;
    double (*const straighten)(double) = curve->straighten;
    if (straighten &&
        isfinite(straighten(start) + straighten(left) + straighten(right) + straighten(limit))) {
        start = straighten(start);
        left = straighten(left);
        right = straighten(right);
        limit = straighten(limit);
    }
    const double step = curve->x[i] - curve->x[i - 1];
    return left > right ? curve->x[from] + step * (start - limit) / (left - right) : NAN;
}

/* Of the chord between the points i − 1 and i. */
static double secant_root(const dcs_curve *curve, size_t i, double margin)
{
    return line_root(curve, i - 1, height(curve, i - 1, margin), i, margin);
}

static double interpolate(const dcs_curve *curve, size_t i, double margin)
{
    if (i == curve->count) {
        return NAN;
    }
    const double root = i > 0 ? secant_root(curve, i, margin) : NAN;
    return fmin(root, curve->x[i]); /* which is x[i] if there is no root */
}

/* One end of the fine band: the lower for a negative margin. A curve that bends one way crosses
 * between the root of its chord and that of either neighbouring chord, extended. That slope is
 * uncertain too, so both edges of the band give one. With no such neighbour the curve may cross
 * anywhere in the step. */
static double fine_end(const dcs_curve *curve, size_t i, double margin)
{
    if (i == 0 || i == curve->count) {
        return i == 0 && margin < 0 ? 0 : interpolate(curve, i, margin);
    }
    double (*outer)(double, double) = margin < 0 ? fmin : fmax;
    const double chord = secant_root(curve, i, margin);
    const double before = height(curve, i - 1, margin), after = height(curve, i, margin);
    double extended = NAN;
    for (int side = -1; side <= 1; side += 2) {
        if (i > 1) {
            extended = outer(extended, line_root(curve, i - 1, before, i - 1, side * margin));
        }
        if (i + 1 < curve->count) {
            extended = outer(extended, line_root(curve, i, after, i + 1, side * margin));
        }
    }
    if (isnan(chord) || isnan(extended)) {
        return curve->x[margin < 0 ? i - 1 : i];
    }
    return fmax(curve->x[i - 1], fmin(curve->x[i], outer(chord, extended)));
}

static double x_at(const dcs_curve *curve, size_t i)
{
    return i < curve->count ? curve->x[i] : NAN;
}

dcs_crossing dcs_find_crossing(const dcs_curve *curve)
{
    const size_t first = dcs_crossing_index(curve, 0);
    const size_t low = dcs_crossing_index(curve, -DCS_Z95);
    const size_t high = dcs_crossing_index(curve, DCS_Z95);
    dcs_crossing found = {.first = x_at(curve, first),
                          .after = low == 0 ? 0 : curve->x[low - 1],
                          .by = x_at(curve, high),
                          .below_grid = low == 0,
                          .fine = interpolate(curve, first, 0),
                          .fine_low = fine_end(curve, low, -DCS_Z95),
                          .fine_high = fine_end(curve, high, DCS_Z95)};
    if (low == curve->count) {
        found.after = NAN;
    }
    /* The three curves may have been straightened differently. */
    if (found.fine_low > found.fine) {
        found.fine_low = found.fine;
    }
    if (found.fine_high < found.fine) {
        found.fine_high = found.fine;
    }
    return found;
}
