#include "stats/histogram.h"

#include <math.h>

enum { BINS_AN_OCTAVE = 32, EXPONENT_BIAS = 1023 };

dcs_bins dcs_bins_covering(double low, double high)
{
    const size_t first = (size_t)EXPONENT_BIAS + (size_t)ilogb(low);
    const size_t end = (size_t)EXPONENT_BIAS + (size_t)ilogb(high) + 1;
    return (dcs_bins){BINS_AN_OCTAVE * first, BINS_AN_OCTAVE * (end - first)};
}

static double lower_edge(size_t number)
{
    const uint64_t bits = (uint64_t)number << DCS_BIN_SHIFT;
    double edge;
    memcpy(&edge, &bits, sizeof edge);
    return edge;
}

double dcs_bin_width(dcs_bins bins, double value)
{
    const size_t number = bins.first + dcs_bin_of(bins, value);
    return lower_edge(number + 1) - lower_edge(number);
}

double dcs_histogram_value(dcs_bins bins, const uint32_t *counts, double rank)
{
    uint64_t below = 0;
    const uint64_t needed = (uint64_t)ceil(rank);
    for (size_t place = 0; place + 1 < bins.count; place++) {
        if (below + counts[place] >= needed) {
            const double low = lower_edge(bins.first + place);
            const double high = lower_edge(bins.first + place + 1);
            return place == 0 ? NAN : low + (high - low) * (rank - (double)below) / counts[place];
        }
        below += counts[place];
    }
    return INFINITY;
}

double dcs_histogram_above(dcs_bins bins, const uint32_t *counts, double value)
{
    const size_t own = dcs_bin_of(bins, value);
    const double low = lower_edge(bins.first + own), high = lower_edge(bins.first + own + 1);
    double above = counts[own] * fmax(0, fmin(1, (high - value) / (high - low)));
    for (size_t place = own + 1; place < bins.count; place++) {
        above += counts[place];
    }
    return above;
}
