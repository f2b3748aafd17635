/* The part of a result that comes from the trials: from raw sums to statistics. */
#include <math.h>

#include "result/boundary.h"
#include "result/cell.h"
#include "result/variables.h"

/* How far the estimates so far can be trusted. */
typedef struct {
    double worst_error; /* relative, of any ζ; infinite if one is unknown or unreliable */
    double unreliable, trials_needed;
} audit;

/* Returns the mark of an estimate: 1 if its error is unreliable. */
static double mark(audit *a, const dcs_cells *cells, dcs_finding finding)
{
    const bool unreliable = finding.trials_needed > cells->trials;
    a->unreliable += unreliable;
    a->trials_needed = fmax(a->trials_needed, finding.trials_needed);
    return unreliable;
}

static void summarise_zeta(const dcs_cells *cells, size_t criterion, audit *a)
{
    const dcs_result *result = cells->result;
    double *zeta = dcs_scheme_values(result, cells->scheme, "zeta", criterion);
    double *errors = dcs_scheme_values(result, cells->scheme, "zeta_stderr", criterion);
    double *marks = dcs_scheme_values(result, cells->scheme, "zeta_unreliable", criterion);
    for (size_t i = 0; i < result->grid.size[cells->scheme]; i++) {
        const dcs_finding finding = dcs_cell_zeta(cells, criterion, i);
        zeta[i] = finding.estimate.value;
        errors[i] = finding.estimate.error;
        marks[i] = mark(a, cells, finding);
        const double relative = isinf(zeta[i]) ? 0 : errors[i] / zeta[i];
        a->worst_error = isnan(relative) || marks[i] ? INFINITY : fmax(a->worst_error, relative);
    }
}

static void summarise_nmse(const dcs_cells *cells, size_t d, audit *a)
{
    const dcs_result *result = cells->result;
    double *nmse = dcs_scheme_values(result, cells->scheme, "nmse", d);
    double *errors = dcs_scheme_values(result, cells->scheme, "nmse_stderr", d);
    double *marks = dcs_scheme_values(result, cells->scheme, "nmse_unreliable", d);
    double *overall = dcs_scheme_values(result, cells->scheme, "nmse_overall", d);
    double *overall_errors = dcs_scheme_values(result, cells->scheme, "nmse_overall_stderr", d);
    for (size_t i = 0; i < result->grid.size[cells->scheme]; i++) {
        const dcs_finding finding = dcs_cell_nmse(cells, d, i);
        const dcs_estimate all = dcs_overall_nmse(finding.estimate, dcs_cell_all_lost(cells, i));
        nmse[i] = finding.estimate.value;
        errors[i] = finding.estimate.error;
        marks[i] = mark(a, cells, finding);
        overall[i] = all.value;
        overall_errors[i] = all.error;
    }
}

static void summarise_statistic(const dcs_cells *cells, const dcs_statistic *statistic, size_t d)
{
    const dcs_grid *grid = &cells->result->grid;
    const dcs_tally *tally = &cells->result->tally;
    double *values = dcs_scheme_values(cells->result, cells->scheme, statistic->name, d);
    for (size_t i = 0; i < grid->size[cells->scheme]; i++) {
        const size_t cell = grid->first[cells->scheme] + i, at = d * tally->cells + cell;
        values[i] = statistic->derive(&(dcs_decoding){&tally->sums[at], &tally->counts[at],
                                                      cells->trials, tally->diverged[cell],
                                                      grid->decoders[d]->epsilon != NULL});
    }
}

static void find_least_delays(dcs_result *result, dcs_scheme scheme, size_t d)
{
    const dcs_grid *grid = &result->grid;
    const dcs_scheme_type *type = dcs_scheme_at(scheme);
    const size_t runs = dcs_grid_count(grid, dcs_run_axes(type));
    const double *nmse = dcs_scheme_values(result, scheme, "nmse_overall", d);
    const double *delays = dcs_scheme_values(result, scheme, "delay", 0);
    double *least = dcs_scheme_values(result, scheme, "least_delay", 0) + d * runs;
    for (size_t run = 0; run < runs; run++) {
        least[run] = NAN;
    }
    for (size_t i = 0; i < grid->size[scheme]; i++) {
        if (nmse[i] <= result->parameters.target_nmse) {
            const dcs_place place = dcs_place_at(grid, type->axes, i);
            double *own = &least[dcs_index_of(grid, dcs_run_axes(type), place)];
            *own = fmin(*own, delays[dcs_index_of(grid, dcs_delay_axes(type), place)]);
        }
    }
}

