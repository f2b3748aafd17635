#include "simulate/sink.h"

#include <math.h>
#include <string.h>

#include "base/blas.h"

/* Cells for one call of a decoder: enough to keep the solver's lanes full, and few enough to stay
 * in cache. A batch is cut down to whole runs over I, along which answers change little. */
enum { BATCH = 2048 };

struct dcs_sink {
    dcs_pool pool;
    const dcs_model *model;
    dcs_tick tick;
    dcs_delivery delivery;
    dcs_listener listener;
    dcs_decoder_setup setups[DCS_VIEW_COUNT];
    void *states[DCS_MAX_DECODERS];

    dcs_observation observation;
    double known_epsilon, apparent_epsilon;
    uint64_t sum_serial;
    double *gained_matrix, *gained_x, *gained_target;
    dcs_stacker *stack;
    double *stacked_target;
    size_t last_stacked; /* the cell whose packets were stacked last */

    double *estimate;
    dcs_decoded last[DCS_MAX_DECODERS]; /* of each decoder, for a cell that repeats */
    double misfit[BATCH], epsilon[BATCH], distance[BATCH];
    dcs_bpdn_info info[BATCH];
    size_t order[BATCH];
};

static dcs_code create_decoders(dcs_sink *sink, dcs_error *error)
{
    const dcs_grid *grid = &sink->model->grid;
    for (dcs_view view = 0; view < DCS_VIEW_COUNT; view++) {
        sink->setups[view] = dcs_decoder_setup_of(
            &sink->model->parameters, &sink->model->source,
            view == DCS_VIEW_STACK ? sink->model->stack_size.rows : sink->model->system.m);
    }
    for (size_t d = 0; d < grid->decoder_count; d++) {
        const dcs_decoder *decoder = grid->decoders[d];
        if (dcs_state_owner(grid, d) == d) {
            DCS_TRY(decoder->create(&sink->pool, decoder, &sink->setups[decoder->view],
                                    &sink->states[d], error));
        }
        sink->states[d] = sink->states[dcs_state_owner(grid, d)];
    }
    return DCS_OK;
}

dcs_code dcs_sink_create(dcs_sink **sink, const dcs_model *model, dcs_tick tick, dcs_error *error)
{
    dcs_pool own = {0};
    dcs_sink *made = *sink = DCS_TAKE(&own, dcs_sink, 1);
    DCS_TRY(dcs_pool_check(&own, error));
    made->pool = own;
    made->model = model;
    made->tick = tick;
    dcs_pool *pool = &made->pool;
    const size_t n = model->system.n;
    const size_t rows = model->grid.has_view[DCS_VIEW_GAINED_SUM] ? model->system.m : 0;
    made->gained_matrix = DCS_TAKE(pool, double, (rows * n));
    made->gained_x = DCS_TAKE(pool, double, n);
    made->gained_target = DCS_TAKE(pool, double, rows);
    made->estimate = DCS_TAKE(pool, double, n);
    DCS_TRY(dcs_delivery_create(pool, model, tick, &made->delivery, error));
    DCS_TRY(create_decoders(made, error));
    if (!model->grid.has_view[DCS_VIEW_STACK]) {
        return DCS_OK;
    }
    made->stacked_target = DCS_TAKE(pool, double, model->stack_size.rows);
    return dcs_stacker_create(pool, &made->delivery.realisation, model->stack_size,
                              made->setups[DCS_VIEW_STACK].basis, model->parameters.lambda,
                              &made->stack, error);
}

void dcs_sink_destroy(dcs_sink *sink)
{
    if (!sink) {
        return;
    }
    const dcs_grid *grid = &sink->model->grid;
    for (size_t d = 0; d < grid->decoder_count; d++) {
        if (sink->states[d] && grid->decoders[d]->destroy && dcs_state_owner(grid, d) == d) {
            grid->decoders[d]->destroy(sink->states[d]);
        }
    }
    dcs_pool pool = sink->pool; /* the sink is itself in the pool */
    dcs_pool_release(&pool);
}

