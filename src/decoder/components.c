#include "decoder/components.h"

#include <string.h>

#include "base/blas.h"
#include "base/distance.h"
#include "decoder/whiten.h"

dcs_code dcs_components_create(dcs_pool *pool, size_t packets, size_t m, size_t n,
                               dcs_components *components, dcs_error *error)
{
    *components = (dcs_components){.gains = DCS_TAKE(pool, double, (packets * n)),
                                   .values = DCS_TAKE(pool, double, (packets * m)),
                                   .quantisation = DCS_TAKE(pool, double, packets),
                                   .gram = DCS_TAKE(pool, double, (packets * packets)),
                                   .weights = DCS_TAKE(pool, double, (packets * packets)),
                                   .gained_readings = DCS_TAKE(pool, double, n),
                                   .expected = DCS_TAKE(pool, double, m)};
    return dcs_eigen_create(pool, packets, &components->eigen, error);
}

double dcs_components_bytes(size_t packets, size_t m, size_t n)
{
    return sizeof(double) * (double)(packets + 1) * (double)(n + m + 2 * packets + 1) +
           dcs_eigen_bytes(packets);
}

dcs_code dcs_components_find(dcs_components *components, const dcs_packets *packets,
                             const dcs_system *system, bool all, dcs_error *error)
{
    const size_t side = packets->count;
    const int m = (int)system->m, n = (int)system->n;
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, (int)side, n, 1, packets->gains, n, 0,
                components->gram, (int)side);
    DCS_TRY(dcs_eigen_solve(&components->eigen, side, components->gram, error));
    const double *strengths = components->eigen.values;
    size_t count = 0;
    while (count < side &&
           (all || strengths[side - 1 - count] >= DCS_WEAKEST_DIRECTION * strengths[side - 1])) {
        double *weights = components->weights + count * side;
        memcpy(weights, components->gram + (side - 1 - count) * side, side * sizeof *weights);
        components->quantisation[count] = 0;
        for (size_t l = 0; packets->variances && l < side; l++) {
            components->quantisation[count] += weights[l] * weights[l] * packets->variances[l];
        }
        count++;
    }
    components->count = count;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)count, n, (int)side, 1,
                components->weights, (int)side, packets->gains, n, 0, components->gains, n);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)count, m, (int)side, 1,
                components->weights, (int)side, packets->values, m, 0, components->values, m);
    return DCS_OK;
}

size_t dcs_band_of(size_t component)
{
    size_t band = 0;
    while (component >> band > 0 && band < DCS_NOISE_BANDS - 1) {
        band++;
    }
    return band;
}

double dcs_component_error(dcs_components *components, size_t component,
                           const dcs_realisation *realisation)
{
    const size_t m = realisation->system->m, n = realisation->system->n;
    for (size_t k = 0; k < n; k++) {
        components->gained_readings[k] = components->gains[component * n + k] * realisation->z[k];
    }
    dcs_measure(realisation, components->gained_readings, components->expected);
    return dcs_squared_distance(m, components->values + component * m, components->expected) /
           (double)m;
}