static void summarise_scheme(dcs_result *result, dcs_scheme scheme, audit *a)
{
    const dcs_cells cells = dcs_cells_of(result, scheme);
    for (size_t d = 0; d < result->grid.decoder_count; d++) {
        summarise_nmse(&cells, d, a);
        for (size_t index = 0; dcs_statistic_at(index); index++) {
            summarise_statistic(&cells, dcs_statistic_at(index), d);
        }
    }
    if (scheme == DCS_IDEAL) {
        return;
    }
    for (size_t c = DCS_CLOSED_FORMS; c < result->grid.criterion_count; c++) {
        summarise_zeta(&cells, c, a);
    }
    for (size_t d = 0; d < result->grid.decoder_count; d++) {
        find_least_delays(result, scheme, d);
    }
}

/* Divergence is a matter of the rounds, so the cells of any p and L show it. */
static void count_divergence(dcs_result *result)
{
    const dcs_grid *grid = &result->grid;
    const unsigned axes = DCS_AXIS_R | DCS_AXIS_I, own = dcs_scheme_at(DCS_CONSENSUS)->axes;
    double *diverged = dcs_values(&result->data, "consensus_diverged");
    for (size_t at = 0; diverged && at < dcs_grid_count(grid, axes); at++) {
        const size_t index = dcs_index_of(grid, own, dcs_place_at(grid, axes, at));
        diverged[at] = result->tally.diverged[grid->first[DCS_CONSENSUS] + index];
    }
}

static void count_solves(dcs_result *result)
{
    static const char *const kinds[DCS_SOLVE_KINDS] = {"solves_admm", "solves_newton",
                                                       "solves_interior", "solves_unrecorded"};
    double solves = 0;
    for (size_t kind = 0; kind < DCS_SOLVE_KINDS; kind++) {
        const double count = dcs_sum_value(&result->tally.solves[kind]);
        dcs_set_integer(&result->data, kinds[kind], count);
        solves += count;
    }
    dcs_set_integer(&result->data, "solves", solves);
}

static double summarise_trials(dcs_result *result)
{
    audit a = {0};
    for (dcs_scheme scheme = 0; scheme < DCS_SCHEME_COUNT; scheme++) {
        if (result->grid.size[scheme] > 0) {
            summarise_scheme(result, scheme, &a);
        }
    }
    dcs_find_boundaries(result);
    count_divergence(result);
    count_solves(result);
    dcs_set_integer(&result->data, "unreliable", a.unreliable);
    dcs_set_real(&result->data, "trials_needed", a.trials_needed);
    return a.worst_error;
}

void dcs_result_summarise(dcs_result *result)
{
    const dcs_parameters *parameters = &result->parameters;
    const uint64_t done = dcs_ranges_size(&result->done);
    const double reached = done > 0 ? summarise_trials(result) : INFINITY;
    /* Precision counts only on the first trials, at a milestone: then no timing can affect it. */
    const bool precise = parameters->precision > 0 && reached <= parameters->precision &&
                         dcs_ranges_size_within(&result->done, (dcs_range){0, done}) == done &&
                         dcs_next_milestone(done - 1) == done;
    const bool all = dcs_ranges_size_within(&result->done, (dcs_range){0, parameters->trials}) ==
                     parameters->trials;
    dcs_set_integer(&result->data, "trials", (double)parameters->trials);
    dcs_set_integer(&result->data, "trials_done", (double)done);
    dcs_set_integer(&result->data, "complete", precise || all);
    dcs_set_real(&result->data, "precision_reached", reached);
    if (done == 0) {
        dcs_set_real(&result->data, "trials_needed", NAN);
    }
}
