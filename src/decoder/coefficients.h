/* The coefficients θ of an estimate, and the way from them to the field x = Bθ. */
#ifndef DCS_DECODER_COEFFICIENTS_H
#define DCS_DECODER_COEFFICIENTS_H

#include "decoder/decoder.h"

typedef struct {
    size_t n;
    double *theta;            /* N values, which the caller fills */
    const double *harmonics;  /* B, if it is a matrix: the source's own, not a copy */
    dcs_transform *transform; /* if it is not */
} dcs_coefficients;

/* The arrays live in the pool. Fails only for want of memory. */
dcs_code dcs_coefficients_create(dcs_pool *pool, const dcs_decoder_setup *setup,
                                 dcs_coefficients *coefficients, dcs_error *error);
double dcs_coefficients_bytes(const dcs_decoder_setup *setup);

/* Fills N values of x, and sets θ back to 0, as it is at first. */
void dcs_coefficients_to_field(dcs_coefficients *coefficients, double *x);

#endif