dcs_solve_counts dcs_sink_take_counts(dcs_sink *sink)
{
    const dcs_grid *grid = &sink->model->grid;
    dcs_solve_counts total = {0};
    for (size_t d = 0; d < grid->decoder_count; d++) {
        if (grid->decoders[d]->take_counts) {
            const dcs_solve_counts counts = grid->decoders[d]->take_counts(sink->states[d]);
            total.admm += counts.admm;
            total.newton += counts.newton;
            total.interior += counts.interior;
        }
    }
    return total;
}

dcs_delivery *dcs_sink_delivery(dcs_sink *sink)
{
    return &sink->delivery;
}

dcs_stacker *dcs_sink_stack(dcs_sink *sink)
{
    return sink->stack;
}

/* ---- Decoding the observation in hand ---- */

static void weigh_evidence(dcs_sink *sink, const dcs_decoder *decoder, size_t first, size_t count,
                           const double *squared_misfits)
{
    for (size_t i = 0; i < count; i++) {
        dcs_evidence evidence = dcs_model_evidence(sink->model, first + i);
        evidence.known = sink->known_epsilon;
        evidence.apparent = sink->apparent_epsilon;
        evidence.misfit = sqrt(squared_misfits[i]);
        sink->misfit[i] = evidence.misfit;
        sink->epsilon[i] = decoder->epsilon ? decoder->epsilon(&evidence) : NAN;
    }
}

static void announce(dcs_sink *sink, size_t d, size_t cell)
{
    sink->listener.decoded(sink->listener.context, d, cell, &sink->last[d],
                           sink->listener.wants_estimates ? sink->estimate : NULL);
}

static dcs_code decode_batch(dcs_sink *sink, size_t d, size_t first, size_t count, dcs_error *error)
{
    DCS_TRY(sink->model->grid.decoders[d]->distances(sink->states[d], &sink->observation, count,
                                                     sink->epsilon, sink->delivery.realisation.x,
                                                     sink->distance, sink->info, error));
    for (size_t i = 0; i < count; i++) {
        sink->last[d] = (dcs_decoded){sink->distance[i], sink->epsilon[i], sink->misfit[i],
                                      sink->info[i].status, .zero = sink->info[i].objective == 0};
        announce(sink, d, first + i);
    }
    return DCS_OK;
}

static dcs_code decode_one(dcs_sink *sink, size_t d, size_t first, size_t i, dcs_error *error)
{
    const dcs_realisation *realisation = &sink->delivery.realisation;
    const size_t n = sink->model->system.n;
    dcs_observation observation = sink->observation;
    observation.y += i * observation.rows;
    const dcs_task task = {&observation, sink->epsilon[i], realisation, first + i};
    dcs_decoded *decoded = &sink->last[d];
    *decoded = (dcs_decoded){.epsilon = task.epsilon, .misfit = sink->misfit[i], .zero = true};
    DCS_TRY(sink->model->grid.decoders[d]->decode(sink->states[d], &task, sink->estimate,
                                                  &decoded->status, error));
    decoded->distance = dcs_squared_distance(n, sink->estimate, realisation->x);
    if (!isfinite(decoded->distance)) {
        memset(sink->estimate, 0, n * sizeof *sink->estimate);
        decoded->distance = realisation->energy;
        decoded->status = DCS_BPDN_INVALID;
    }
    for (size_t k = 0; k < n; k++) {
        decoded->zero &= sink->estimate[k] == 0;
    }
    announce(sink, d, task.cell);
    return DCS_OK;
}

/* The observation's y and `squared_misfits` go on for `count` cells, at most a batch. */
static dcs_code decode(dcs_sink *sink, size_t d, size_t first, size_t count,
                       const double *squared_misfits, dcs_error *error)
{
    const dcs_decoder *decoder = sink->model->grid.decoders[d];
    weigh_evidence(sink, decoder, first, count, squared_misfits);
    dcs_tick_now(sink->tick);
    if (decoder->distances && !sink->listener.wants_estimates) {
        return decode_batch(sink, d, first, count, error);
    }
    for (size_t i = 0; i < count; i++) {
        DCS_TRY(decode_one(sink, d, first, i, error));
    }
    return DCS_OK;
}

