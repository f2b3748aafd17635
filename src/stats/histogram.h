/* Histograms of positive doubles, for quantiles that do not depend on the order of the samples.
 *
 * A value's bin number is its exponent and the first five bits of its mantissa: 32 bins an octave.
 * The engine bins squared norms, so a bin spans 0.8% to 1.6% of a norm, and a quantile is
 * interpolated within it. Values beyond either end are counted in the bin at that end. */
#ifndef DCS_STATS_HISTOGRAM_H
#define DCS_STATS_HISTOGRAM_H

#include <stdint.h>
#include <string.h>

enum { DCS_BIN_SHIFT = 47 };

typedef struct {
    size_t first, count; /* bin numbers */
} dcs_bins;

/* Whole octaves that cover `low` to `high`. */
dcs_bins dcs_bins_covering(double low, double high);

/* The place in a histogram of a value that is not negative or NaN. */
static inline size_t dcs_bin_of(dcs_bins bins, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    const size_t number = bits >> DCS_BIN_SHIFT;
    const size_t place = number > bins.first ? number - bins.first : 0;
    return place < bins.count ? place : bins.count - 1;
}

/* The width of the bin that holds such a value. */
double dcs_bin_width(dcs_bins bins, double value);

/* The value below which `rank` of the samples lie, for 0 < rank ≤ their number. It is NaN in the
 * first bin and infinite in the last, whose samples may lie anywhere beyond. */
double dcs_histogram_value(dcs_bins bins, const uint32_t *counts, double rank);

/* The number of samples above a value that is not negative or NaN, interpolated within its bin. */
double dcs_histogram_above(dcs_bins bins, const uint32_t *counts, double value);

#endif
