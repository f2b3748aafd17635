#include "decoder/coefficients.h"

#include <string.h>

#include "base/blas.h"

dcs_code dcs_coefficients_create(dcs_pool *pool, const dcs_decoder_setup *setup,
                                 dcs_coefficients *coefficients, dcs_error *error)
{
    const size_t n = setup->source->n;
    *coefficients = (dcs_coefficients){.n = n, .theta = DCS_TAKE(pool, double, n)};
    if (setup->basis == DCS_BASIS_MATRIX) {
        coefficients->harmonics = setup->source->harmonics;
        return dcs_pool_check(pool, error);
    }
    return dcs_transform_create(&coefficients->transform, setup->basis, n, NULL, pool, error);
}

double dcs_coefficients_bytes(const dcs_decoder_setup *setup)
{
    const size_t n = setup->source->n;
    return sizeof(double) * (double)n +
           (setup->basis == DCS_BASIS_MATRIX ? 0 : dcs_transform_bytes(setup->basis, n));
}

void dcs_coefficients_to_field(dcs_coefficients *coefficients, double *x)
{
    const size_t n = coefficients->n;
    double *theta = coefficients->theta;
    if (coefficients->transform) {
        dcs_synthesise(coefficients->transform, theta, x);
    } else {
        size_t used = n;
        while (used > 1 && theta[used - 1] == 0) {
            used--;
        }
        cblas_dgemv(CblasRowMajor, CblasNoTrans, (int)n, (int)used, 1, coefficients->harmonics,
                    (int)n, theta, 1, 0, x, 1);
    }
    memset(theta, 0, n * sizeof *theta);
}
