#include "simulate/delivery.h"

#include "base/simd.h"

/* Passes one scheme's cells on to the caller's visitor, under their numbers in the grid. */
typedef struct {
    dcs_delivery *delivery;
    size_t first;
    dcs_packets_visitor *visit_packets;
    dcs_gains_visitor *visit_gains;
    void *context;
} relay;

dcs_code dcs_delivery_create(dcs_pool *pool, const dcs_model *model, dcs_tick tick,
                             dcs_delivery *delivery, dcs_error *error)
{
    const dcs_system *system = &model->system;
    const size_t most_quantised = system->bits > 0 ? system->n : 0;
    *delivery =
        (dcs_delivery){.model = model,
                       .y = DCS_TAKE(pool, double, model->grid.cells * system->m),
                       .quantisation = DCS_TAKE(pool, double, model->grid.cells),
                       .squared_misfits = DCS_TAKE(pool, double, model->grid.cells),
                       .gains = DCS_TAKE(pool, double, system->n),
                       .quantised_values = DCS_TAKE(pool, double, (most_quantised * system->m)),
                       .variances = DCS_TAKE(pool, double, most_quantised)};
    DCS_TRY(dcs_realisation_create(pool, system, &delivery->realisation, error));
    for (dcs_scheme scheme = 0; scheme < DCS_SCHEME_COUNT; scheme++) {
        if (model->grid.size[scheme] > 0) {
            DCS_TRY(dcs_scheme_at(scheme)->create(pool, &delivery->realisation, tick,
                                                  &delivery->states[scheme], error));
        }
    }
    return DCS_OK;
}

static dcs_code relay_packets(void *context, size_t cell, const dcs_packets *packets,
                              dcs_error *error)
{
    const relay *to = context;
    dcs_delivery *delivery = to->delivery;
    cell += to->first;
    const dcs_system *system = &delivery->model->system;
    dcs_packets arrived = *packets;
    if (system->bits > 0 && cell != DCS_IDEAL_CELL && !arrived.diverged) {
        arrived = dcs_packets_quantise(arrived, system->m, system->bits, delivery->quantised_values,
                                       delivery->variances);
    }
    delivery->quantisation[cell] = dcs_packets_sum_noise(&arrived, system->m);
    dcs_packets_sum(&arrived, &delivery->realisation, delivery->y + cell * system->m);
    return to->visit_packets ? to->visit_packets(to->context, cell, &arrived, error) : DCS_OK;
}

DCS_WIDE_VECTORS static void measure_misfits(dcs_delivery *delivery)
{
    const size_t m = delivery->model->system.m;
    for (size_t cell = 0; cell < delivery->model->grid.cells; cell++) {
        delivery->squared_misfits[cell] =
            dcs_squared_distance(m, delivery->y + cell * m, delivery->realisation.target);
    }
}

dcs_code dcs_deliver(dcs_delivery *delivery, dcs_draws draws, dcs_packets_visitor *visit,
                     void *context, dcs_error *error)
{
    const dcs_model *model = delivery->model;
    const bool sums_suffice = !visit && !model->system.literal && model->system.bits == 0;
    dcs_realisation_draw(&delivery->realisation, draws);
    for (dcs_scheme scheme = 0; scheme < DCS_SCHEME_COUNT; scheme++) {
        const dcs_scheme_type *type = dcs_scheme_at(scheme);
        void *state = delivery->states[scheme];
        relay to = {delivery, model->grid.first[scheme], visit, NULL, context};
        if (state && sums_suffice && type->sum) {
            DCS_TRY(type->sum(state, delivery->y + to.first * model->system.m, error));
        } else if (state) {
            DCS_TRY(type->send(state, visit != NULL, relay_packets, &to, error));
        }
    }
    measure_misfits(delivery);
    return DCS_OK;
}

static dcs_code relay_gains(void *context, size_t cell, const double *gains, bool repeated,
                            dcs_error *error)
{
    const relay *to = context;
    return to->visit_gains(to->context, to->first + cell, gains, repeated, error);
}

static dcs_code relay_gains_of_packets(void *context, size_t cell, const dcs_packets *packets,
                                       dcs_error *error)
{
    dcs_delivery *delivery = ((const relay *)context)->delivery;
    dcs_packets_sum_gains(packets, delivery->model->system.n, delivery->gains);
    return relay_gains(context, cell, delivery->gains, packets->repeated, error);
}

dcs_code dcs_delivery_gains(dcs_delivery *delivery, dcs_gains_visitor *visit, void *context,
                            dcs_error *error)
{
    for (dcs_scheme scheme = 0; scheme < DCS_SCHEME_COUNT; scheme++) {
        const dcs_scheme_type *type = dcs_scheme_at(scheme);
        void *state = delivery->states[scheme];
        relay to = {delivery, delivery->model->grid.first[scheme], NULL, visit, context};
        if (state && type->sum_gains) {
            DCS_TRY(type->sum_gains(state, relay_gains, &to, error));
        } else if (state) {
            DCS_TRY(type->send(state, true, relay_gains_of_packets, &to, error));
        }
    }
    return DCS_OK;
}
