/* The raw sums of a run. Tallies of disjoint trials merge to the same bits in any order. */
#ifndef DCS_SIMULATE_TALLY_H
#define DCS_SIMULATE_TALLY_H

#include "simulate/model.h"
#include "stats/estimate.h"
#include "stats/histogram.h"

/* Result files hold these two as rows of integers, in this order. */
typedef struct {
    dcs_moments distance; /* ‖x − x*‖² over the mean energy, against the ideal sink's */
    dcs_sum nmse, nmse_squares;
    dcs_sum epsilon;
} dcs_decoding_sums;

typedef struct {
    uint32_t covered, outages, zeros, unconverged;
} dcs_decoding_counts;

/* The method that finished a solve. Results of format 1 did not record it. */
typedef enum {
    DCS_SOLVES_ADMM,
    DCS_SOLVES_NEWTON,
    DCS_SOLVES_INTERIOR,
    DCS_SOLVES_UNRECORDED,
    DCS_SOLVE_KINDS
} dcs_solve_kind;

/* All zero is a tally with no room, as in a result of closed forms alone. */
typedef struct {
    size_t cells, decoders;
    dcs_bins bins;
    dcs_moments *disturbance;    /* a cell's ‖u‖²/Nσ², against the ideal sink's */
    uint32_t *diverged;          /* the trials that are left out of `disturbance` */
    dcs_decoding_sums *sums;     /* decoders×cells */
    dcs_decoding_counts *counts; /* decoders×cells */
    dcs_sum *solves;      /* of each kind; a sum of whole numbers is exact, far beyond 32 bits */
    uint32_t *histograms; /* cells×bins, of the disturbance */
} dcs_tally;

/* The range of ‖u‖²/Nσ² in which its upper quantiles can lie. */
dcs_bins dcs_tally_bins(size_t nodes, double snr);

dcs_code dcs_tally_create(dcs_pool *pool, const dcs_grid *grid, dcs_bins bins, dcs_tally *tally,
                          dcs_error *error);

/* One of a tally's arrays, for code that treats them all alike. Just one pointer is set. */
typedef struct {
    const char *name;
    size_t rows, columns;
    dcs_sum *sums;
    uint32_t *counts;
} dcs_tally_part;

/* The histograms come last. New state is a new part, never a new column of an old one, so that
 * earlier files can be read: it is empty for their trials. */
enum { DCS_TALLY_HISTOGRAMS = 5, DCS_TALLY_PARTS };

dcs_tally_part dcs_tally_part_at(const dcs_tally *tally, size_t index);

void dcs_tally_clear(dcs_tally *tally);

/* Both have the same grid and bins. */
void dcs_tally_merge(dcs_tally *tally, const dcs_tally *other);

#endif
