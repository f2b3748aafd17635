/* The part of a result that comes from the trials: from raw sums to statistics. */
#include <math.h>

#include "result/result.h"
#include "result/variables.h"

static dcs_estimate quantile_in(const dcs_result *result, size_t cell, double trials)
{
    const dcs_tally *tally = &result->tally;
    return dcs_quantile(tally->bins, tally->histograms + cell * tally->bins.count, trials,
                        result->parameters.lambda);
}

static dcs_estimate zeta_in(const dcs_result *result, size_t criterion, size_t cell, double trials,
                            dcs_estimate ideal_quantile)
{
    const dcs_tally *tally = &result->tally;
    const dcs_moments *u = &tally->disturbance[cell], *ideal = &tally->disturbance[DCS_IDEAL_CELL];
    if (criterion == DCS_CRITERION_SIMULATED) {
        return tally->diverged[cell] ? (dcs_estimate){INFINITY, NAN}
                                     : dcs_root_ratio(u, ideal, trials);
    }
    if (criterion == DCS_CRITERION_QUANTILE) {
        return dcs_root_quantile_ratio(quantile_in(result, cell, trials), ideal_quantile, u, ideal,
                                       trials, result->parameters.lambda);
    }
    const dcs_decoding_sums *sums = tally->sums + (criterion - DCS_CRITERION_ERROR) * tally->cells;
    return dcs_root_ratio(&sums[cell].distance, &sums[DCS_IDEAL_CELL].distance, trials);
}

/* Returns the largest relative standard error, which is infinite if one is unknown. */
static double summarise_zeta(dcs_result *result, dcs_scheme scheme, size_t criterion, double trials)
{
    double *zeta = dcs_scheme_values(result, scheme, "zeta", criterion);
    double *errors = dcs_scheme_values(result, scheme, "zeta_stderr", criterion);
    const dcs_estimate ideal_quantile = quantile_in(result, DCS_IDEAL_CELL, trials);
    double worst = 0;
    for (size_t i = 0; i < result->grid.size[scheme]; i++) {
        const dcs_estimate estimate =
            zeta_in(result, criterion, result->grid.first[scheme] + i, trials, ideal_quantile);
        zeta[i] = estimate.value;
        errors[i] = estimate.error;
        const double relative = isinf(estimate.value) ? 0 : estimate.error / estimate.value;
        worst = isnan(relative) ? INFINITY : fmax(worst, relative);
    }
    return worst;
}

static void summarise_statistic(dcs_result *result, dcs_scheme scheme,
                                const dcs_statistic *statistic, double trials)
{
    const dcs_tally *tally = &result->tally;
    double *values = dcs_scheme_values(result, scheme, statistic->name, 0);
    for (size_t d = 0; d < tally->decoders; d++) {
        for (size_t i = 0; i < result->grid.size[scheme]; i++) {
            const size_t cell = result->grid.first[scheme] + i, at = d * tally->cells + cell;
            *values++ = statistic->derive(&(dcs_decoding){&tally->sums[at], &tally->counts[at],
                                                          trials, tally->diverged[cell]});
        }
    }
}

double dcs_least_rounds(dcs_list rounds, const double *values, const double *errors, double margin,
                        double limit)
{
    size_t i = rounds.count;
    while (i > 0 && values[i - 1] + (margin != 0 ? margin * errors[i - 1] : 0) <= limit) {
        i--;
    }
    return i < rounds.count ? rounds.values[i] : NAN;
}

void dcs_result_set_boundary(dcs_dataset *data, size_t at, size_t r, dcs_boundary boundary)
{
    dcs_values(data, "boundary_iterations")[at] = boundary.rounds;
    dcs_values(data, "boundary_iterations_low")[at] = boundary.low;
    dcs_values(data, "boundary_iterations_high")[at] = boundary.high;
    dcs_values(data, "boundary_delay")[at] = boundary.rounds * dcs_values(data, "round_delay")[r];
}

