#include "simulate/grid.h"

dcs_grid dcs_grid_of(const dcs_parameters *parameters)
{
    dcs_grid grid = {parameters->R, parameters->p, parameters->L, .I = parameters->I};
    grid.size[DCS_IDEAL] = 1;
    grid.size[DCS_CLUSTERING] = grid.R.count * grid.p.count;
    grid.size[DCS_CONSENSUS] = grid.R.count * dcs_pair_count(&grid) * grid.I.count;
    for (size_t scheme = 0; scheme < DCS_SCHEME_COUNT; scheme++) {
        grid.first[scheme] = grid.cells;
        grid.cells += grid.size[scheme];
    }
    for (size_t d = 0; d < DCS_DECODER_COUNT; d++) {
        if (parameters->decoders >> d & 1) {
            const dcs_decoder *decoder = dcs_decoder_at(d);
            grid.decoders[grid.decoder_count++] = decoder;
            grid.needs_gains |= decoder->knows_gains;
            grid.needs_pilot |= decoder->needs_pilot;
        }
    }
    grid.criterion_count = DCS_CRITERION_ERROR + grid.decoder_count;
    return grid;
}

const char *dcs_scheme_name(dcs_scheme scheme)
{
    static const char *const names[DCS_SCHEME_COUNT] = {"ideal", "clustering", "consensus"};
    return names[scheme];
}
