#include "simulate/tally.h"

#include <math.h>

/* The mean of ‖u‖²/Nσ² is greatest when one node stands for all, and least when few nodes of a
 * faint signal are heard. A factor of 256 each way leaves room for the spread around the mean. */
dcs_bins dcs_tally_bins(size_t nodes, double snr)
{
    const double n = (double)nodes;
    return dcs_bins_covering(fmin(1, fmax(snr, 1 / n)) / 256, 256 * (1 + (1 + snr) * n));
}

dcs_code dcs_tally_create(dcs_pool *pool, const dcs_grid *grid, dcs_bins bins, dcs_tally *tally,
                          dcs_error *error)
{
    const size_t cells = grid->cells, decodings = grid->decoder_count * cells;
    *tally = (dcs_tally){.cells = cells,
                         .decoders = grid->decoder_count,
                         .bins = bins,
                         .disturbance = DCS_TAKE(pool, dcs_moments, cells),
                         .diverged = DCS_TAKE(pool, uint32_t, cells),
                         .sums = DCS_TAKE(pool, dcs_decoding_sums, decodings),
                         .counts = DCS_TAKE(pool, dcs_decoding_counts, decodings),
                         .solves = DCS_TAKE(pool, dcs_sum, DCS_SOLVE_KINDS),
                         .histograms = DCS_TAKE(pool, uint32_t, cells * bins.count)};
    return dcs_pool_check(pool, error);
}

dcs_tally_part dcs_tally_part_at(const dcs_tally *tally, size_t index)
{
    const size_t cells = tally->cells, decodings = tally->decoders * cells;
    const dcs_tally_part parts[DCS_TALLY_PARTS] = {
        {"disturbance", cells, sizeof(dcs_moments) / sizeof(dcs_sum),
         .sums = (dcs_sum *)tally->disturbance},
        {"diverged", cells, 1, .counts = tally->diverged},
        {"decoding_sums", decodings, sizeof(dcs_decoding_sums) / sizeof(dcs_sum),
         .sums = (dcs_sum *)tally->sums},
        {"decoding_counts", decodings, sizeof(dcs_decoding_counts) / sizeof(uint32_t),
         .counts = (uint32_t *)tally->counts},
        {"solves", 1, DCS_SOLVE_KINDS, .sums = tally->solves},
        {"histograms", cells, tally->bins.count, .counts = tally->histograms},
    };
    return parts[index];
}

void dcs_tally_clear(dcs_tally *tally)
{
    for (size_t index = 0; index < DCS_TALLY_PARTS; index++) {
        const dcs_tally_part part = dcs_tally_part_at(tally, index);
        if (part.sums) {
            memset(part.sums, 0, part.rows * part.columns * sizeof *part.sums);
        } else if (part.counts) {
            memset(part.counts, 0, part.rows * part.columns * sizeof *part.counts);
        }
    }
}

void dcs_tally_merge(dcs_tally *tally, const dcs_tally *other)
{
    for (size_t index = 0; index < DCS_TALLY_PARTS; index++) {
        const dcs_tally_part to = dcs_tally_part_at(tally, index);
        const dcs_tally_part from = dcs_tally_part_at(other, index);
        for (size_t i = 0; to.sums && from.sums && i < to.rows * to.columns; i++) {
            dcs_sum_merge(&to.sums[i], &from.sums[i]);
        }
        for (size_t i = 0; to.counts && from.counts && i < to.rows * to.columns; i++) {
            to.counts[i] += from.counts[i];
        }
    }
}
