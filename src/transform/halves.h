/* The product with a tabulated DFT or DCT basis, in half the operations.
 *
 * Each basis vector is even or odd under a reflection: j → N − 1 − j for the DCT, and j → N − j
 * modulo N for the DFT. The even ones see only a signal plus its reflection, and the odd ones the
 * signal minus it. Both of those are settled by their first half. */
#ifndef DCS_TRANSFORM_HALVES_H
#define DCS_TRANSFORM_HALVES_H

#include <stdbool.h>

#include "base/pool.h"

typedef struct {
    size_t n;
    size_t shift;    /* 1 for the DFT, whose entry 0 is its own reflection; 0 for the DCT */
    size_t half;     /* the entries up to the middle; there are as many even vectors */
    double *vectors; /* N×half: the even ones, then the odd ones */
    double *scratch;
} dcs_halves;

/* For the N×N `vectors`, one a row in the order of basis.h. Fails only for want of memory. */
dcs_code dcs_halves_create(dcs_halves *halves, bool dft, size_t n, const double *vectors,
                           dcs_pool *pool, dcs_error *error);
double dcs_halves_bytes(size_t n);

/* As dcs_analyse, for up to N signals. */
void dcs_halves_analyse(dcs_halves *halves, size_t count, const double *x, double *theta);

#endif