/* `target` is what the observation's matrix makes of the true x. */
static dcs_code decode_in_view(dcs_sink *sink, dcs_view view, size_t cell, const double *target,
                               dcs_error *error)
{
    const double squared_misfit =
        dcs_squared_distance(sink->observation.rows, sink->observation.y, target);
    const dcs_grid *grid = &sink->model->grid;
    for (size_t d = 0; d < grid->decoder_count; d++) {
        if (grid->decoders[d]->view == view) {
            DCS_TRY(decode(sink, d, cell, 1, &squared_misfit, error));
        }
    }
    return DCS_OK;
}

/* Whether the outcomes of the last cell can stand for another with the same observation. */
static bool can_repeat(const dcs_sink *sink, dcs_view view)
{
    const dcs_grid *grid = &sink->model->grid;
    for (size_t d = 0; d < grid->decoder_count; d++) {
        if (grid->decoders[d]->view == view && grid->decoders[d]->every_cell) {
            return false;
        }
    }
    return !sink->listener.wants_estimates;
}

static void announce_in_view(dcs_sink *sink, dcs_view view, size_t cell)
{
    for (size_t d = 0; d < sink->model->grid.decoder_count; d++) {
        if (sink->model->grid.decoders[d]->view == view) {
            announce(sink, d, cell);
        }
    }
}

/* ---- The views ---- */

static void observe_sum(dcs_sink *sink, const double *matrix, size_t cell)
{
    const size_t m = sink->model->system.m;
    sink->observation = (dcs_observation){.rows = m,
                                          .matrix = matrix,
                                          .y = sink->delivery.y + cell * m,
                                          .serial = ++sink->sum_serial,
                                          .follows = cell != DCS_IDEAL_CELL};
}

static size_t end_of_batch(const dcs_grid *grid, size_t first)
{
    const size_t end = first + BATCH;
    if (end >= grid->cells) {
        return grid->cells;
    }
    const dcs_scheme scheme = dcs_scheme_of(grid, end);
    const size_t run = grid->I.count < BATCH ? grid->I.count : BATCH;
    return dcs_scheme_at(scheme)->axes & DCS_AXIS_I ? end - (end - grid->first[scheme]) % run : end;
}

/* Goes up one run over I and down the next, so that no cell follows one from the other end. */
static void order_batch(const dcs_grid *grid, size_t first, size_t end, size_t *order)
{
    bool down = false;
    for (size_t cell = first, length; cell < end; cell += length, down = !down) {
        const bool by_rounds = dcs_scheme_at(dcs_scheme_of(grid, cell))->axes & DCS_AXIS_I;
        length = by_rounds ? grid->I.count : 1;
        length = length < end - cell ? length : end - cell;
        for (size_t i = 0; i < length; i++) {
            *order++ = cell - first + (down ? length - 1 - i : i);
        }
    }
}

/* All cells share A, so it is factored once and they are solved in batches. */
static dcs_code decode_sums(dcs_sink *sink, dcs_error *error)
{
    const dcs_grid *grid = &sink->model->grid;
    observe_sum(sink, sink->delivery.realisation.a, DCS_IDEAL_CELL);
    sink->known_epsilon = sink->apparent_epsilon = NAN;
    for (size_t d = 0; d < grid->decoder_count; d++) {
        for (size_t first = 0, end; grid->decoders[d]->view == DCS_VIEW_SUM && first < grid->cells;
             first = end) {
            end = end_of_batch(grid, first);
            order_batch(grid, first, end, sink->order);
            sink->observation.order = sink->order;
            sink->observation.y = sink->delivery.y + first * sink->observation.rows;
            DCS_TRY(
                decode(sink, d, first, end - first, sink->delivery.squared_misfits + first, error));
        }
    }
    return DCS_OK;
}

/* The noise A(g∘n) has the mean square σ²‖g‖², where ε_ref is made for σ²N. That of
 * quantisation adds to it. */
