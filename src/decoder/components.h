/* Noise in mixed packets that the sink cannot work out, and learns from the pilot run.
 *
 * Failed links move each packet off what its mean gains would give. That error is not independent
 * between packets: neighbours share much of it, and after many rounds all packets have the same
 * error, of quantisation too. A sink that took it for independent would expect a hundred packets to
 * average it away. So it turns the packets into their principal components, by the eigenvectors of
 * GGᵀ for the gains G, and gives each a variance of its own. Components are numbered from the
 * strongest, and pooled in bands: 0, 1, 2–3, 4–7, and so on. */
#ifndef DCS_DECODER_COMPONENTS_H
#define DCS_DECODER_COMPONENTS_H

#include "decoder/eigen.h"
#include "scheme/packets.h"

enum { DCS_NOISE_BANDS = 8 };

typedef struct {
    size_t count;
    double *gains, *values; /* count×N and count×M; the strongest first */
    double *quantisation;   /* the variance of each, if the packets' own were independent */

    double *gram, *weights, *gained_readings, *expected;
    dcs_eigen eigen;
} dcs_components;

/* Room in the pool for up to `packets` packets. Fails as dcs_eigen_create does. */
dcs_code dcs_components_create(dcs_pool *pool, size_t packets, size_t m, size_t n,
                               dcs_components *components, dcs_error *error);
double dcs_components_bytes(size_t packets, size_t m, size_t n);

/* Finds those of mixed packets. Unless `all` is set, it leaves out the ones whose gains are all but
 * 0. Fails if LAPACK does. */
dcs_code dcs_components_find(dcs_components *components, const dcs_packets *packets,
                             const dcs_system *system, bool all, dcs_error *error);

size_t dcs_band_of(size_t component);

/* For the pilot run: the mean square of an entry of the error in a component that was found. */
double dcs_component_error(dcs_components *components, size_t component,
                           const dcs_realisation *realisation);

#endif
