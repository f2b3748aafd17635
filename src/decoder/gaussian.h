/* The posterior mean of a field whose coefficients are independent and Gaussian on a given set of
 * the basis's columns, and 0 elsewhere. */
#ifndef DCS_DECODER_GAUSSIAN_H
#define DCS_DECODER_GAUSSIAN_H

#include "decoder/coefficients.h"
#include "decoder/ridge.h"

typedef struct {
    size_t count;
    uint32_t *columns; /* `count` distinct columns, which the caller fills */
    double *deviation; /* the prior standard deviation of each */
    dcs_ridge ridge;
    dcs_coefficients coefficients;
} dcs_gaussian;

/* Gives every column the prior `variance`, which the caller may change through `deviation`. The
 * arrays live in the pool. Fails only for want of memory. */
dcs_code dcs_gaussian_create(dcs_pool *pool, const dcs_decoder_setup *setup, size_t count,
                             double variance, dcs_gaussian *gaussian, dcs_error *error);
dcs_decoder_needs dcs_gaussian_needs(const dcs_decoder_setup *setup, size_t count);

/* Fills N values of `estimate` from a stacked observation. Fails as dcs_ridge_solve does. */
dcs_code dcs_gaussian_mean(dcs_gaussian *gaussian, const dcs_observation *observation,
                           double *estimate, dcs_error *error);

#endif
