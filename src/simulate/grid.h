/* The cells of an experiment in one numbering: the ideal sink, then clustering over (R, p), then
 * consensus over (R, p, L, I). */
#ifndef DCS_SIMULATE_GRID_H
#define DCS_SIMULATE_GRID_H

#include "input/parameters.h"
#include "sensing/decoder.h"

typedef enum { DCS_IDEAL, DCS_CLUSTERING, DCS_CONSENSUS, DCS_SCHEME_COUNT } dcs_scheme;

/* The closed forms come first. One criterion for each decoder follows the last. */
typedef enum {
    DCS_CRITERION_PAPER,
    DCS_CRITERION_SPECTRAL,
    DCS_CRITERION_EXACT,
    DCS_CRITERION_SIMULATED,
    DCS_CRITERION_QUANTILE,
    DCS_CRITERION_ERROR,
    DCS_CLOSED_FORMS = DCS_CRITERION_SIMULATED
} dcs_criterion;

enum { DCS_IDEAL_CELL = 0 };

typedef struct {
    dcs_list R, p, L, I;
    size_t first[DCS_SCHEME_COUNT], size[DCS_SCHEME_COUNT]; /* the cells of each scheme */
    size_t cells;
    size_t decoder_count, criterion_count;
    const dcs_decoder *decoders[DCS_DECODER_COUNT];
    bool needs_gains, needs_pilot; /* some decoder does */
} dcs_grid;

dcs_grid dcs_grid_of(const dcs_parameters *parameters);

const char *dcs_scheme_name(dcs_scheme scheme);

static inline size_t dcs_clustering_cell(const dcs_grid *grid, size_t r, size_t p)
{
    return grid->first[DCS_CLUSTERING] + r * grid->p.count + p;
}

/* A pair is one (p, L), numbered p·|L| + L. */
static inline size_t dcs_pair_count(const dcs_grid *grid)
{
    return grid->p.count * grid->L.count;
}

static inline double dcs_pair_p(const dcs_grid *grid, size_t pair)
{
    return grid->p.values[pair / grid->L.count];
}

static inline size_t dcs_pair_packets(const dcs_grid *grid, size_t pair)
{
    return (size_t)grid->L.values[pair % grid->L.count];
}

static inline size_t dcs_consensus_cell(const dcs_grid *grid, size_t r, size_t pair, size_t i)
{
    return grid->first[DCS_CONSENSUS] + (r * dcs_pair_count(grid) + pair) * grid->I.count + i;
}

#endif
