#include "result/option.h"

#include <math.h>

#include "result/variables.h"

dcs_catalogue dcs_catalogue_of(const dcs_result *result, dcs_scheme scheme, size_t criterion)
{
    const dcs_scheme_type *type = dcs_scheme_at(scheme);
    dcs_catalogue catalogue = {
        .cells = dcs_cells_of(result, scheme),
        .criterion = criterion,
        .zeta = dcs_scheme_values(result, scheme, "zeta", criterion),
        .zeta_errors = dcs_scheme_values(result, scheme, "zeta_stderr", criterion),
        .zeta_marks = dcs_scheme_values(result, scheme, "zeta_unreliable", criterion),
        .paper_zeta = dcs_scheme_values(result, scheme, "zeta", DCS_CRITERION_PAPER),
        .costs = dcs_scheme_values(result, scheme, "cost", 0),
        .delays = dcs_scheme_values(result, scheme, "delay", 0),
        .schedules = dcs_scheme_values(result, scheme, "delay_scheduled", 0),
        .ideal_nmse = dcs_scheme_values(result, DCS_IDEAL, "nmse", 0)};
    if (type->axes & DCS_AXIS_I) {
        const size_t runs = dcs_grid_count(&result->grid, dcs_run_axes(type));
        const double *boundaries = dcs_values(&result->data, "boundary_iterations");
        catalogue.boundary = boundaries + criterion * runs;
        catalogue.boundary_zeta = dcs_values(&result->data, "boundary_zeta") + criterion * runs;
        catalogue.paper_boundary = boundaries + DCS_CRITERION_PAPER * runs;
        catalogue.paper_delay =
            dcs_values(&result->data, "boundary_delay") + DCS_CRITERION_PAPER * runs;
    }
    return catalogue;
}

dcs_option dcs_option_at(const dcs_catalogue *catalogue, dcs_place place)
{
    const dcs_cells *cells = &catalogue->cells;
    const dcs_grid *grid = &cells->result->grid;
    const dcs_scheme_type *type = dcs_scheme_at(cells->scheme);
    const size_t cell = dcs_index_of(grid, type->axes, place);
    const size_t run = dcs_index_of(grid, dcs_run_axes(type), place);
    const size_t by_cost = dcs_index_of(grid, type->cost_axes, place);
    const size_t by_delay = dcs_index_of(grid, dcs_delay_axes(type), place);
    const bool has_rounds = catalogue->boundary != NULL;
    dcs_option option = {
        .result = cells->result,
        .scheme = cells->scheme,
        .radius = type->axes & DCS_AXIS_R ? grid->R.values[place.r] : NAN,
        .packets = cells->packets[by_cost],
        .rounds = has_rounds ? grid->I.values[place.i] : NAN,
        .cost = catalogue->costs[by_cost],
        .delay = catalogue->delays[by_delay],
        .delay_scheduled = catalogue->schedules[by_delay],
        .transmissions = cells->transmissions[by_delay],
        .all_lost = dcs_cell_all_lost(cells, cell),
        .zeta = {.estimate = {catalogue->zeta[cell], catalogue->zeta_errors[cell]}},
        .nmse = {.estimate = {NAN, NAN}},
        .nmse_rounds = NAN,
        .ideal_nmse = NAN,
        .paper_rounds = has_rounds ? catalogue->paper_boundary[run] : NAN,
        .paper_delay = has_rounds ? catalogue->paper_delay[run] : NAN,
        .paper_zeta = has_rounds ? NAN : catalogue->paper_zeta[cell],
    };
    if (catalogue->criterion >= DCS_CLOSED_FORMS && cells->trials > 0 &&
        catalogue->zeta_marks[cell] != 0) {
        option.zeta = dcs_cell_zeta(cells, catalogue->criterion, cell);
    }
    return option;
}

dcs_option dcs_option_on_boundary(const dcs_catalogue *catalogue, dcs_place place)
{
    const dcs_result *result = catalogue->cells.result;
    const dcs_scheme_type *type = dcs_scheme_at(catalogue->cells.scheme);
    const size_t run = dcs_index_of(&result->grid, dcs_run_axes(type), place);
    dcs_option option = dcs_option_at(catalogue, place);
    option.rounds = catalogue->boundary[run];
    option.delay = option.rounds * dcs_values(&result->data, "round_delay")[place.r];
    option.delay_scheduled =
        option.rounds * dcs_values(&result->data, "round_delay_scheduled")[place.r];
    option.transmissions = option.rounds * (double)result->parameters.nodes;
    option.zeta.estimate.value = catalogue->boundary_zeta[run];
    return option;
}

void dcs_option_decode(dcs_option *option, const dcs_catalogue *catalogue, dcs_place place,
                       size_t d)
{
    const dcs_cells *cells = &catalogue->cells;
    const dcs_grid *grid = &cells->result->grid;
    if (cells->trials == 0) {
        return;
    }
    option->decoder = grid->decoders[d];
    option->nmse =
        dcs_cell_nmse(cells, d, dcs_index_of(grid, dcs_scheme_at(cells->scheme)->axes, place));
    option->nmse.estimate = dcs_overall_nmse(option->nmse.estimate, option->all_lost);
    option->ideal_nmse = catalogue->ideal_nmse[d];
    if (catalogue->boundary && grid->I.values[place.i] != option->rounds) {
        option->nmse_rounds = grid->I.values[place.i];
    }
}

bool dcs_is_reliable(const dcs_option *option, dcs_finding finding)
{
    return finding.trials_needed <= (double)dcs_ranges_size(&option->result->done);
}
