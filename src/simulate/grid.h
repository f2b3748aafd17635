/* The cells of an experiment in one numbering: the ideal sink, then each scheme's in turn. */
#ifndef DCS_SIMULATE_GRID_H
#define DCS_SIMULATE_GRID_H

#include "decoder/decoder.h"
#include "input/parameters.h"
#include "scheme/scheme.h"

/* The closed forms come first. One criterion for each decoder follows the last. */
typedef enum {
    DCS_CRITERION_PAPER = DCS_FORM_PAPER,
    DCS_CRITERION_SPECTRAL = DCS_FORM_SPECTRAL,
    DCS_CRITERION_EXACT = DCS_FORM_EXACT,
    DCS_CRITERION_SIMULATED = DCS_FORM_COUNT,
    DCS_CRITERION_QUANTILE,
    DCS_CRITERION_ERROR,
    DCS_CLOSED_FORMS = DCS_CRITERION_SIMULATED
} dcs_criterion;

enum { DCS_IDEAL_CELL = 0 };

typedef struct {
    dcs_list R, p, L, I;
    size_t first[DCS_SCHEME_COUNT], size[DCS_SCHEME_COUNT]; /* a scheme not in use has no cells */
    size_t cells;
    size_t decoder_count, criterion_count;
    const dcs_decoder *decoders[DCS_MAX_DECODERS];
    bool has_view[DCS_VIEW_COUNT], calibrates; /* some decoder does */
} dcs_grid;

/* The grid shares the lists of `parameters`. */
dcs_grid dcs_grid_of(const dcs_parameters *parameters);

/* The first decoder of the grid that shares its state with decoder d; often d itself. */
size_t dcs_state_owner(const dcs_grid *grid, size_t d);

/* The scheme that a cell of the grid belongs to. */
dcs_scheme dcs_scheme_of(const dcs_grid *grid, size_t cell);

/* The number of combinations of some axes, and the way between one of them and its index in an
 * array over those axes. With a scheme's own axes, that index plus its `first` is the cell. */
size_t dcs_grid_count(const dcs_grid *grid, unsigned axes);
dcs_place dcs_place_at(const dcs_grid *grid, unsigned axes, size_t index);
size_t dcs_index_of(const dcs_grid *grid, unsigned axes, dcs_place place);

#endif
