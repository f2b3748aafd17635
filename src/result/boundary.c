#include "result/boundary.h"

#include <math.h>
#include <stdio.h>

/* A run is the cells of one (R, p, L), over I. */
static const unsigned RUN_AXES = DCS_AXIS_R | DCS_AXIS_P | DCS_AXIS_L;

static bool has(const dcs_result *result, dcs_scheme scheme)
{
    return result->grid.size[scheme] > 0;
}

static dcs_estimate series_at(const void *context, size_t i)
{
    const dcs_series *series = context;
    return (dcs_estimate){series->values[i], series->errors[i]};
}

/* ζ² − 1 is a sum of geometric decays, of which the slowest soon takes over. */
static double log_excess(double zeta)
{
    return log(zeta * zeta - 1);
}

dcs_curve dcs_zeta_curve(const dcs_result *result, const dcs_series *series)
{
    const dcs_list rounds = result->grid.I;
    return (dcs_curve){rounds.count, rounds.values,         series_at,      series,
                       log_excess,   result->parameters.nu, .lasting = true};
}

/* ---- Boundaries ---- */

/* The six variables of one kind of boundary, from one row on. */
typedef struct {
    double *whole, *low, *high, *fine, *fine_low, *fine_high;
} boundary_rows;

static double *row_of(const dcs_result *result, const char *stem, const char *suffix, size_t row)
{
    char name[64];
    snprintf(name, sizeof name, "%s%s", stem, suffix);
    return dcs_values(&result->data, name) + row * dcs_grid_count(&result->grid, RUN_AXES);
}

static boundary_rows rows_of(const dcs_result *result, const char *stem, size_t row)
{
    return (boundary_rows){
        row_of(result, stem, "", row),          row_of(result, stem, "_low", row),
        row_of(result, stem, "_high", row),     row_of(result, stem, "_fine", row),
        row_of(result, stem, "_fine_low", row), row_of(result, stem, "_fine_high", row)};
}

static void set_estimated(boundary_rows rows, size_t run, dcs_crossing crossing)
{
    rows.whole[run] = crossing.first;
    rows.low[run] = crossing.below_grid ? 0 : crossing.after + 1;
    rows.high[run] = crossing.by;
    rows.fine[run] = crossing.fine;
    rows.fine_low[run] = crossing.fine_low;
    rows.fine_high[run] = crossing.fine_high;
}

static void set_known(boundary_rows rows, size_t run, double whole, double fine)
{
    rows.whole[run] = rows.low[run] = rows.high[run] = whole;
    rows.fine[run] = rows.fine_low[run] = rows.fine_high[run] = fine;
}

static void set_delays(dcs_result *result, size_t criterion)
{
    const double *rounds = row_of(result, "boundary_iterations", "", criterion);
    const double *round_delay = dcs_values(&result->data, "round_delay");
    double *delays = row_of(result, "boundary_delay", "", criterion);
    for (size_t run = 0; run < dcs_grid_count(&result->grid, RUN_AXES); run++) {
        delays[run] = rounds[run] * round_delay[dcs_place_at(&result->grid, RUN_AXES, run).r];
    }
}

/* The first run of a variable of consensus and its errors. */
static dcs_series series_of(const dcs_result *result, const char *values, const char *errors,
                            size_t row)
{
    return (dcs_series){dcs_scheme_values(result, DCS_CONSENSUS, values, row),
                        dcs_scheme_values(result, DCS_CONSENSUS, errors, row)};
}

static void next_run(dcs_series *series, const dcs_grid *grid)
{
    series->values += grid->I.count;
    series->errors += grid->I.count;
}

static double value_at_rounds(const dcs_curve *curve, double rounds)
{
    for (size_t i = 0; i < curve->count; i++) {
        if (curve->x[i] == rounds) {
            return curve->at(curve->context, i).value;
        }
    }
    return NAN;
}

