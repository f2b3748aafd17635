/* Which packets reach the sink, given that at least one does.
 *
 * Packet i arrives if its uniform number is p or more, so one set of numbers serves every p and L.
 * If none arrives, a second set gives a pattern straight from the conditional law: the first
 * arrival is a truncated geometric, and the packets after it are independent. The mixture of the
 * two cases is exactly the conditional law, in O(L) time at any p < 1. */
#ifndef DCS_NETWORK_ERASURES_H
#define DCS_NETWORK_ERASURES_H

#include <stddef.h>

#include "base/random.h"

/* The two numbers of one packet. */
typedef struct {
    double first, second;
} dcs_erasure_draw;

/* Fills the numbers of the first `packets` packets of a stream. */
void dcs_draw_erasures(dcs_draws draws, dcs_purpose purpose, size_t packets,
                       dcs_erasure_draw *numbers);

/* Marks the packets that arrive, and returns how many do: at least 1. */
size_t dcs_arrivals(const dcs_erasure_draw *numbers, double p, size_t packets, bool *arrived);

#endif
