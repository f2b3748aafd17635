/* The squared distance between two vectors. */
#ifndef DCS_BASE_DISTANCE_H
#define DCS_BASE_DISTANCE_H

#include <stddef.h>

/* ‖a − b‖², for `count` values each. */
static inline double dcs_squared_distance(size_t count, const double *a, const double *b)
{
    double sums[4] = {0}; /* four, so that no addition waits for the one before */
    const size_t whole = count - count % 4;
    for (size_t i = 0; i < whole; i += 4) {
        for (size_t j = 0; j < 4; j++) {
            sums[j] += (a[i + j] - b[i + j]) * (a[i + j] - b[i + j]);
        }
    }
    for (size_t i = whole; i < count; i++) {
        sums[0] += (a[i] - b[i]) * (a[i] - b[i]);
    }
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

#endif
