#include "simulate/grid.h"

size_t dcs_grid_count(const dcs_grid *grid, unsigned axes)
{
    return (axes & DCS_AXIS_R ? grid->R.count : 1) * (axes & DCS_AXIS_P ? grid->p.count : 1) *
           (axes & DCS_AXIS_L ? grid->L.count : 1) * (axes & DCS_AXIS_I ? grid->I.count : 1);
}

dcs_grid dcs_grid_of(const dcs_parameters *parameters)
{
    dcs_grid grid = {parameters->R, parameters->p, parameters->L, .I = parameters->I};
    for (dcs_scheme scheme = 0; scheme < DCS_SCHEME_COUNT; scheme++) {
        grid.first[scheme] = grid.cells;
        grid.size[scheme] = dcs_scheme_is_chosen(parameters->schemes, scheme)
                                ? dcs_grid_count(&grid, dcs_scheme_at(scheme)->axes)
                                : 0;
        grid.cells += grid.size[scheme];
    }
    for (size_t d = 0; dcs_decoder_at(d); d++) {
        if (parameters->decoders >> d & 1) {
            const dcs_decoder *decoder = dcs_decoder_at(d);
            grid.decoders[grid.decoder_count++] = decoder;
            grid.has_view[decoder->view] = true;
            grid.calibrates |= decoder->calibrates;
        }
    }
    grid.criterion_count = DCS_CRITERION_ERROR + grid.decoder_count;
    return grid;
}

static bool stacks(const dcs_decoder *decoder)
{
    return decoder->view == DCS_VIEW_STACK;
}

size_t dcs_state_owner(const dcs_grid *grid, size_t d)
{
    size_t owner = 0;
    while (grid->decoders[owner]->create != grid->decoders[d]->create ||
           stacks(grid->decoders[owner]) != stacks(grid->decoders[d])) {
        owner++;
    }
    return owner;
}

dcs_scheme dcs_scheme_of(const dcs_grid *grid, size_t cell)
{
    dcs_scheme scheme = 0;
    while (cell >= grid->first[scheme] + grid->size[scheme]) {
        scheme++;
    }
    return scheme;
}

/* Takes one axis off the end of an index. */
static size_t split_off(size_t *index, bool present, size_t length)
{
    const size_t place = present ? *index % length : 0;
    *index /= present ? length : 1;
    return place;
}

dcs_place dcs_place_at(const dcs_grid *grid, unsigned axes, size_t index)
{
    dcs_place place;
    place.i = split_off(&index, axes & DCS_AXIS_I, grid->I.count);
    place.l = split_off(&index, axes & DCS_AXIS_L, grid->L.count);
    place.p = split_off(&index, axes & DCS_AXIS_P, grid->p.count);
    place.r = split_off(&index, axes & DCS_AXIS_R, grid->R.count);
    return place;
}

size_t dcs_index_of(const dcs_grid *grid, unsigned axes, dcs_place place)
{
    size_t index = axes & DCS_AXIS_R ? place.r : 0;
    index = axes & DCS_AXIS_P ? index * grid->p.count + place.p : index;
    index = axes & DCS_AXIS_L ? index * grid->L.count + place.l : index;
    return axes & DCS_AXIS_I ? index * grid->I.count + place.i : index;
}
