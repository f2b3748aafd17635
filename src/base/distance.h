/* The squared distance between two vectors. */
#ifndef DCS_BASE_DISTANCE_H
#define DCS_BASE_DISTANCE_H

#include <stddef.h>

/* ‖a − b‖², for `count` values each. */
static inline double dcs_squared_distance(size_t count, const double *a, const double *b)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += (a[i] - b[i]) * (a[i] - b[i]);
    }
    return sum;
}

#endif
