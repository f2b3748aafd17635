#include "simulate/pilot.h"

#include <math.h>

/* Where packets are only quantised, further noise under this share of the quantiser's own is the
 * pilot run's chance, and counts as none. */
static const double LEAST_EXCESS = 0.5;

/* Where links fail less often than this, a pilot run could end before it has seen a packet suffer.
 * The sink would then trust its weakest directions, and one failure would ruin a cell's mean. */
static const double RARE_LOSS = 0.01;

/* The pilot's sums are these for each cell, then the bands of each cell if a decoder stacks, and
 * last the squared error that a position adds to a reading, and the number of trials. */
typedef struct {
    dcs_sum disturbance, baseline; /* over the trials that have not diverged */
} cell_sums;

typedef struct {
    dcs_sum error, quantisation, components;
} band_sums;

typedef struct {
    cell_sums *cells;
    band_sums (*bands)[DCS_NOISE_BANDS];
    dcs_sum *reading_error, *trials;
} pilot_sums;

static size_t banded_cells(const dcs_grid *grid)
{
    return grid->has_view[DCS_VIEW_STACK] ? grid->cells : 0;
}

size_t dcs_pilot_sum_count(const dcs_grid *grid)
{
    return (grid->cells * sizeof(cell_sums) +
            banded_cells(grid) * DCS_NOISE_BANDS * sizeof(band_sums)) /
               sizeof(dcs_sum) +
           2;
}

static pilot_sums lay_out(const dcs_grid *grid, const dcs_sum *sums)
{
    pilot_sums parts = {.cells = (cell_sums *)sums};
    parts.bands = (band_sums(*)[DCS_NOISE_BANDS])(parts.cells + grid->cells);
    parts.reading_error = (dcs_sum *)(parts.bands + banded_cells(grid));
    parts.trials = parts.reading_error + 1;
    return parts;
}

static bool has_no_exact_form(const dcs_model *model, dcs_scheme scheme)
{
    return model->grid.size[scheme] > 0 &&
           dcs_scheme_at(scheme)->obstacle(&model->system, DCS_FORM_EXACT);
}

static bool learns_bands(const dcs_model *model)
{
    const dcs_stack_size size = model->stack_size;
    return model->grid.has_view[DCS_VIEW_STACK] && size.noisy && size.mixed_packets > 0;
}

bool dcs_needs_pilot(const dcs_model *model)
{
    for (dcs_scheme scheme = 0; scheme < DCS_SCHEME_COUNT; scheme++) {
        if (model->grid.calibrates && has_no_exact_form(model, scheme)) {
            return true;
        }
    }
    return learns_bands(model) ||
           (model->grid.has_view[DCS_VIEW_STACK] && model->system.position_error > 0);
}

/* ---- One trial ---- */

typedef struct {
    const dcs_realisation *realisation;
    dcs_components *components;
    pilot_sums sums;
    double weight; /* of the delivery in hand */
    bool all_components;
} learner;

static dcs_code add_bands(void *context, size_t cell, const dcs_packets *packets, dcs_error *error)
{
    const learner *l = context;
    if (packets->kind != DCS_PACKETS_MIXED || packets->diverged) {
        return DCS_OK;
    }
    if (!packets->repeated) {
        DCS_TRY(dcs_components_find(l->components, packets, l->realisation->system,
                                    l->all_components, error));
    }
    for (size_t j = 0; j < l->components->count; j++) {
        band_sums *band = &l->sums.bands[cell][dcs_band_of(j)];
        dcs_sum_add(&band->error,
                    l->weight * dcs_component_error(l->components, j, l->realisation));
        dcs_sum_add(&band->quantisation, l->weight * l->components->quantisation[j]);
        dcs_sum_add(&band->components, l->weight);
    }
    return DCS_OK;
}

/* The mean square of the error is linear in a small link loss. So it lies between those of sound
 * links and of a loss that is not rare. A component can be too weak to count at that loss and not
 * at the true one, so both ends measure all of them. */
