#include "scheme/packets.h"

#include <math.h>
#include <string.h>

dcs_code dcs_show_reports(const dcs_realisation *realisation, dcs_packets reports, size_t first,
                          size_t stride, dcs_packets_visitor *visit, void *context,
                          dcs_error *error)
{
    for (size_t at = 0; at < dcs_system_pairs(realisation->system); at++) {
        const dcs_reception reception = realisation->receptions[at];
        reports.repeated = at > 0 && reports.count == reception.heard;
        reports.count = reception.heard;
        reports.scale = (double)realisation->system->n / (double)reception.heard;
        DCS_TRY(visit(context, first + reception.pair * stride, &reports, error));
    }
    return DCS_OK;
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
