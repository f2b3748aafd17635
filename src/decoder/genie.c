/* The posterior mean for a sink that is told the true support, on which the K coefficients are
 * Gaussian with the variance E/K. */
#include <string.h>

#include "decoder/band.h"
#include "decoder/gaussian.h"

static dcs_code check(const dcs_decoder_setup *setup, dcs_error *error)
{
    return dcs_require_band(setup->source, "genie", error);
}

static dcs_decoder_needs needs(const dcs_decoder_setup *setup)
{
    return dcs_gaussian_needs(setup, setup->source->sparsity);
}

static dcs_code create(dcs_pool *pool, const dcs_decoder *decoder, const dcs_decoder_setup *setup,
                       void **state, dcs_error *error)
{
    (void)decoder;
    const size_t k = setup->source->sparsity;
    dcs_gaussian *self = *state = DCS_TAKE(pool, dcs_gaussian, 1);
    DCS_TRY(dcs_pool_check(pool, error));
    return dcs_gaussian_create(pool, setup, k, setup->source->energy / (double)k, self, error);
}

static dcs_code decode(void *state, const dcs_task *task, double *estimate, dcs_bpdn_status *status,
                       dcs_error *error)
{
    (void)status;
    dcs_gaussian *self = state;
    memcpy(self->columns, task->realisation->support, self->count * sizeof *self->columns);
    return dcs_gaussian_mean(self, task->observation, estimate, error);
}

const dcs_decoder dcs_decoder_genie = {
    .name = "genie",
    .advice = "As bayes, but told the true support; a yardstick for how well any sink could do.",
    .must_know = "what bayes does, and the true support",
    .view = DCS_VIEW_STACK,
    .yardstick = true,
    .check = check,
    .needs = needs,
    .create = create,
    .decode = decode,
};
