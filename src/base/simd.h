/* For hot loops outside the solver, which has kernels of its own. */
#ifndef DCS_BASE_SIMD_H
#define DCS_BASE_SIMD_H

#include <stdint.h> /* for __GLIBC__ */

/* Compiles a function a second time for AVX2, and lets the loader pick. That does not fuse
 * multiplications and additions, so both give the same bits. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define DCS_WIDE_VECTORS __attribute__((target_clones("avx2", "default")))
#else
#define DCS_WIDE_VECTORS
#endif

#endif
