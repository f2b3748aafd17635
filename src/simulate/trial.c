#include "simulate/trial.h"

#include <math.h>
#include <stdlib.h>

#include "simulate/pilot.h"
#include "solver/internal.h"

/* Problems for one call of the solver: enough to keep its lanes full, and few enough to stay in
 * cache. A batch is cut down to whole runs over I, along which answers change little. */
enum { BATCH = 2048 };

struct dcs_trial {
    dcs_pool pool;
    const dcs_model *model;
    dcs_delivery delivery;
    dcs_sink sink;
    dcs_tally *tally;
    double baseline[DCS_DECODER_COUNT]; /* the ideal sink's distance */
    double misfit[BATCH], epsilon[BATCH], distance[BATCH];
    dcs_bpdn_info info[BATCH];
};

dcs_code dcs_trial_create(dcs_trial **trial, const dcs_model *model, dcs_tick tick,
                          dcs_error *error)
{
    dcs_pool pool = {0};
    dcs_trial *made = *trial = DCS_TAKE(&pool, dcs_trial, 1);
    DCS_TRY(dcs_pool_check(&pool, error));
    made->pool = pool;
    made->model = model;
    DCS_TRY(dcs_delivery_create(&made->pool, model, tick, &made->delivery, error));
    return dcs_sink_create(&made->pool, &made->delivery, &made->sink, error);
}

void dcs_trial_destroy(dcs_trial *trial)
{
    if (trial) {
        dcs_bpdn_destroy(trial->sink.solver);
        dcs_pool pool = trial->pool;
        dcs_pool_release(&pool);
    }
}

/* ‖u‖²/Nσ². */
static double disturbance(const dcs_trial *trial, size_t cell)
{
    return dcs_squared_misfit(&trial->delivery, cell, trial->delivery.scene.target) /
           ((double)trial->model->parameters.nodes * trial->model->noise_variance);
}

static void tally_disturbances(const dcs_trial *trial)
{
    dcs_tally *tally = trial->tally;
    const double ideal = disturbance(trial, DCS_IDEAL_CELL);
    for (size_t cell = 0; cell < tally->cells; cell++) {
        double value = disturbance(trial, cell);
        if (isnan(value)) {
            tally->diverged[cell]++;
            value = INFINITY;
        } else {
            dcs_moments_add(&tally->disturbance[cell], value, ideal);
        }
        tally->histograms[cell * tally->bins.count + dcs_bin_of(tally->bins, value)]++;
    }
}

/* Where consensus has diverged the sink has nothing to solve, and its answer counts as x* = 0. */
static void tally_decoding(dcs_trial *trial, size_t d, size_t cell, size_t i)
{
    const double distance = trial->distance[i] / trial->model->source.energy;
    const double nmse = trial->distance[i] / trial->delivery.scene.energy;
    if (cell == DCS_IDEAL_CELL) {
        trial->baseline[d] = distance;
    }
    dcs_decoding_sums *sums = &trial->tally->sums[d * trial->tally->cells + cell];
    dcs_decoding_counts *counts = &trial->tally->counts[d * trial->tally->cells + cell];
    dcs_moments_add(&sums->distance, distance, trial->baseline[d]);
    dcs_sum_add(&sums->nmse, nmse);
    dcs_sum_add(&sums->nmse_squares, nmse * nmse);
    counts->outages += nmse > trial->model->parameters.target_nmse;
    if (!isnan(trial->misfit[i])) {
        const bool certified = trial->info[i].status == DCS_BPDN_CERTIFIED;
        dcs_sum_add(&sums->epsilon, trial->epsilon[i]);
        counts->covered += trial->misfit[i] <= trial->epsilon[i];
        counts->zeros += certified && trial->info[i].objective == 0;
        counts->unconverged += !certified;
    }
}

