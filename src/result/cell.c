#include "result/cell.h"

#include <math.h>

#include "result/variables.h"
#include "stats/quantile.h"
#include "stats/reliability.h"

static const uint32_t *histogram_of(const dcs_result *result, size_t cell)
{
    return dcs_cell_histogram(&result->tally, &result->packed, cell);
}

dcs_cells dcs_cells_of(const dcs_result *result, dcs_scheme scheme)
{
    dcs_cells cells = {result, scheme, .trials = (double)dcs_ranges_size(&result->done),
                       .snr = dcs_get_number(&result->data, "snr"),
                       .energy = dcs_get_number(&result->data, "energy")};
    if (scheme != DCS_IDEAL) {
        cells.packets = dcs_scheme_values(result, scheme, "packets", 0);
        cells.transmissions = dcs_scheme_values(result, scheme, "transmissions", 0);
        cells.exact_zeta = dcs_scheme_values(result, scheme, "zeta", DCS_CRITERION_EXACT);
    }
    if (cells.trials > 0) {
        const dcs_tally *tally = &result->tally;
        const uint32_t *ideal = histogram_of(result, DCS_IDEAL_CELL);
        const double lambda = result->parameters.lambda;
        cells.ideal_quantile = dcs_quantile(tally->bins, ideal, cells.trials, lambda);
        cells.ideal_quantile_needs =
            dcs_trials_for_quantile(tally->bins, ideal, cells.trials, lambda);
    }
    return cells;
}

/* What can go wrong in a cell. */
typedef struct {
    double p, packets, transmissions;
} exposure;

static exposure exposure_of(const dcs_cells *cells, size_t index)
{
    if (cells->scheme == DCS_IDEAL) {
        return (exposure){.packets = 1};
    }
    const dcs_grid *grid = &cells->result->grid;
    const dcs_scheme_type *type = dcs_scheme_at(cells->scheme);
    const dcs_place place = dcs_place_at(grid, type->axes, index);
    return (exposure){grid->p.values[place.p],
                      cells->packets[dcs_index_of(grid, type->cost_axes, place)],
                      cells->transmissions[dcs_index_of(grid, dcs_delay_axes(type), place)]};
}

double dcs_cell_all_lost(const dcs_cells *cells, size_t index)
{
    const exposure e = exposure_of(cells, index);
    return pow(e.p, e.packets);
}

/* The chance that at least one of `count` independent tries fails. */
static double any_fails(double chance, double count)
{
    return chance > 0 && count > 0 ? -expm1(count * log1p(-chance)) : 0;
}

/* The chance that a trial loses a packet, given that not all are lost. */
static double packet_loss_chance(exposure e)
{
    if (!(e.packets > 1)) {
        return 0;
    }
    const double all_lost = pow(e.p, e.packets);
    return (any_fails(e.p, e.packets) - all_lost) / (1 - all_lost);
}

/* The trials it takes to sample each kind of loss, but for those with a chance of `negligible` or
 * less. A broadcast counts as one link, which errs on the side of more trials. */
static double trials_for_losses(const dcs_cells *cells, size_t index, double negligible)
{
    const exposure e = exposure_of(cells, index);
    const double chances[] = {packet_loss_chance(e),
                              any_fails(cells->result->parameters.link_loss, e.transmissions)};
    double needed = 0;
    for (size_t i = 0; i < sizeof chances / sizeof *chances; i++) {
        needed = chances[i] <= negligible ? needed : fmax(needed, dcs_trials_for_event(chances[i]));
    }
    return needed;
}

static dcs_finding root_ratio(const dcs_moments *own, const dcs_moments *ideal, double trials)
{
    return (dcs_finding){dcs_root_ratio(own, ideal, trials),
                         fmax(dcs_trials_for_mean(&own->sum, &own->squares, trials),
                              dcs_trials_for_mean(&ideal->sum, &ideal->squares, trials))};
}

/* The NMSE of a failure. A sink that takes its sum for Az may also mistake the disturbance for the
 * field, and that can be the larger. */
static double failure_size(const dcs_cells *cells, size_t d, size_t cell)
{
    const dcs_result *result = cells->result;
    const double disturbance = dcs_sum_value(&result->tally.disturbance[cell].sum) / cells->trials;
    return result->grid.decoders[d]->view == DCS_VIEW_SUM ? fmax(1, disturbance / cells->snr) : 1;
}

/* The NMSE that such a sink has in store. It takes as much of a disturbance for the field as lies
 * beyond ε, so a heavy tail of disturbances gives a far heavier one of errors. */
static double overshoot_size(const dcs_cells *cells, size_t d, size_t cell)
{
    const dcs_result *result = cells->result;
    const dcs_tally *tally = &result->tally;
    const dcs_decoder *decoder = result->grid.decoders[d];
    if (decoder->view != DCS_VIEW_SUM || decoder->yardstick) {
        return 0;
    }
    const double outlier =
        dcs_foreseen_outlier(tally->bins, histogram_of(result, cell), cells->trials);
    const double epsilon =
        dcs_sum_value(&tally->sums[d * tally->cells + cell].epsilon) / cells->trials;
    const double beyond = sqrt(outlier / cells->snr) - epsilon / sqrt(cells->energy);
    return beyond > 0 ? beyond * beyond : 0;
}