static void find_zeta_boundaries(dcs_result *result, size_t criterion)
{
    const boundary_rows rows = rows_of(result, "boundary_iterations", criterion);
    double *zetas = row_of(result, "boundary_zeta", "", criterion);
    dcs_series series = series_of(result, "zeta", "zeta_stderr", criterion);
    const dcs_curve curve = dcs_zeta_curve(result, &series);
    for (size_t run = 0; run < dcs_grid_count(&result->grid, RUN_AXES); run++) {
        const dcs_crossing crossing = dcs_find_crossing(&curve);
        if (criterion < DCS_CLOSED_FORMS) {
            const double whole = rows.whole[run];
            set_known(rows, run, whole,
                      isnan(whole) ? NAN : fmax(whole - 1, fmin(whole, crossing.fine)));
        } else {
            set_estimated(rows, run, crossing);
        }
        zetas[run] = value_at_rounds(&curve, rows.whole[run]);
        next_run(&series, &result->grid);
    }
    set_delays(result, criterion);
}

/* More rounds make the packets alike, which costs a sink that keeps them apart. So this boundary is
 * the first I that meets the target, whatever comes after. */
static void find_nmse_boundaries(dcs_result *result, size_t d)
{
    const dcs_grid *grid = &result->grid;
    const boundary_rows rows = rows_of(result, "nmse_boundary_iterations", d);
    dcs_series series = series_of(result, "nmse_overall", "nmse_overall_stderr", d);
    const dcs_curve curve = {grid->I.count, grid->I.values,
                             series_at,     &series,
                             log,           .limit = result->parameters.target_nmse};
    for (size_t run = 0; run < dcs_grid_count(grid, RUN_AXES); run++) {
        set_estimated(rows, run, dcs_find_crossing(&curve));
        next_run(&series, grid);
    }
}

static void solve_zeta_boundaries(dcs_result *result, const dcs_model *model, dcs_form form)
{
    const dcs_grid *grid = &result->grid;
    const boundary_rows rows = rows_of(result, "boundary_iterations", form);
    double *on_boundary = row_of(result, "boundary_zeta", "", form);
    for (size_t run = 0; run < dcs_grid_count(grid, RUN_AXES); run++) {
        const dcs_place place = dcs_place_at(grid, RUN_AXES, run);
        const dcs_formula *formula = &model->system.formulas[place.r][form];
        const double sampling =
            dcs_formula_sampling(formula, grid->p.values[place.p], (size_t)grid->L.values[place.l]);
        const double whole = dcs_formula_boundary(formula, sampling, result->parameters.nu);
        if (isnan(whole)) {
            continue;
        }
        const double rounds[] = {fmax(0, whole - 1), whole}, errors[] = {0, 0};
        const double zetas[] = {
            dcs_formula_zeta(formula, sampling, dcs_formula_decay(formula, rounds[0])),
            dcs_formula_zeta(formula, sampling, dcs_formula_decay(formula, rounds[1]))};
        const dcs_series series = {zetas, errors};
        dcs_curve last_round = dcs_zeta_curve(result, &series);
        last_round.count = 2;
        last_round.x = rounds;
        set_known(rows, run, whole, dcs_find_crossing(&last_round).fine);
        on_boundary[run] = zetas[1];
    }
    set_delays(result, form);
}

/* ---- Crossovers ---- */

static const unsigned CROSSOVER_AXES = DCS_AXIS_R | DCS_AXIS_L | DCS_AXIS_I;

/* The two schemes over p, at one (R, L, I). */
typedef struct {
    const dcs_grid *grid;
    dcs_series consensus, clustering; /* all their cells */
    dcs_place place;
} rivals;

/* The error treats the two as independent. They share their draws, so it is a little too large. */
static dcs_estimate lead_of_clustering(const void *context, size_t p)
{
    const rivals *r = context;
    dcs_place place = r->place;
    place.p = p;
    const dcs_estimate consensus =
        series_at(&r->consensus, dcs_index_of(r->grid, dcs_scheme_at(DCS_CONSENSUS)->axes, place));
    const dcs_estimate clustering = series_at(
        &r->clustering, dcs_index_of(r->grid, dcs_scheme_at(DCS_CLUSTERING)->axes, place));
    /* Where both schemes are perfect, rounding must not pick a winner. */
    return (dcs_estimate){consensus.value - clustering.value * (1 - 1e-12),
                          hypot(consensus.error, clustering.error)};
}

static double *crossovers_of(const dcs_result *result, const char *name, size_t criterion)
{
    return dcs_values(&result->data, name) +
           criterion * dcs_grid_count(&result->grid, CROSSOVER_AXES);
}

