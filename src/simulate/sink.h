/* The sink's side of a trial: the matrix that it solves with, and what it goes by to pick ε. */
#ifndef DCS_SIMULATE_SINK_H
#define DCS_SIMULATE_SINK_H

#include "simulate/delivery.h"

typedef struct {
    const dcs_delivery *delivery;
    dcs_bpdn *solver;
    const double *target; /* what the factored matrix makes of the true x */
    double gain;
    double *gained, *gained_target; /* room for A·diag(g) and its target */
} dcs_sink;

/* `sink->solver` is the caller's to destroy, also after a failure. */
dcs_code dcs_sink_create(dcs_pool *pool, const dcs_delivery *delivery, dcs_sink *sink,
                         dcs_error *error);

/* Factors A, or A·diag(gains) unless that is NULL. */
dcs_code dcs_sink_assume(dcs_sink *sink, const double *gains, dcs_error *error);

/* ‖y − target‖² in one cell; NaN if consensus has diverged there. */
double dcs_squared_misfit(const dcs_delivery *delivery, size_t cell, const double *target);

dcs_evidence dcs_sink_evidence(const dcs_sink *sink, size_t cell);

#endif
