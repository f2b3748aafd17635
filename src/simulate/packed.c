#include "simulate/packed.h"

static uint32_t *histogram_of(const dcs_tally *tally, size_t cell)
{
    return tally->histograms + cell * tally->bins.count;
}

static dcs_span span_of(const dcs_tally *tally, size_t cell)
{
    const uint32_t *counts = histogram_of(tally, cell);
    size_t first = 0, end = tally->bins.count;
    while (end > 0 && counts[end - 1] == 0) {
        end--;
    }
    while (first < end && counts[first] == 0) {
        first++;
    }
    return (dcs_span){(uint32_t)first, (uint32_t)(end - first)};
}

size_t dcs_packed_total(const dcs_tally *tally)
{
    size_t total = 0;
    for (size_t cell = 0; cell < tally->cells; cell++) {
        total += span_of(tally, cell).count;
    }
    return total;
}

dcs_code dcs_packed_reserve(const dcs_tally *tally, dcs_packed_histograms *packed, dcs_error *error)
{
    packed->starts = DCS_TAKE(&packed->pool, size_t, tally->cells);
    packed->rows = DCS_TAKE(&packed->pool, uint32_t, 2 * tally->bins.count);
    DCS_TRY(dcs_pool_check(&packed->pool, error));
    for (size_t cell = 0; cell < tally->cells; cell++) {
        const dcs_span span = packed->spans[cell];
        if ((size_t)span.first + span.count > tally->bins.count) {
            return DCS_REFUSE(error, "damaged: a histogram reaches beyond its bins");
        }
        packed->starts[cell] = packed->total;
        packed->total += span.count;
    }
    packed->counts = DCS_TAKE(&packed->pool, uint32_t, packed->total);
    return dcs_pool_check(&packed->pool, error);
}

dcs_code dcs_pack_histograms(const dcs_tally *tally, dcs_packed_histograms *packed,
                             dcs_error *error)
{
    packed->spans = DCS_TAKE(&packed->pool, dcs_span, tally->cells);
    DCS_TRY(dcs_pool_check(&packed->pool, error));
    for (size_t cell = 0; cell < tally->cells; cell++) {
        packed->spans[cell] = span_of(tally, cell);
    }
    DCS_TRY(dcs_packed_reserve(tally, packed, error));
    for (size_t cell = 0; cell < tally->cells; cell++) {
        const dcs_span span = packed->spans[cell];
        memcpy(packed->counts + packed->starts[cell], histogram_of(tally, cell) + span.first,
               span.count * sizeof(uint32_t));
    }
    return DCS_OK;
}

const uint32_t *dcs_cell_histogram(const dcs_tally *tally, const dcs_packed_histograms *packed,
                                   size_t cell)
{
    if (!packed->counts) {
        return histogram_of(tally, cell);
    }
    const dcs_span span = packed->spans[cell];
    uint32_t *row = packed->rows + (cell == DCS_IDEAL_CELL ? 0 : tally->bins.count);
    memset(row, 0, tally->bins.count * sizeof *row);
    memcpy(row + span.first, packed->counts + packed->starts[cell], span.count * sizeof *row);
    return row;
}

void dcs_add_packed(dcs_tally *tally, const dcs_packed_histograms *packed)
{
    const uint32_t *counts = packed->counts;
    for (size_t cell = 0; counts && cell < tally->cells; cell++) {
        uint32_t *span = histogram_of(tally, cell) + packed->spans[cell].first;
        for (size_t i = 0; i < packed->spans[cell].count; i++) {
            span[i] += *counts++;
        }
    }
}

void dcs_packed_release(dcs_packed_histograms *packed)
{
    dcs_pool_release(&packed->pool);
    *packed = (dcs_packed_histograms){0};
}
