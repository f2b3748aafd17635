#include "theory/paper.h"

#include <math.h>

double dcs_reference_epsilon(size_t n, size_t m, double noise_variance, double lambda)
{
    const double rows = (double)m;
    const double mean = 1 - 1 / (4 * rows);
    const double variance = 1 / (2 * rows) - 1 / (8 * rows * rows);
    return sqrt(noise_variance * (double)n) * (mean + lambda * sqrt(variance));
}

double dcs_any_arrives(double p, size_t packets)
{
    return packets == 0 ? 0 : -expm1((double)packets * log(p));
}

double dcs_clustering_zeta(double p, size_t clusters, double snr)
{
    /* A cluster is lost when its packet is erased and one of the others arrives. */
    const double lost = p * dcs_any_arrives(p, clusters - 1) / dcs_any_arrives(p, clusters);
    return sqrt(1 - lost * (1 - snr));
}

double dcs_paper_sampling(size_t n, double p, size_t packets)
{
    const double nodes = (double)n;
    const double heard = (double)packets * (1 - p) / dcs_any_arrives(p, packets);
    return nodes / heard * fmax(0, nodes - heard) / (nodes - 1);
}

double dcs_line_rate(size_t n, size_t radius)
{
    return radius >= n ? 0 : cos(M_PI * (double)radius / (2 * (double)n));
}

size_t dcs_line_delay(size_t n, size_t radius)
{
    return 2 * radius < n ? 2 * radius : n - 1;
}
