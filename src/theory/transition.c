/* Recovery succeeds once M exceeds the statistical dimension of the norm's descent cone. For groups
 * of d coefficients, of which a share s = K/N is not zero, that is
 *
 *     M/N = min over τ of [s·(d + τ²) + (1 − s)·E(χ_d − τ)₊²] / d.
 *
 * At the minimum s·τ = (1 − s)·E(χ_d − τ)₊, so τ traces the curve, and both K and M fall as it
 * grows. At M/N = 1/4, K/M is 0.267 for d = 1 and 0.346 for d = 2. */
#include "theory/transition.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>
#include <math.h>

typedef struct {
    double sparsity, measurements; /* as shares of N */
} curve_point;

static curve_point curve_at(double tau, bool pairs)
{
    const double d = pairs ? 2 : 1;
    const double tail = gsl_cdf_ugaussian_Q(tau), density = gsl_ran_ugaussian_pdf(tau);
    const double excess = pairs ? sqrt(2 * M_PI) * tail : 2 * (density - tau * tail);
    const double beyond = pairs ? exp(-tau * tau / 2) : 2 * tail; /* P(χ_d > τ) */
    const double squared_excess = d * (beyond - tau * excess);
    const double s = excess / (tau + excess);
    return (curve_point){s, (s * (d + tau * tau) + (1 - s) * squared_excess) / d};
}

double dcs_transition_sparsity(size_t n, size_t m, bool pairs)
{
    if (m >= n) {
        return (double)n;
    }
    double low = 0, high = 10; /* M/N is under 1e-20 at τ = 10 */
    for (int halving = 0; halving < 60; halving++) {
        const double tau = (low + high) / 2;
        if (curve_at(tau, pairs).measurements > (double)m / (double)n) {
            low = tau;
        } else {
            high = tau;
        }
    }
    return (double)n * curve_at(low, pairs).sparsity;
}
