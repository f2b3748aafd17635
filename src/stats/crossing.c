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

/* Where the line through the points i − 1 and i meets the limit; NaN unless it falls. */
static double secant_root(const dcs_curve *curve, size_t i, double margin)
{
    double left = height(curve, i - 1, margin), right = height(curve, i, margin);
    double limit = curve->limit;
    if (curve->straighten &&
        isfinite(curve->straighten(left) + curve->straighten(right) + curve->straighten(limit))) {
        left = curve->straighten(left);
        right = curve->straighten(right);
        limit = curve->straighten(limit);
    }
    const double step = curve->x[i] - curve->x[i - 1];
    return left > right ? curve->x[i - 1] + step * (left - limit) / (left - right) : NAN;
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
 * between the root of its chord and that of either neighbouring chord, extended. With no such
 * neighbour it may cross anywhere in the step. */
static double fine_end(const dcs_curve *curve, size_t i, double margin)
{
    if (i == 0 || i == curve->count) {
        return i == 0 && margin < 0 ? 0 : interpolate(curve, i, margin);
    }
    double (*outer)(double, double) = margin < 0 ? fmin : fmax;
    const double chord = secant_root(curve, i, margin);
    const double extended = outer(i > 1 ? secant_root(curve, i - 1, margin) : NAN,
                                  i + 1 < curve->count ? secant_root(curve, i + 1, margin) : NAN);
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
