#include "simulate/trial.h"

#include <math.h>
#include <stdlib.h>

/* Histograms outgrow the caches. A cell this far ahead is likely to fall in a nearby bin. */
enum { LOOKAHEAD = 4 };

struct dcs_trial {
    const dcs_model *model;
    dcs_sink *sink;
    const dcs_delivery *delivery;
    dcs_tally *tally;
    double baseline[DCS_MAX_DECODERS]; /* the ideal sink's distance */
};

dcs_code dcs_trial_create(dcs_trial **trial, const dcs_model *model, dcs_tick tick,
                          dcs_error *error)
{
    dcs_trial *made = *trial = calloc(1, sizeof *made);
    if (!made) {
        return DCS_OUT_OF_MEMORY(error, "out of memory");
    }
    made->model = model;
    DCS_TRY(dcs_sink_create(&made->sink, model, tick, error));
    made->delivery = dcs_sink_delivery(made->sink);
    return DCS_OK;
}

void dcs_trial_destroy(dcs_trial *trial)
{
    if (trial) {
        dcs_sink_destroy(trial->sink);
        free(trial);
    }
}

dcs_sink *dcs_trial_sink(dcs_trial *trial)
{
    return trial->sink;
}

static void tally_disturbances(const dcs_trial *trial)
{
    dcs_tally *tally = trial->tally;
    const double ideal = dcs_disturbance(trial->delivery, DCS_IDEAL_CELL);
    for (size_t cell = 0; cell < tally->cells; cell++) {
        double value = dcs_disturbance(trial->delivery, cell);
        if (isnan(value)) {
            tally->diverged[cell]++;
            value = INFINITY;
        } else {
            dcs_moments_add(&tally->disturbance[cell], value, ideal);
        }
        uint32_t *count =
            tally->histograms + cell * tally->bins.count + dcs_bin_of(tally->bins, value);
        if (cell + LOOKAHEAD < tally->cells) {
            __builtin_prefetch(count + LOOKAHEAD * tally->bins.count);
        }
        ++*count;
    }
}

static void tally_decoding(void *context, size_t d, size_t cell, const dcs_decoded *decoded,
                           const double *estimate)
{
    (void)estimate;
    dcs_trial *trial = context;
    const double distance = decoded->distance / trial->model->source.energy;
    const double nmse = decoded->distance / trial->delivery->realisation.energy;
    if (cell == DCS_IDEAL_CELL) {
        trial->baseline[d] = distance;
    }
    dcs_decoding_sums *sums = &trial->tally->sums[d * trial->tally->cells + cell];
    dcs_decoding_counts *counts = &trial->tally->counts[d * trial->tally->cells + cell];
    dcs_moments_add(&sums->distance, distance, trial->baseline[d]);
    dcs_sum_add(&sums->nmse, nmse);
    dcs_sum_add(&sums->nmse_squares, nmse * nmse);
    counts->outages += nmse > trial->model->parameters.target_nmse;
    if (!isnan(decoded->misfit)) {
        const bool certified = decoded->status == DCS_BPDN_CERTIFIED;
        dcs_sum_add(&sums->epsilon, isnan(decoded->epsilon) ? 0 : decoded->epsilon);
        counts->covered += decoded->misfit <= decoded->epsilon;
        counts->zeros += certified && decoded->zero;
        counts->unconverged += !certified;
    }
}

dcs_code dcs_trial_run(dcs_trial *trial, uint64_t index, dcs_tally *tally, dcs_error *error)
{
    const dcs_draws draws = {trial->model->parameters.seed, (uint32_t)index, .pilot = false};
    const dcs_listener listener = {.decoded = tally_decoding, .context = trial};
    trial->tally = tally;
    DCS_TRY(dcs_sink_receive(trial->sink, draws, listener, error));
    tally_disturbances(trial);
    const dcs_solve_counts solves = dcs_sink_take_counts(trial->sink);
    dcs_sum_add(&tally->solves[DCS_SOLVES_ADMM], (double)solves.admm);
    dcs_sum_add(&tally->solves[DCS_SOLVES_NEWTON], (double)solves.newton);
    dcs_sum_add(&tally->solves[DCS_SOLVES_INTERIOR], (double)solves.interior);
    return DCS_OK;
}
