/* What reaches the sink in every cell of one trial, from all the schemes of an experiment. */
#ifndef DCS_SIMULATE_DELIVERY_H
#define DCS_SIMULATE_DELIVERY_H

#include "base/distance.h"
#include "simulate/model.h"

/* It points into itself, so it must not be copied. */
typedef struct {
    const dcs_model *model;
    dcs_realisation realisation;
    double *y;            /* cells×M: what a summing sink gets; NaN where consensus has diverged */
    double *quantisation; /* for each cell, the mean squared norm of that noise in y */
    double *squared_misfits; /* for each cell, ‖y − Ax‖² */

    void *states[DCS_SCHEME_COUNT];
    double *gains, *quantised_values, *variances;
} dcs_delivery;

/* Everything lives in the pool. Fails only for want of memory. */
dcs_code dcs_delivery_create(dcs_pool *pool, const dcs_model *model, dcs_tick tick,
                             dcs_delivery *delivery, dcs_error *error);

/* Draws the realisation and fills y. Unless `visit` is NULL, it is shown each cell's packets with
 * their gains, the ideal sink's first. Fails if `visit` does, or a literal packet collides. */
dcs_code dcs_deliver(dcs_delivery *delivery, dcs_draws draws, dcs_packets_visitor *visit,
                     void *context, dcs_error *error);

/* After that: shows the gains g of each cell's y = A(g∘z), as far as a sink can work them out from
 * whom it heard. The ideal sink's come first. */
dcs_code dcs_delivery_gains(dcs_delivery *delivery, dcs_gains_visitor *visit, void *context,
                            dcs_error *error);

/* ‖y − Ax‖²/Nσ² in one cell; NaN if consensus has diverged there. */
static inline double dcs_disturbance(const dcs_delivery *delivery, size_t cell)
{
    const dcs_system *system = &delivery->model->system;
    return delivery->squared_misfits[cell] / ((double)system->n * system->noise_variance);
}

#endif
