/* How much noise failed links have left in one observation.
 *
 * Whitening goes by the pilot run's mean square, but a trial has some multiple s of that. Where
 * failures are rare, s is near 0 in most trials and large in a few. An ε that fits the mean then
 * shrinks the estimate from sound packets, and lets BPDN fit the noise in the others.
 *
 * So the sink estimates s. Entry j of y is taken to be Gaussian, with the variance
 *
 *     signal_j + steady_j + s·failed_j
 *
 * and s to have a gamma distribution of mean 1. If the senders are expected to miss f receptions,
 * its variance is 3/f + 1/3. The first term is that of a Poisson sum of squared Gaussians. The
 * second stands for the readings' own variation, and is about what simulations show. The estimate
 * is exp E[ln s | y], a typical value, which the few large s hardly raise. */
#ifndef DCS_DECODER_LINK_NOISE_H
#define DCS_DECODER_LINK_NOISE_H

#include <stddef.h>

typedef struct {
    double y;
    double signal; /* the variance of the field's part */
    double steady; /* of the noise that every trial has; above 0 */
    double failed; /* of the noise from failed links, on average */
} dcs_noisy_entry;

/* The estimate of s, for f = `failures` above 0. */
double dcs_link_noise_scale(size_t count, const dcs_noisy_entry *entries, double failures);

/* The ε for that s, or for s = 0 if f is 0. The steady noise counts `margin` times over, as
 * Gaussian noise does. A margin keeps BPDN from fitting the noise, but shrinks the field, so the
 * links' noise gets only as much of it as y is noise. */
double dcs_link_noise_epsilon(size_t count, const dcs_noisy_entry *entries, double failures,
                              double margin);

#endif
