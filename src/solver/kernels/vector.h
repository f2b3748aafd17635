/* Vectors of DCS_VECTOR doubles, in the vector types of GCC and Clang. There are no intrinsics: the
 * compiler turns the loops over entries into single instructions. */
#ifndef DCS_SOLVER_KERNELS_VECTOR_H
#define DCS_SOLVER_KERNELS_VECTOR_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 16")

static const size_t VECTOR = DCS_VECTOR;

typedef double vector __attribute__((vector_size(DCS_VECTOR * sizeof(double)), aligned(8)));
typedef int64_t mask __attribute__((vector_size(DCS_VECTOR * sizeof(double)), aligned(8)));

INLINE vector load(const double *from)
{
    return *(const vector *)from;
}

INLINE void store(double *to, vector v)
{
    *(vector *)to = v;
}

INLINE vector splat(double value)
{
    return value - (vector){0};
}

INLINE vector choose(mask condition, vector yes, vector no)
{
    return (vector)(((mask)yes & condition) | ((mask)no & ~condition));
}

/* b where either is NaN. */
INLINE vector larger(vector a, vector b)
{
    return choose((mask)(a > b), a, b);
}

INLINE vector root(vector v)
{
    double entries[DCS_VECTOR];
    store(entries, v);
    for (size_t i = 0; i < VECTOR; i++) {
        entries[i] = sqrt(entries[i]);
    }
    return load(entries);
}

INLINE bool any(mask condition)
{
    int64_t bits = 0;
    for (size_t i = 0; i < VECTOR; i++) {
        bits |= condition[i];
    }
    return bits != 0;
}

INLINE double total(vector v)
{
    double sum = v[0] + v[VECTOR / 2];
    for (size_t i = 1; i < VECTOR / 2; i++) {
        sum += v[i] + v[i + VECTOR / 2];
    }
    return sum;
}

INLINE double greatest(vector v)
{
    double found = v[0];
    for (size_t i = 1; i < VECTOR; i++) {
        found = v[i] > found ? v[i] : found;
    }
    return found;
}

#endif
