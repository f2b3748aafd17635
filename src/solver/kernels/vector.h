/* Vectors of DCS_VECTOR doubles, in the vector types of GCC and Clang. Every operation has a form
 * for any width; four also name AVX's instruction, which the compiler does not find by itself. */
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

/* As many floats as a vector has doubles, and as many as fill its register. */
typedef float floats __attribute__((vector_size(DCS_VECTOR * sizeof(float)), aligned(4)));
typedef float wide_floats __attribute__((vector_size(DCS_VECTOR * sizeof(double)), aligned(4)));

INLINE vector load(const double *from)
{
    return *(const vector *)from;
}

INLINE void store(double *to, vector v)
{
    *(vector *)to = v;
}

INLINE vector load_floats(const float *from)
{
#if DCS_VECTOR == 4 && defined(__AVX__) && !defined(__clang__)
    return __builtin_ia32_cvtps2pd256(*(const floats *)from);
#else
    return __builtin_convertvector(*(const floats *)from, vector);
#endif
}

INLINE void store_floats(float *to, vector v)
{
    *(floats *)to = __builtin_convertvector(v, floats);
}

INLINE vector splat(double value)
{
    return value - (vector){0};
}

INLINE vector choose(mask condition, vector yes, vector no)
{
    return (vector)(((mask)yes & condition) | ((mask)no & ~condition));
}

/* Both give b where either is NaN. */
INLINE vector larger(vector a, vector b)
{
#if DCS_VECTOR == 4 && defined(__AVX__)
    return __builtin_ia32_maxpd256(a, b);
#else
    return choose((mask)(a > b), a, b);
#endif
}

INLINE vector smaller(vector a, vector b)
{
#if DCS_VECTOR == 4 && defined(__AVX__)
    return __builtin_ia32_minpd256(a, b);
#else
    return choose((mask)(a < b), a, b);
#endif
}

INLINE vector magnitude(vector v)
{
    return (vector)((mask)v & INT64_MAX);
}

INLINE vector reversed(vector v)
{
    vector result = v;
    UNROLL
    for (size_t i = 0; i < VECTOR; i++) {
        result[i] = v[VECTOR - 1 - i];
    }
    return result;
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

/* Bit i is set if entry i is. */
INLINE unsigned bits_of(mask condition)
{
#if DCS_VECTOR == 4 && defined(__AVX__)
    return (unsigned)__builtin_ia32_movmskpd256((vector)condition);
#else
    int64_t bits = 0;
    for (size_t i = 0; i < VECTOR; i++) {
        bits |= condition[i] & (INT64_C(1) << i);
    }
    return (unsigned)bits;
#endif
}

INLINE bool any(mask condition)
{
    return bits_of(condition) != 0;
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
