#include "decoder/gaussian.h"

#include <math.h>

dcs_code dcs_gaussian_create(dcs_pool *pool, const dcs_decoder_setup *setup, size_t count,
                             double variance, dcs_gaussian *gaussian, dcs_error *error)
{
    *gaussian = (dcs_gaussian){.count = count,
                               .columns = DCS_TAKE(pool, uint32_t, count),
                               .deviation = DCS_TAKE(pool, double, count)};
    DCS_TRY(dcs_ridge_create(pool, setup->most_rows, count, &gaussian->ridge, error));
    for (size_t j = 0; j < count; j++) {
        gaussian->deviation[j] = sqrt(variance);
    }
    return dcs_coefficients_create(pool, setup, &gaussian->coefficients, error);
}

dcs_decoder_needs dcs_gaussian_needs(const dcs_decoder_setup *setup, size_t count)
{
    return (dcs_decoder_needs){.bytes = (sizeof(uint32_t) + sizeof(double)) * (double)count +
                                        dcs_ridge_bytes(setup->most_rows, count) +
                                        dcs_coefficients_bytes(setup),
                               .cell_seconds = dcs_ridge_seconds(setup->most_rows, count)};
}

dcs_code dcs_gaussian_mean(dcs_gaussian *gaussian, const dcs_observation *observation,
                           double *estimate, dcs_error *error)
{
    const size_t count = gaussian->count, n = gaussian->coefficients.n;
    const double scale = 1 / sqrt(observation->noise_variance);
    dcs_ridge *ridge = &gaussian->ridge;
    for (size_t i = 0; i < observation->rows; i++) {
        const double *row = observation->dictionary + i * n;
        for (size_t j = 0; j < count; j++) {
            ridge->matrix[i * count + j] =
                row[gaussian->columns[j]] * gaussian->deviation[j] * scale;
        }
        ridge->y[i] = observation->y[i] * scale;
    }
    DCS_TRY(dcs_ridge_solve(ridge, observation->rows, error));
    for (size_t j = 0; j < count; j++) {
        gaussian->coefficients.theta[gaussian->columns[j]] =
            ridge->mean[j] * gaussian->deviation[j];
    }
    dcs_coefficients_to_field(&gaussian->coefficients, estimate);
    return DCS_OK;
}
