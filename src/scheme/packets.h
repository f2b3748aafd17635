/* The packets that reach the sink in one cell of one trial.
 *
 * Every scheme is linear: packet l carries H_l·z. A packet of M numbers has H_l = A·diag(g_l) for a
 * vector g_l of gains. A raw packet is its sender's reading. */
#ifndef DCS_SCHEME_PACKETS_H
#define DCS_SCHEME_PACKETS_H

#include "scheme/realisation.h"

typedef enum {
    DCS_PACKETS_DISJOINT, /* each reading is in one packet at most, with a gain of 1 */
    DCS_PACKETS_MIXED,    /* any gains */
    DCS_PACKETS_RAW       /* one reading each */
} dcs_packet_kind;

typedef struct {
    dcs_packet_kind kind;
    size_t count;            /* at least 1 */
    const double *values;    /* count×M, or `count` raw readings */
    const double *variances; /* of the quantisation noise in each packet; NULL if they are exact */
    double scale;            /* a summing sink multiplies their sum by this */
    bool diverged;           /* the nodes' values have blown up, and mean nothing */
    bool repeated;           /* they are the very packets of the cell that was shown before */

    /* What the sink knows of their contents. The kind says which one is set. */
    const uint32_t *packet_of; /* for each node, the packet that holds its reading, or DCS_NONE */
    const double *gains;       /* count×N, if they were asked for; under link loss, their means */
    const uint32_t *senders;   /* the node of each raw packet */

    /* For mixed packets under link loss. */
    double failures;          /* the receptions that each sender is expected to have missed */
    const double *lone_gains; /* the first one's over sound links, if it is likely to have them */
} dcs_packets;

/* Whether the sink takes it that no link has failed. `gains` are then `lone_gains`. */
static inline bool dcs_packets_pass_for_sound(const dcs_packets *packets)
{
    return packets->count == 1 && packets->lone_gains;
}

/* It is shown a scheme's cells one by one, in any order. The arrays last until it returns, and its
 * failure ends the walk. */
typedef dcs_code dcs_packets_visitor(void *context, size_t cell, const dcs_packets *packets,
                                     dcs_error *error);

/* From the packets of all the realisation's reporters, shows those that arrive for each pair
 * (p, L), as the cell first + pair·stride. Fails if `visit` does. */
dcs_code dcs_show_reports(const dcs_realisation *realisation, dcs_packets reports, size_t first,
                          size_t stride, dcs_packets_visitor *visit, void *context,
                          dcs_error *error);

/* The same packets with each number rounded to `bits` bits. A packet's steps are Δ = 2^(e + 1 −
 * bits) for the least e with all its numbers under 2ᵉ in size, and its noise has the variance
 * Δ²/12. The result points to `values` and `variances`, which need room for all the packets. */
dcs_packets dcs_packets_quantise(dcs_packets packets, size_t m, unsigned bits, double *values,
                                 double *variances);

/* The mean squared norm of the quantisation noise in the y below. */
double dcs_packets_sum_noise(const dcs_packets *packets, size_t m);

/* The M values y that a summing sink makes of them; NaN if they have diverged. It projects raw
 * readings itself. */
void dcs_packets_sum(const dcs_packets *packets, const dcs_realisation *realisation, double *y);

/* The N gains g of that sum, with y = A(g∘z). Mixed packets must have their gains. */
void dcs_packets_sum_gains(const dcs_packets *packets, size_t n, double *gains);

#endif
