/* A stacking sink keeps the packets apart, and whitens them into one observation for all decoders:
 * y = Vx + white noise. whiten.h has the algebra. */
#ifndef DCS_DECODER_STACK_H
#define DCS_DECODER_STACK_H

#include "decoder/components.h"
#include "decoder/observation.h"

/* The most that any cell brings. */
typedef struct {
    size_t rows;          /* numbers in all its packets, but at most N */
    size_t mixed_packets; /* packets with gains of their own */
    bool noisy;           /* packets may be quantised, or have further noise */
} dcs_stack_size;

/* What the sink cannot know, as the pilot run has sized it. All zero is none. */
typedef struct {
    double reading;                /* the variance that position errors add to a reading */
    double bands[DCS_NOISE_BANDS]; /* what an entry has beyond quantisation; see components.h */
} dcs_further_noise;

typedef struct dcs_stacker dcs_stacker;

/* It lives in the pool, and goes by what `realisation` holds at each call. `lambda` sets the
 * confidence of ε. Fails for want of memory, or as dcs_eigen_create does. */
dcs_code dcs_stacker_create(dcs_pool *pool, const dcs_realisation *realisation, dcs_stack_size size,
                            dcs_basis basis, double lambda, dcs_stacker **stack, dcs_error *error);

/* Its memory, and the rough time of one observation. */
double dcs_stacker_bytes(const dcs_system *system, dcs_stack_size size, dcs_basis basis);
double dcs_stacker_seconds(const dcs_system *system, dcs_stack_size size);

/* Call it once the realisation of a new trial is drawn. */
void dcs_stacker_start_trial(dcs_stacker *stack);

/* Fills in the observation of packets that have not diverged. Its arrays are the stack's, and last
 * until the next call. Fails if LAPACK does. */
dcs_code dcs_stacker_observe(dcs_stacker *stack, const dcs_packets *packets,
                             const dcs_further_noise *further, dcs_observation *observation,
                             dcs_error *error);

/* The ε that the noise of the last observation stays under with the chance Φ(λ), if it is Gaussian:
 * ε² is the noise's variance times that quantile of χ² with `rows` degrees of freedom. */
double dcs_stacker_epsilon(dcs_stacker *stack);

/* The same, but with the noise of failed links as large as y shows it to be; see link_noise.h. */
double dcs_stacker_apparent_epsilon(dcs_stacker *stack);

/* For the pilot run. It has room only if the size is `noisy`. */
dcs_components *dcs_stacker_components(dcs_stacker *stack);

#endif