static dcs_code interpolate_bands(dcs_delivery *delivery, dcs_draws draws, learner l,
                                  dcs_error *error)
{
    dcs_links *links = &delivery->realisation.links;
    const double loss = links->loss, share = loss / RARE_LOSS;
    dcs_code code = DCS_OK;
    l.all_components = true;
    for (int failing = 0; failing < 2 && code == DCS_OK; failing++) {
        links->loss = failing ? RARE_LOSS : 0;
        l.weight = failing ? share : 1 - share;
        code = dcs_deliver(delivery, draws, add_bands, &l, error);
    }
    links->loss = loss;
    return code;
}

dcs_code dcs_trial_pilot(dcs_trial *trial, uint64_t index, dcs_sum *sums, dcs_error *error)
{
    dcs_sink *sink = dcs_trial_sink(trial);
    dcs_delivery *delivery = dcs_sink_delivery(sink);
    const dcs_model *model = delivery->model;
    const dcs_draws draws = {model->parameters.seed, (uint32_t)index, .pilot = true};
    learner l = {&delivery->realisation, NULL, lay_out(&model->grid, sums), .weight = 1};
    if (learns_bands(model)) {
        l.components = dcs_stacker_components(dcs_sink_stack(sink));
    }
    const bool rare = model->system.link_loss > 0 && model->system.link_loss < RARE_LOSS;
    if (l.components && rare) {
        DCS_TRY(interpolate_bands(delivery, draws, l, error));
    }
    DCS_TRY(dcs_deliver(delivery, draws, l.components && !rare ? add_bands : NULL, &l, error));

    const double ideal = dcs_disturbance(delivery, DCS_IDEAL_CELL);
    for (size_t cell = 0; cell < model->grid.cells; cell++) {
        const double value = dcs_disturbance(delivery, cell);
        if (!isnan(value)) {
            dcs_sum_add(&l.sums.cells[cell].disturbance, value);
            dcs_sum_add(&l.sums.cells[cell].baseline, ideal);
        }
    }
    const size_t n = model->system.n;
    dcs_sum_add(l.sums.reading_error,
                dcs_squared_distance(n, l.realisation->z, l.realisation->nominal_z) / (double)n);
    dcs_sum_add(l.sums.trials, 1);
    return DCS_OK;
}

/* ---- What the sink learns ---- */

/* A band that the pilot run never had takes after the one before it. */
static void size_bands(const band_sums *sums, bool links_fail, double *bands)
{
    for (size_t band = 0; band < DCS_NOISE_BANDS; band++) {
        const double count = dcs_sum_value(&sums[band].components);
        const double quantisation = dcs_sum_value(&sums[band].quantisation);
        const double excess = dcs_sum_value(&sums[band].error) - quantisation;
        if (count == 0) {
            bands[band] = band > 0 ? bands[band - 1] : 0;
        } else {
            bands[band] =
                excess > (links_fail ? 0 : LEAST_EXCESS * quantisation) ? excess / count : 0;
        }
    }
}

void dcs_calibrate(dcs_model *model, const dcs_sum *sums)
{
    const dcs_grid *grid = &model->grid;
    const pilot_sums parts = lay_out(grid, sums);
    for (size_t cell = DCS_IDEAL_CELL + 1; cell < grid->cells; cell++) {
        /* Where every pilot trial diverged, ζ stays as it would be without the obstacle. */
        const double baseline = dcs_sum_value(&parts.cells[cell].baseline);
        if (baseline > 0 && has_no_exact_form(model, dcs_scheme_of(grid, cell))) {
            model->calibrated[cell] =
                sqrt(dcs_sum_value(&parts.cells[cell].disturbance) / baseline);
        }
        if (cell < banded_cells(grid)) {
            dcs_further_noise *further = &model->further_noise[cell];
            further->reading =
                dcs_sum_value(parts.reading_error) / fmax(1, dcs_sum_value(parts.trials));
            size_bands(parts.bands[cell], model->system.link_loss > 0, further->bands);
        }
    }
}