static dcs_code decode_gained_sum(void *context, size_t cell, const double *gains, bool repeated,
                                  dcs_error *error)
{
    dcs_sink *sink = context;
    const dcs_realisation *realisation = &sink->delivery.realisation;
    const size_t m = sink->model->system.m, n = sink->model->system.n;
    if (repeated && can_repeat(sink, DCS_VIEW_GAINED_SUM)) {
        announce_in_view(sink, DCS_VIEW_GAINED_SUM, cell);
        return DCS_OK;
    }
    double squares = sink->delivery.quantisation[cell] / sink->model->noise_variance;
    for (size_t k = 0; k < n; k++) {
        squares += gains[k] * gains[k];
        sink->gained_x[k] = gains[k] * realisation->x[k];
    }
    for (size_t row = 0; row < m; row++) {
        for (size_t k = 0; k < n; k++) {
            sink->gained_matrix[row * n + k] = realisation->a[row * n + k] * gains[k];
        }
    }
    dcs_measure(realisation, sink->gained_x, sink->gained_target);
    observe_sum(sink, sink->gained_matrix, cell);
    sink->known_epsilon = sink->model->reference * sqrt(squares / (double)n);
    return decode_in_view(sink, DCS_VIEW_GAINED_SUM, cell, sink->gained_target, error);
}

/* The sink has nothing to decode, and its estimate counts as 0. */
static void announce_divergence(dcs_sink *sink, size_t cell)
{
    memset(sink->estimate, 0, sink->model->system.n * sizeof *sink->estimate);
    for (size_t d = 0; d < sink->model->grid.decoder_count; d++) {
        sink->last[d] = (dcs_decoded){sink->delivery.realisation.energy, NAN, NAN, DCS_BPDN_INVALID,
                                      .zero = true};
    }
    announce_in_view(sink, DCS_VIEW_STACK, cell);
}

static bool same_noise(const dcs_further_noise *a, const dcs_further_noise *b)
{
    return dcs_squared_distance(DCS_NOISE_BANDS, a->bands, b->bands) == 0;
}

static dcs_code decode_stack(void *context, size_t cell, const dcs_packets *packets,
                             dcs_error *error)
{
    dcs_sink *sink = context;
    const dcs_further_noise *further = sink->model->further_noise;
    const size_t before = sink->last_stacked;
    sink->last_stacked = cell;
    if (cell == DCS_IDEAL_CELL) {
        dcs_stacker_start_trial(sink->stack);
    }
    if (packets->diverged) {
        announce_divergence(sink, cell);
        return DCS_OK;
    }
    if (packets->repeated && same_noise(&further[before], &further[cell]) &&
        can_repeat(sink, DCS_VIEW_STACK)) {
        announce_in_view(sink, DCS_VIEW_STACK, cell);
        return DCS_OK;
    }
    dcs_observation *observation = &sink->observation;
    DCS_TRY(dcs_stacker_observe(sink->stack, packets, &further[cell], observation, error));
    const int n = (int)sink->model->system.n;
    cblas_dgemv(CblasRowMajor, CblasNoTrans, (int)observation->rows, n, 1, observation->matrix, n,
                sink->delivery.realisation.x, 1, 0, sink->stacked_target, 1);
    sink->known_epsilon = dcs_stacker_epsilon(sink->stack);
    sink->apparent_epsilon = dcs_stacker_apparent_epsilon(sink->stack);
    if (sink->listener.stacked) {
        sink->listener.stacked(sink->listener.context, cell, packets, observation);
    }
    return decode_in_view(sink, DCS_VIEW_STACK, cell, sink->stacked_target, error);
}

dcs_code dcs_sink_receive(dcs_sink *sink, dcs_draws draws, dcs_listener listener, dcs_error *error)
{
    sink->listener = listener;
    DCS_TRY(dcs_deliver(&sink->delivery, draws, sink->stack ? decode_stack : NULL, sink, error));
    DCS_TRY(decode_sums(sink, error));
    return sink->model->grid.has_view[DCS_VIEW_GAINED_SUM]
               ? dcs_delivery_gains(&sink->delivery, decode_gained_sum, sink, error)
               : DCS_OK;
}