/* For the mean of a decoder's errors, from their sum and their squares. */
static double trials_for_failures(const dcs_cells *cells, size_t d, size_t cell, const dcs_sum *sum,
                                  const dcs_sum *squares)
{
    return fmax(
        dcs_trials_for_failures(sum, squares, cells->trials, failure_size(cells, d, cell)),
        dcs_trials_for_outlier(sum, squares, cells->trials, overshoot_size(cells, d, cell)));
}

static dcs_finding error_ratio(const dcs_cells *cells, size_t d, size_t cell)
{
    const dcs_tally *tally = &cells->result->tally;
    const dcs_decoding_sums *sums = tally->sums + d * tally->cells;
    dcs_finding found =
        root_ratio(&sums[cell].distance, &sums[DCS_IDEAL_CELL].distance, cells->trials);
    const size_t both[] = {cell, DCS_IDEAL_CELL};
    for (size_t i = 0; i < 2; i++) {
        const dcs_moments *own = &sums[both[i]].distance;
        found.trials_needed = fmax(
            found.trials_needed, trials_for_failures(cells, d, both[i], &own->sum, &own->squares));
    }
    return found;
}

/* The share of trials in which the cell's disturbance is known to be the ideal sink's: those that
 * lose nothing, where the packets hold every reading once and nothing else disturbs them. */
static double share_like_ideal(const dcs_cells *cells, size_t index)
{
    const dcs_parameters *parameters = &cells->result->parameters;
    const exposure e = exposure_of(cells, index);
    const double all_arrive = 1 - packet_loss_chance(e);
    if (dcs_scheme_at(cells->scheme)->kind != DCS_PACKETS_DISJOINT) {
        const bool whole = e.packets == (double)parameters->nodes;
        return whole && !isnan(cells->exact_zeta[index]) ? all_arrive : 0;
    }
    const bool exact = parameters->bits == 0 && parameters->position_error == 0;
    return exact ? all_arrive * (1 - any_fails(parameters->link_loss, e.transmissions)) : 0;
}

static dcs_finding quantile_ratio(const dcs_cells *cells, size_t index, size_t cell)
{
    const dcs_tally *tally = &cells->result->tally;
    const double lambda = cells->result->parameters.lambda, trials = cells->trials;
    const uint32_t *counts = histogram_of(cells->result, cell);
    const dcs_estimate own = dcs_quantile(tally->bins, counts, trials, lambda);
    const dcs_norm_pairs pairs = {.n = trials,
                                  .lambda = lambda,
                                  .bins = tally->bins,
                                  .a = &tally->disturbance[cell],
                                  .b = &tally->disturbance[DCS_IDEAL_CELL],
                                  .b_counts = histogram_of(cells->result, DCS_IDEAL_CELL),
                                  .equal = share_like_ideal(cells, index)};
    return (dcs_finding){dcs_root_quantile_ratio(&pairs, own, cells->ideal_quantile),
                         fmax(dcs_trials_for_quantile(tally->bins, counts, trials, lambda),
                              cells->ideal_quantile_needs)};
}

dcs_finding dcs_cell_zeta(const dcs_cells *cells, size_t criterion, size_t index)
{
    const dcs_tally *tally = &cells->result->tally;
    const size_t cell = cells->result->grid.first[cells->scheme] + index;
    dcs_finding found = {.estimate = {INFINITY, NAN}};
    if (criterion >= DCS_CRITERION_ERROR) {
        found = error_ratio(cells, criterion - DCS_CRITERION_ERROR, cell);
    } else if (criterion == DCS_CRITERION_QUANTILE) {
        found = quantile_ratio(cells, index, cell);
    } else if (!tally->diverged[cell]) {
        found = root_ratio(&tally->disturbance[cell], &tally->disturbance[DCS_IDEAL_CELL],
                           cells->trials);
    }
    /* More trials cannot bring back a ζ that is infinite. */
    found.trials_needed = isinf(found.estimate.value)
                              ? 0
                              : fmax(found.trials_needed, trials_for_losses(cells, index, 0));
    return found;
}

dcs_finding dcs_cell_nmse(const dcs_cells *cells, size_t d, size_t index)
{
    const dcs_tally *tally = &cells->result->tally;
    const size_t cell = cells->result->grid.first[cells->scheme] + index;
    const dcs_decoding_sums *sums = &tally->sums[d * tally->cells + cell];
    const dcs_estimate nmse = dcs_mean(&sums->nmse, &sums->nmse_squares, cells->trials);
    /* A loss moves a trial's NMSE by about 1 at most, so it adds no more than its chance to the
     * variance. One that would add under a tenth need not have been seen. */
    const double variance = cells->trials * nmse.error * nmse.error;
    const double for_outliers =
        fmax(dcs_trials_for_mean(&sums->nmse, &sums->nmse_squares, cells->trials),
             trials_for_failures(cells, d, cell, &sums->nmse, &sums->nmse_squares));
    return (dcs_finding){nmse, fmax(for_outliers, trials_for_losses(cells, index, variance / 10))};
}

dcs_estimate dcs_overall_nmse(dcs_estimate nmse, double all_lost)
{
    return (dcs_estimate){(1 - all_lost) * nmse.value + all_lost, (1 - all_lost) * nmse.error};
}
