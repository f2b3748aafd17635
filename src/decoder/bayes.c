/* The posterior mean of a field with K coefficients in the band, each Gaussian with the variance
 * E/K. It is an exact sum over the supports where that is quick, and an approximation beyond. */
#include <math.h>

#include "decoder/coefficients.h"
#include "decoder/propagation.h"
#include "decoder/support_sum.h"

/* The sum is taken if it is no slower than this, or than the approximation. */
static const double QUICK_SECONDS = 2e-3;

/* Noise is taken to have at least this share of a coefficient's variance, so that rounding cannot
 * decide between supports. That adds about its square to the NMSE. */
static const double LEAST_NOISE = 1e-12;

typedef struct {
    dcs_band band;
    double variance;      /* E/K */
    double *matrix, *y;   /* of the sparse model */
    dcs_support_sum *sum; /* NULL if the supports are too many */
    dcs_propagation *propagation;
    dcs_coefficients coefficients;
} bayes;

static bool is_exact(dcs_band band, size_t rows)
{
    return dcs_support_sum_seconds(band, rows) <=
           fmax(QUICK_SECONDS, dcs_propagation_seconds(band, rows));
}

static dcs_code check(const dcs_decoder_setup *setup, dcs_error *error)
{
    return dcs_require_band(setup->source, "bayes", error);
}

static dcs_decoder_needs needs(const dcs_decoder_setup *setup)
{
    const dcs_band band = dcs_signal_band(setup->source);
    const size_t rows = setup->most_rows;
    const bool exact = is_exact(band, rows);
    return (dcs_decoder_needs){
        .bytes = sizeof(double) * (double)(rows + 1) * (double)(dcs_band_columns(band) + 1) +
                 dcs_coefficients_bytes(setup) +
                 (exact ? dcs_support_sum_bytes(band) : dcs_propagation_bytes(band, rows)),
        .cell_seconds =
            exact ? dcs_support_sum_seconds(band, rows) : dcs_propagation_seconds(band, rows)};
}

static dcs_code create(dcs_pool *pool, const dcs_decoder *decoder, const dcs_decoder_setup *setup,
                       void **state, dcs_error *error)
{
    (void)decoder;
    const dcs_band band = dcs_signal_band(setup->source);
    const size_t rows = setup->most_rows;
    bayes *self = *state = DCS_TAKE(pool, bayes, 1);
    DCS_TRY(dcs_pool_check(pool, error));
    *self = (bayes){.band = band,
                    .variance = setup->source->energy / (double)setup->source->sparsity,
                    .matrix = DCS_TAKE(pool, double, (rows * dcs_band_columns(band))),
                    .y = DCS_TAKE(pool, double, rows)};
    DCS_TRY(dcs_coefficients_create(pool, setup, &self->coefficients, error));
    return is_exact(band, rows)
               ? dcs_support_sum_create(pool, band, &self->sum, error)
               : dcs_propagation_create(pool, band, rows, &self->propagation, error);
}

/* Scales the noise and the coefficients to the variance 1. */
static dcs_sparse_model standardise(bayes *self, const dcs_observation *observation)
{
    const size_t columns = dcs_band_columns(self->band), n = self->coefficients.n;
    const double noise = sqrt(fmax(observation->noise_variance, LEAST_NOISE * self->variance));
    const double gain = sqrt(self->variance) / noise;
    for (size_t i = 0; i < observation->rows; i++) {
        const double *row = observation->dictionary + i * n + self->band.first;
        for (size_t j = 0; j < columns; j++) {
            self->matrix[i * columns + j] = gain * row[j];
        }
        self->y[i] = observation->y[i] / noise;
    }
    return (dcs_sparse_model){self->band, observation->rows, self->matrix, self->y};
}

static dcs_code decode(void *state, const dcs_task *task, double *estimate, dcs_bpdn_status *status,
                       dcs_error *error)
{
    (void)status;
    bayes *self = state;
    const dcs_sparse_model model = standardise(self, task->observation);
    double *mean = self->coefficients.theta + self->band.first;
    if (self->sum) {
        dcs_support_sum_mean(self->sum, &model, mean);
    } else {
        DCS_TRY(dcs_propagate(self->propagation, &model, mean, error));
    }
    for (size_t j = 0; j < dcs_band_columns(self->band); j++) {
        mean[j] *= sqrt(self->variance);
    }
    dcs_coefficients_to_field(&self->coefficients, estimate);
    return DCS_OK;
}

const dcs_decoder dcs_decoder_bayes = {
    .name = "bayes",
    .advice = "The posterior mean; the best for a synthetic signal, if K and the band are known.",
    .must_know = "the noise level, each packet's gains, K, the band and the signal's energy",
    .view = DCS_VIEW_STACK,
    .check = check,
    .needs = needs,
    .create = create,
    .decode = decode,
};
