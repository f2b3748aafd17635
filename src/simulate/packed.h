/* A tally's histograms as files hold them. Most bins are empty, so each histogram is cut down to
 * the span of bins that it uses, which for most results takes a fraction of the memory. */
#ifndef DCS_SIMULATE_PACKED_H
#define DCS_SIMULATE_PACKED_H

#include "simulate/tally.h"

typedef struct {
    uint32_t first, count;
} dcs_span;

/* All zero holds nothing, and is safe to release. */
typedef struct {
    dcs_pool pool;
    dcs_span *spans;  /* one for each cell */
    uint32_t *counts; /* those of the spans, end to end */
    size_t total;     /* their number */
    size_t *starts;   /* where each cell's lie among them */
    uint32_t *rows;   /* room for two whole histograms */
} dcs_packed_histograms;

/* The `total` that packing would give. */
size_t dcs_packed_total(const dcs_tally *tally);

/* Fills an empty `packed`, which is the caller's to release. Fails for lack of memory. */
dcs_code dcs_pack_histograms(const dcs_tally *tally, dcs_packed_histograms *packed,
                             dcs_error *error);

/* For a `packed` that has its spans: sets `total`, and makes room for the rest. Refuses a span that
 * reaches beyond the tally's bins; fails for lack of memory. */
dcs_code dcs_packed_reserve(const dcs_tally *tally, dcs_packed_histograms *packed,
                            dcs_error *error);

/* A cell's whole histogram, whether it is in the tally or in `packed`. That of the ideal sink lasts
 * as long as they do, and any other until the next call. */
const uint32_t *dcs_cell_histogram(const dcs_tally *tally, const dcs_packed_histograms *packed,
                                   size_t cell);

/* Adds histograms of the same cells and bins to the tally's, if `packed` holds any. */
void dcs_add_packed(dcs_tally *tally, const dcs_packed_histograms *packed);

void dcs_packed_release(dcs_packed_histograms *packed);

#endif
