/* What the sink receives in every cell of one trial.
 *
 * Either scheme delivers y = A(g∘z) for a vector g of gains. The short cut works from that, and
 * from prefix sums over the order of the reporters; the packet engine sends every packet. */
#ifndef DCS_SIMULATE_DELIVERY_H
#define DCS_SIMULATE_DELIVERY_H

#include "simulate/scene.h"

/* Called often during a trial, so that the caller can keep its messages moving. */
typedef struct {
    void (*call)(void *context); /* or NULL */
    void *context;
} dcs_tick;

static inline void dcs_tick_now(dcs_tick tick)
{
    if (tick.call) {
        tick.call(tick.context);
    }
}

typedef struct {
    dcs_scene scene;
    dcs_tick tick;
    double *y; /* cells×M; NaN where consensus has diverged */

    size_t *heard;               /* L̃ of each pair */
    double *state, *next, *sums; /* of consensus */
    double *gains;
    bool *arrived;
    uint32_t *senders, *signals;
} dcs_delivery;

dcs_code dcs_delivery_create(dcs_pool *pool, const dcs_model *model, dcs_tick tick,
                             dcs_delivery *delivery, dcs_error *error);

/* Draws the scene and fills y. */
dcs_code dcs_deliver(dcs_delivery *delivery, dcs_draws draws, dcs_error *error);

/* After dcs_deliver: shows `visit` each cell's gains for sound links, which a sink that knows whom
 * it heard from can work out. The ideal cell comes first. */
typedef dcs_code dcs_gains_visitor(void *context, size_t cell, const double *gains,
                                   dcs_error *error);
dcs_code dcs_delivery_gains(dcs_delivery *delivery, dcs_gains_visitor *visit, void *context,
                            dcs_error *error);

/* How many values a node holds during consensus, at most. */
size_t dcs_delivery_width(const dcs_parameters *parameters);

#endif