static void find_crossovers(dcs_result *result, size_t criterion)
{
    const dcs_grid *grid = &result->grid;
    rivals r = {
        grid, series_of(result, "zeta", "zeta_stderr", criterion),
        .clustering = {dcs_scheme_values(result, DCS_CLUSTERING, "zeta", criterion),
                       dcs_scheme_values(result, DCS_CLUSTERING, "zeta_stderr", criterion)}};
    const dcs_curve curve = {grid->p.count, grid->p.values, lead_of_clustering, &r,
                             .lasting = true};
    double *first = crossovers_of(result, "crossover_p", criterion);
    double *fine = crossovers_of(result, "crossover_p_fine", criterion);
    double *low = crossovers_of(result, "crossover_p_low", criterion);
    double *high = crossovers_of(result, "crossover_p_high", criterion);
    for (size_t at = 0; at < dcs_grid_count(grid, CROSSOVER_AXES); at++) {
        r.place = dcs_place_at(grid, CROSSOVER_AXES, at);
        const dcs_crossing crossing = dcs_find_crossing(&curve);
        first[at] = crossing.first;
        fine[at] = crossing.fine;
        low[at] = crossing.after;
        high[at] = crossing.by;
    }
}

/* A closed form's crossover is already exact, and its band has no width. */
static void copy_known_crossovers(dcs_result *result, size_t form)
{
    static const char *const copies[] = {"crossover_p_fine", "crossover_p_low", "crossover_p_high"};
    for (size_t i = 0; i < sizeof copies / sizeof *copies; i++) {
        memcpy(crossovers_of(result, copies[i], form), crossovers_of(result, "crossover_p", form),
               dcs_grid_count(&result->grid, CROSSOVER_AXES) * sizeof(double));
    }
}

/* `decays` is scratch for one value an I. */
static void solve_crossovers(dcs_result *result, const dcs_model *model, dcs_form form,
                             double *decays)
{
    const dcs_grid *grid = &result->grid;
    double *crossovers = crossovers_of(result, "crossover_p", form);
    for (size_t r = 0; r < grid->R.count; r++) {
        const dcs_formula *formula = &model->system.formulas[r][form];
        for (size_t i = 0; i < grid->I.count; i++) {
            decays[i] = dcs_formula_decay(formula, grid->I.values[i]);
        }
        for (size_t l = 0; l < grid->L.count; l++, crossovers += grid->I.count) {
            dcs_formula_crossovers(formula, (size_t)grid->L.values[l], grid->I.count, decays,
                                   crossovers);
        }
    }
    copy_known_crossovers(result, form);
}

/* ---- All of them ---- */

static bool holds(const dcs_result *result, const dcs_model *model, dcs_scheme scheme,
                  dcs_form form)
{
    return has(result, scheme) && !dcs_scheme_at(scheme)->obstacle(&model->system, form);
}

dcs_code dcs_solve_boundaries(dcs_result *result, const dcs_model *model, dcs_form form,
                              dcs_error *error)
{
    if (!holds(result, model, DCS_CONSENSUS, form)) {
        return DCS_OK;
    }
    solve_zeta_boundaries(result, model, form);
    if (holds(result, model, DCS_CLUSTERING, form)) {
        double *decays = DCS_TAKE(&result->data.pool, double, result->grid.I.count);
        DCS_TRY(dcs_pool_check(&result->data.pool, error));
        solve_crossovers(result, model, form, decays);
    }
    return DCS_OK;
}

void dcs_find_boundaries(dcs_result *result)
{
    const dcs_grid *grid = &result->grid;
    if (!has(result, DCS_CONSENSUS)) {
        return;
    }
    for (size_t criterion = DCS_CLOSED_FORMS; criterion < grid->criterion_count; criterion++) {
        find_zeta_boundaries(result, criterion);
        if (has(result, DCS_CLUSTERING)) {
            find_crossovers(result, criterion);
        }
    }
    for (size_t d = 0; d < grid->decoder_count; d++) {
        find_nmse_boundaries(result, d);
    }
}

void dcs_refine_closed_forms(dcs_result *result)
{
    for (size_t form = 0; has(result, DCS_CONSENSUS) && form < DCS_CLOSED_FORMS; form++) {
        find_zeta_boundaries(result, form);
        if (has(result, DCS_CLUSTERING)) {
            copy_known_crossovers(result, form);
        }
    }
}
