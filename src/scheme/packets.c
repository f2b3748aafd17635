#include "scheme/packets.h"

#include <math.h>
#include <string.h>

dcs_code dcs_show_reports(const dcs_realisation *realisation, dcs_packets reports, size_t first,
                          size_t stride, dcs_packets_visitor *visit, void *context,
                          dcs_error *error)
{
    const double *gains = reports.gains;
    for (size_t at = 0; at < dcs_system_pairs(realisation->system); at++) {
        const dcs_reception reception = realisation->receptions[at];
        reports.repeated = at > 0 && reports.count == reception.heard;
        reports.count = reception.heard;
        reports.gains = dcs_packets_pass_for_sound(&reports) ? reports.lone_gains : gains;
        reports.scale = (double)realisation->system->n / (double)reception.heard;
        DCS_TRY(visit(context, first + reception.pair * stride, &reports, error));
    }
    return DCS_OK;
}

/* Returns the step. A packet of zeros gets one that is tiny, but whose square is not 0. */
static double quantise(size_t count, const double *exact, unsigned bits, double *rounded)
{
    double largest = 0x1p-400;
    for (size_t i = 0; i < count; i++) {
        largest = fabs(exact[i]) > largest ? fabs(exact[i]) : largest;
    }
    const double step = ldexp(1, ilogb(largest) + 2 - (int)bits);
    for (size_t i = 0; i < count; i++) {
        rounded[i] = step * (floor(exact[i] / step) + 0.5);
    }
    return step;
}

dcs_packets dcs_packets_quantise(dcs_packets packets, size_t m, unsigned bits, double *values,
                                 double *variances)
{
    const size_t length = packets.kind == DCS_PACKETS_RAW ? 1 : m;
    for (size_t l = 0; l < packets.count; l++) {
        const double step =
            quantise(length, packets.values + l * length, bits, values + l * length);
        variances[l] = step * step / 12;
    }
    packets.values = values;
    packets.variances = variances;
    return packets;
}

/* The sink multiplies a raw reading by a column of A, whose mean squared norm is 1. */
double dcs_packets_sum_noise(const dcs_packets *packets, size_t m)
{
    double sum = 0;
    for (size_t l = 0; packets->variances && l < packets->count; l++) {
        sum += packets->variances[l];
    }
    return packets->scale * packets->scale * sum *
           (packets->kind == DCS_PACKETS_RAW ? 1 : (double)m);
}

void dcs_packets_sum(const dcs_packets *packets, const dcs_realisation *realisation, double *y)
{
    const size_t m = realisation->system->m, n = realisation->system->n;
    memset(y, 0, m * sizeof *y);
    for (size_t l = 0; l < packets->count; l++) {
        if (packets->kind == DCS_PACKETS_RAW) {
            for (size_t row = 0; row < m; row++) {
                y[row] += realisation->a[row * n + packets->senders[l]] * packets->values[l];
            }
        } else {
            for (size_t row = 0; row < m; row++) {
                y[row] += packets->values[l * m + row];
            }
        }
    }
    for (size_t row = 0; row < m; row++) {
        y[row] *= packets->diverged ? NAN : packets->scale;
    }
}

void dcs_packets_sum_gains(const dcs_packets *packets, size_t n, double *gains)
{
    memset(gains, 0, n * sizeof *gains);
    switch (packets->kind) {
    case DCS_PACKETS_DISJOINT:
        for (size_t k = 0; k < n; k++) {
            gains[k] = packets->packet_of[k] == DCS_NONE ? 0 : packets->scale;
        }
        break;
    case DCS_PACKETS_MIXED:
        for (size_t l = 0; l < packets->count; l++) {
            for (size_t k = 0; k < n; k++) {
                gains[k] += packets->scale * packets->gains[l * n + k];
            }
        }
        break;
    case DCS_PACKETS_RAW:
        for (size_t l = 0; l < packets->count; l++) {
            gains[packets->senders[l]] = packets->scale;
        }
        break;
    }
}