/* Solves the cells from `first` on for decoder d, with the matrix that the sink has assumed. */
static dcs_code decode(dcs_trial *trial, size_t d, size_t first, size_t count, dcs_error *error)
{
    for (size_t i = 0; i < count; i++) {
        const dcs_evidence evidence = dcs_sink_evidence(&trial->sink, first + i);
        trial->misfit[i] = evidence.misfit;
        trial->epsilon[i] = trial->model->grid.decoders[d]->epsilon(&evidence);
    }
    const double *y = trial->delivery.y + first * trial->model->parameters.measurements;
    DCS_TRY(dcs_bpdn_distances(trial->sink.solver, count, y, trial->epsilon,
                               trial->delivery.scene.x, trial->distance, trial->info, error));
    for (size_t i = 0; i < count; i++) {
        tally_decoding(trial, d, first + i, i);
    }
    dcs_tick_now(trial->delivery.tick);
    return DCS_OK;
}

/* All cells share A, so it is factored once and they are solved in batches. */
static dcs_code decode_blind(dcs_trial *trial, dcs_error *error)
{
    const dcs_grid *grid = &trial->model->grid;
    const size_t run = grid->I.count < BATCH ? grid->I.count : BATCH;
    bool factored = false;
    for (size_t d = 0; d < grid->decoder_count; d++) {
        if (grid->decoders[d]->knows_gains) {
            continue;
        }
        if (!factored) {
            DCS_TRY(dcs_sink_assume(&trial->sink, NULL, error));
            factored = true;
        }
        for (size_t first = 0, end; first < grid->cells; first = end) {
            end = first + BATCH < grid->cells ? first + BATCH : grid->cells;
            if (end < grid->cells && end > grid->first[DCS_CONSENSUS]) {
                end -= (end - grid->first[DCS_CONSENSUS]) % run;
            }
            DCS_TRY(decode(trial, d, first, end - first, error));
        }
    }
    return DCS_OK;
}

static dcs_code decode_aware(void *context, size_t cell, const double *gains, dcs_error *error)
{
    dcs_trial *trial = context;
    DCS_TRY(dcs_sink_assume(&trial->sink, gains, error));
    for (size_t d = 0; d < trial->model->grid.decoder_count; d++) {
        if (trial->model->grid.decoders[d]->knows_gains) {
            DCS_TRY(decode(trial, d, cell, 1, error));
        }
    }
    return DCS_OK;
}

dcs_code dcs_trial_run(dcs_trial *trial, uint64_t index, dcs_tally *tally, dcs_error *error)
{
    const dcs_draws draws = {trial->model->parameters.seed, (uint32_t)index, .pilot = false};
    trial->tally = tally;
    DCS_TRY(dcs_deliver(&trial->delivery, draws, error));
    tally_disturbances(trial);
    DCS_TRY(decode_blind(trial, error));
    return trial->model->grid.needs_gains
               ? dcs_delivery_gains(&trial->delivery, decode_aware, trial, error)
               : DCS_OK;
}

bool dcs_needs_pilot(const dcs_model *model)
{
    return model->grid.needs_pilot && dcs_closed_form_obstacle(&model->parameters);
}

size_t dcs_pilot_sum_count(const dcs_grid *grid)
{
    return grid->cells;
}

dcs_code dcs_trial_pilot(dcs_trial *trial, uint64_t index, dcs_sum *sums, dcs_error *error)
{
    const dcs_draws draws = {trial->model->parameters.seed, (uint32_t)index, .pilot = true};
    DCS_TRY(dcs_deliver(&trial->delivery, draws, error));
    for (size_t cell = 0; cell < trial->model->grid.cells; cell++) {
        const double value = disturbance(trial, cell);
        if (!isnan(value)) {
            dcs_sum_add(&sums[cell], value);
        }
    }
    return DCS_OK;
}

void dcs_calibrate(dcs_model *model, const dcs_sum *sums)
{
    for (size_t cell = 0; cell < model->grid.cells; cell++) {
        model->calibrated[cell] =
            sqrt(dcs_sum_value(&sums[cell]) / dcs_sum_value(&sums[DCS_IDEAL_CELL]));
    }
}
