/* The sink's side of a trial: it observes what is delivered, and has each decoder decode it. */
#ifndef DCS_SIMULATE_SINK_H
#define DCS_SIMULATE_SINK_H

#include "simulate/delivery.h"

/* How one decoder did in one cell. */
typedef struct {
    double distance; /* ‖estimate − x‖² */
    double epsilon;  /* NaN if the decoder has none */
    double misfit; /* ‖y − matrix·x‖; NaN if consensus diverged, and the estimate counts as 0 */
    dcs_bpdn_status status;
    bool zero; /* the estimate is 0 */
} dcs_decoded;

/* Who hears of the outcomes. For each decoder, the ideal sink's cell comes before all others. */
typedef struct {
    /* `estimate` has N values if `wants_estimates`, and is NULL otherwise. */
    void (*decoded)(void *context, size_t decoder, size_t cell, const dcs_decoded *decoded,
                    const double *estimate);
    bool wants_estimates;
    void *context;
    /* Shown each observation that the sink stacks; or NULL. */
    void (*stacked)(void *context, size_t cell, const dcs_packets *packets,
                    const dcs_observation *observation);
} dcs_listener;

/* All the memory that trials need. Nothing in it passes from one trial to the next. */
typedef struct dcs_sink dcs_sink;

/* The model must outlive the sink. `*sink` is the caller's to destroy, also after a failure. */
dcs_code dcs_sink_create(dcs_sink **sink, const dcs_model *model, dcs_tick tick, dcs_error *error);
void dcs_sink_destroy(dcs_sink *sink);

/* Delivers one trial, and decodes every cell with every decoder. Fails if a decoder does, or a
 * literal packet collides. */
dcs_code dcs_sink_receive(dcs_sink *sink, dcs_draws draws, dcs_listener listener, dcs_error *error);

/* The BPDN solves since the last call, by the method that finished them. */
dcs_solve_counts dcs_sink_take_counts(dcs_sink *sink);

/* Its own. The delivery holds the last trial, and the stack is NULL unless a decoder stacks. */
dcs_delivery *dcs_sink_delivery(dcs_sink *sink);
dcs_stacker *dcs_sink_stack(dcs_sink *sink);

#endif
