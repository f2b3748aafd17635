/* The best linear estimate of a field with the mean μ and the covariance C, from y = Vx + noise:
 *
 *     x̂ = μ + CVᵀ(VCVᵀ + σ²I)⁻¹(y − Vμ).
 *
 * A synthetic signal has μ = 0, and a C that is diagonal in the basis. A measured field is cut into
 * its first and second half, and a snapshot of one is decoded with the prior of the other. */
#include <math.h>
#include <string.h>

#include "base/blas.h"
#include "decoder/band.h"
#include "decoder/field_prior.h"
#include "decoder/gaussian.h"

enum { FEWEST_SNAPSHOTS = 4 }; /* a covariance takes two, and each half needs one */

static const double PRODUCT_FLOPS_PER_SECOND = 3e10;

typedef struct {
    size_t n;
    size_t second_half;        /* its first snapshot; 0 for synthetic signals */
    dcs_field_prior priors[2]; /* learnt from each half */
    dcs_ridge ridge;
    double *row_scale;
    dcs_gaussian band; /* for synthetic signals */
} lmmse;

/* The rows of the larger of the two priors' factors. */
static size_t most_rank(const dcs_source *source)
{
    const size_t half = (source->snapshots + 1) / 2;
    return half < source->n ? half : source->n;
}

static dcs_code check(const dcs_decoder_setup *setup, dcs_error *error)
{
    const size_t snapshots = setup->source->snapshots;
    if (snapshots > 0 && snapshots < FEWEST_SNAPSHOTS) {
        return DCS_REFUSE(error,
                          "lmmse learns a covariance from each half of the field's snapshots, so "
                          "it needs at least %d, and the field has %zu; add snapshots, or use "
                          "joint, which learns nothing",
                          FEWEST_SNAPSHOTS, snapshots);
    }
    return DCS_OK;
}

static dcs_decoder_needs needs(const dcs_decoder_setup *setup)
{
    const dcs_source *source = setup->source;
    if (source->snapshots == 0) {
        return dcs_gaussian_needs(setup, dcs_band_columns(dcs_signal_band(source)));
    }
    const size_t rows = setup->most_rows, rank = most_rank(source);
    const double product_flops = 2 * (double)rows * (double)rank * (double)source->n;
    return (dcs_decoder_needs){.bytes = 2 * dcs_field_prior_bytes(source->n, rank) +
                                        dcs_ridge_bytes(rows, rank) + sizeof(double) * (double)rows,
                               .cell_seconds = product_flops / PRODUCT_FLOPS_PER_SECOND +
                                               dcs_ridge_seconds(rows, rank)};
}

/* A coefficient has the variance E/K, times the chance that it is in the support. */
static dcs_code take_signal_model(lmmse *self, dcs_pool *pool, const dcs_decoder_setup *setup,
                                  dcs_error *error)
{
    const dcs_source *source = setup->source;
    const dcs_band band = dcs_signal_band(source);
    DCS_TRY(dcs_gaussian_create(pool, setup, dcs_band_columns(band),
                                source->energy / (double)source->sparsity, &self->band, error));
    for (size_t j = 0; j < self->band.count; j++) {
        self->band.columns[j] = (uint32_t)(band.first + j);
        if (j >= band.fixed) {
            self->band.deviation[j] *= sqrt((double)band.active / (double)band.groups);
        }
    }
    return DCS_OK;
}

static dcs_code learn_field(lmmse *self, dcs_pool *pool, const dcs_decoder_setup *setup,
                            dcs_error *error)
{
    const dcs_source *source = setup->source;
    const size_t n = self->n = source->n, half = self->second_half = source->snapshots / 2;
    DCS_TRY(dcs_field_prior_learn(pool, n, half, source->field, &self->priors[0], error));
    DCS_TRY(dcs_field_prior_learn(pool, n, source->snapshots - half, source->field + half * n,
                                  &self->priors[1], error));
    self->row_scale = DCS_TAKE(pool, double, setup->most_rows);
    return dcs_ridge_create(pool, setup->most_rows, most_rank(source), &self->ridge, error);
}

static dcs_code create(dcs_pool *pool, const dcs_decoder *decoder, const dcs_decoder_setup *setup,
                       void **state, dcs_error *error)
{
    (void)decoder;
    lmmse *self = *state = DCS_TAKE(pool, lmmse, 1);
    DCS_TRY(dcs_pool_check(pool, error));
    return (setup->source->snapshots > 0 ? learn_field : take_signal_model)(self, pool, setup,
                                                                            error);
}

/* Write x = μ + Fᵀu + w, where w is the prior's white part. The rows of V are orthogonal, so Vw is
 * further noise that is independent from row to row, and scaling the rows leaves a ridge problem
 * in u. Its residual then gives the mean of w. */
static dcs_code decode_snapshot(lmmse *self, const dcs_field_prior *prior,
                                const dcs_observation *observation, double *estimate,
                                dcs_error *error)
{
    const int rows = (int)observation->rows, n = (int)self->n, rank = (int)prior->rank;
    const double *v = observation->matrix;
    dcs_ridge *ridge = &self->ridge;
    ridge->columns = prior->rank;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, rows, rank, n, 1, v, n, prior->factor, n,
                0, ridge->matrix, rank);
    for (size_t i = 0; i < observation->rows; i++) {
        const double *row = v + i * self->n;
        const double noise =
            observation->noise_variance + prior->white * cblas_ddot(n, row, 1, row, 1);
        const double scale = self->row_scale[i] = 1 / sqrt(noise);
        cblas_dscal(rank, scale, ridge->matrix + i * prior->rank, 1);
        ridge->y[i] = scale * (observation->y[i] - cblas_ddot(n, row, 1, prior->mean, 1));
    }
    DCS_TRY(dcs_ridge_solve(ridge, observation->rows, error));

    memcpy(estimate, prior->mean, self->n * sizeof *estimate);
    cblas_dgemv(CblasRowMajor, CblasTrans, rank, n, 1, prior->factor, n, ridge->mean, 1, 1,
                estimate, 1);
    for (size_t i = 0; i < observation->rows; i++) {
        const double residual =
            ridge->y[i] - cblas_ddot(rank, ridge->matrix + i * prior->rank, 1, ridge->mean, 1);
        cblas_daxpy(n, prior->white * self->row_scale[i] * residual, v + i * self->n, 1, estimate,
                    1);
    }
    return DCS_OK;
}

static dcs_code decode(void *state, const dcs_task *task, double *estimate, dcs_bpdn_status *status,
                       dcs_error *error)
{
    (void)status;
    lmmse *self = state;
    if (self->second_half == 0) {
        return dcs_gaussian_mean(&self->band, task->observation, estimate, error);
    }
    const size_t other_half = task->realisation->snapshot < self->second_half ? 1 : 0;
    return decode_snapshot(self, &self->priors[other_half], task->observation, estimate, error);
}

const dcs_decoder dcs_decoder_lmmse = {
    .name = "lmmse",
    .advice = "The best linear estimate; pick it for a measured field, whose covariance it learns.",
    .must_know = "the noise level, each packet's gains, and the field's mean and covariance",
    .view = DCS_VIEW_STACK,
    .check = check,
    .needs = needs,
    .create = create,
    .decode = decode,
};