static void find_boundaries(dcs_result *result, size_t criterion)
{
    const dcs_grid *grid = &result->grid;
    const size_t pairs = dcs_pair_count(grid), runs = grid->R.count * pairs;
    const double *zeta = dcs_scheme_values(result, DCS_CONSENSUS, "zeta", criterion);
    const double *errors = dcs_scheme_values(result, DCS_CONSENSUS, "zeta_stderr", criterion);
    const double nu = result->parameters.nu;
    for (size_t run = 0; run < runs; run++, zeta += grid->I.count, errors += grid->I.count) {
        /* Where the grid's first I is enough, nothing shows that any fewer would not be. */
        const double low = dcs_least_rounds(grid->I, zeta, errors, -DCS_Z95, nu);
        const dcs_boundary boundary = {dcs_least_rounds(grid->I, zeta, errors, 0, nu),
                                       low == grid->I.values[0] ? 0 : low,
                                       dcs_least_rounds(grid->I, zeta, errors, DCS_Z95, nu)};
        dcs_result_set_boundary(&result->data, criterion * runs + run, run / pairs, boundary);
    }
}

static void find_crossovers(dcs_result *result, size_t criterion)
{
    const dcs_grid *grid = &result->grid;
    const size_t ps = grid->p.count, plane = grid->L.count * grid->I.count;
    const double *consensus = dcs_scheme_values(result, DCS_CONSENSUS, "zeta", criterion);
    const double *clustering = dcs_scheme_values(result, DCS_CLUSTERING, "zeta", criterion);
    double *out = dcs_values(&result->data, "crossover_p") + criterion * grid->R.count * plane;
    for (size_t r = 0; r < grid->R.count; r++, consensus += ps * plane, clustering += ps) {
        for (size_t i = 0; i < plane; i++) {
            /* Where both schemes are perfect, rounding must not pick a winner. */
            size_t p = ps;
            while (p > 0 && consensus[(p - 1) * plane + i] < clustering[p - 1] * (1 - 1e-12)) {
                p--;
            }
            *out++ = p < ps ? grid->p.values[p] : NAN;
        }
    }
}

static void count_events(dcs_result *result, double trials)
{
    const dcs_grid *grid = &result->grid;
    const dcs_tally *tally = &result->tally;
    double *diverged = dcs_values(&result->data, "consensus_diverged");
    for (size_t r = 0; r < grid->R.count; r++) {
        for (size_t i = 0; i < grid->I.count; i++) {
            *diverged++ = tally->diverged[dcs_consensus_cell(grid, r, 0, i)];
        }
    }
    double solves = 0;
    for (size_t at = 0; at < tally->decoders * tally->cells; at++) {
        solves += trials - tally->counts[at].zeros - tally->diverged[at % tally->cells];
    }
    dcs_set_integer(&result->data, "solves", solves);
    static const char *const kinds[DCS_SOLVE_KINDS] = {"solves_admm", "solves_newton",
                                                       "solves_interior", "solves_unrecorded"};
    for (size_t kind = 0; kind < DCS_SOLVE_KINDS; kind++) {
        dcs_set_integer(&result->data, kinds[kind], dcs_sum_value(&tally->solves[kind]));
    }
}

static double summarise_trials(dcs_result *result, double trials)
{
    double worst = 0;
    for (size_t criterion = DCS_CLOSED_FORMS; criterion < result->grid.criterion_count;
         criterion++) {
        worst = fmax(worst, summarise_zeta(result, DCS_CLUSTERING, criterion, trials));
        worst = fmax(worst, summarise_zeta(result, DCS_CONSENSUS, criterion, trials));
        find_boundaries(result, criterion);
        find_crossovers(result, criterion);
    }
    for (size_t index = 0; dcs_statistic_at(index); index++) {
        for (dcs_scheme scheme = 0; scheme < DCS_SCHEME_COUNT; scheme++) {
            summarise_statistic(result, scheme, dcs_statistic_at(index), trials);
        }
    }
    count_events(result, trials);
    return worst;
}

void dcs_result_summarise(dcs_result *result)
{
    const dcs_parameters *parameters = &result->parameters;
    const uint64_t done = dcs_ranges_size(&result->done);
    const double reached = done > 0 ? summarise_trials(result, (double)done) : INFINITY;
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
}
