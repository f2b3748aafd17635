#include "result/plan_walk.h"

#include <math.h>

#include "result/boundary.h"
#include "result/variables.h"
#include "stats/reliability.h"

typedef struct {
    const dcs_request *request;
    const dcs_target *target;
    dcs_option_visitor *visit;
    void *context;
    dcs_catalogue catalogue;
    bool starts_run;
} walk;

static void show(walk *w, dcs_option *option)
{
    const dcs_request *request = w->request;
    option->within_budget = option->cost <= request->max_cost * (1 + 1e-12) &&
                            option->delay <= request->max_delay &&
                            option->all_lost <= request->max_all_lost * (1 + 1e-12);
    if (option->trials_needed <= w->catalogue.cells.trials) {
        option->trials_needed = 0;
    }
    option->meets_target &= option->trials_needed == 0;
    w->visit(w->context, option, w->starts_run);
    w->starts_run = false;
}

/* What the trials have missed can raise an NMSE by about its chance. So a value far enough under
 * the target meets it even while its standard error is unreliable. */
static void judge_by_nmse(dcs_option *option, double limit)
{
    option->judged = option->nmse.estimate;
    const double room = limit - option->judged.value - DCS_Z95 * option->judged.error;
    const double to_bound = room > 0 ? ceil(DCS_UNSEEN_EVENTS / room) : INFINITY;
    option->trials_needed = fmax(DCS_FEWEST_TRIALS, fmin(option->nmse.trials_needed, to_bound));
    option->meets_target = room >= 0;
}

static size_t rounds_in_run(const walk *w)
{
    return w->catalogue.boundary ? w->catalogue.cells.result->grid.I.count : 1;
}

static void walk_by_nmse(walk *w, dcs_place place)
{
    for (size_t d = 0; d < w->catalogue.cells.result->grid.decoder_count; d++) {
        w->starts_run = true;
        for (place.i = 0; w->target->decoders >> d & 1 && place.i < rounds_in_run(w); place.i++) {
            dcs_option option = dcs_option_at(&w->catalogue, place);
            dcs_option_decode(&option, &w->catalogue, place, d);
            judge_by_nmse(&option, w->target->limit);
            show(w, &option);
        }
    }
}

static void show_by_zeta(walk *w, dcs_option plain, dcs_place place, bool meets)
{
    dcs_option best = plain;
    for (size_t d = 0; d < w->catalogue.cells.result->grid.decoder_count; d++) {
        if (w->target->decoders >> d & 1) {
            dcs_option option = plain;
            dcs_option_decode(&option, &w->catalogue, place, d);
            if (!best.decoder || option.nmse.estimate.value < best.nmse.estimate.value) {
                best = option;
            }
        }
    }
    best.judged = best.zeta.estimate;
    best.trials_needed = best.zeta.trials_needed;
    best.meets_target = meets;
    show(w, &best);
}

/* The place of the grid's I that is nearest to `rounds`. */
static dcs_place nearest_place(dcs_list grid, dcs_place place, double rounds)
{
    place.i = 0;
    while (place.i + 1 < grid.count &&
           grid.values[place.i + 1] - rounds < rounds - grid.values[place.i]) {
        place.i++;
    }
    return place;
}

static void walk_by_zeta(walk *w, dcs_place place)
{
    const dcs_catalogue *catalogue = &w->catalogue;
    const dcs_grid *grid = &catalogue->cells.result->grid;
    const size_t first = dcs_index_of(grid, dcs_scheme_at(catalogue->cells.scheme)->axes, place);
    const dcs_series series = {catalogue->zeta + first, catalogue->zeta_errors + first};
    dcs_curve curve = dcs_zeta_curve(catalogue->cells.result, &series);
    curve.count = rounds_in_run(w);
    const size_t enough = dcs_crossing_index(&curve, DCS_Z95);

    /* A closed form's boundary may lie between the grid's I, and takes the nearest one's NMSE. */
    const bool solved = catalogue->boundary && catalogue->criterion < DCS_CLOSED_FORMS;
    const dcs_option boundary =
        solved ? dcs_option_on_boundary(catalogue, place) : (dcs_option){.rounds = NAN};
    const dcs_place nearest = nearest_place(grid->I, place, boundary.rounds);
    bool passed = isnan(boundary.rounds);
    w->starts_run = true;
    for (place.i = 0; place.i < curve.count; place.i++) {
        const dcs_option option = dcs_option_at(catalogue, place);
        if (!passed && option.rounds > boundary.rounds) {
            show_by_zeta(w, boundary, nearest, true);
        }
        passed |= option.rounds >= boundary.rounds;
        show_by_zeta(w, option, place,
                     solved ? option.rounds >= boundary.rounds : place.i >= enough);
    }
    if (!passed) {
        show_by_zeta(w, boundary, nearest, true);
    }
}

static void walk_scheme(walk *w, const dcs_result *result, dcs_scheme scheme)
{
    const unsigned axes = dcs_run_axes(dcs_scheme_at(scheme)) & ~(unsigned)DCS_AXIS_P;
    w->catalogue = dcs_catalogue_of(result, scheme, w->target->criterion);
    for (size_t run = 0; run < dcs_grid_count(&result->grid, axes); run++) {
        dcs_place place = dcs_place_at(&result->grid, axes, run);
        place.p = w->target->p_index;
        if (dcs_is_place_selected(&w->request->selection, axes, place)) {
            (w->target->by_nmse ? walk_by_nmse : walk_by_zeta)(w, place);
        }
    }
}

void dcs_walk_options(const dcs_sweep *sweep, const dcs_request *request, const dcs_target *target,
                      dcs_option_visitor *visit, void *context)
{
    walk w = {request, target, visit, .context = context};
    for (size_t point = 0; point < sweep->experiment.point_count; point++) {
        const dcs_result *result = &sweep->points[point];
        if (!dcs_is_selected(&sweep->experiment, &request->selection, point) ||
            (target->simulated && result->done.count == 0)) {
            continue;
        }
        for (dcs_scheme scheme = DCS_IDEAL + 1; scheme < DCS_SCHEME_COUNT; scheme++) {
            if (result->grid.size[scheme] > 0) {
                walk_scheme(&w, result, scheme);
            }
        }
    }
}
