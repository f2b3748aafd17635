#include "network/erasures.h"

#include <math.h>

#include "theory/paper.h"

void dcs_draw_erasures(dcs_draws draws, dcs_purpose purpose, size_t packets,
                       dcs_erasure_draw *numbers)
{
    dcs_stream stream;
    const gsl_rng *rng = dcs_stream_open(&stream, draws, purpose);
    for (size_t i = 0; i < packets; i++) {
        numbers[i].first = gsl_rng_uniform(rng);
        numbers[i].second = gsl_rng_uniform(rng);
    }
}

size_t dcs_arrivals(const dcs_erasure_draw *numbers, double p, size_t packets, bool *arrived)
{
    size_t count = 0;
    for (size_t i = 0; i < packets; i++) {
        arrived[i] = numbers[i].first >= p;
        count += arrived[i];
    }
    if (count > 0) {
        return count;
    }
    /* P(earliest ≤ i) = (1 − p^(i+1))/(1 − p^L), inverted. Packet 0 is never after the earliest,
     * so its second number is free for this. */
    const double inverse = log1p(-numbers[0].second * dcs_any_arrives(p, packets)) / log(p);
    const size_t earliest = (size_t)fmin(inverse, (double)(packets - 1));
    for (size_t i = earliest; i < packets; i++) {
        arrived[i] = i == earliest || numbers[i].second >= p;
        count += arrived[i];
    }
    return count;
}
