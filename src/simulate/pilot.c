#include "simulate/pilot.h"

#include <math.h>

bool dcs_needs_pilot(const dcs_model *model)
{
    return model->grid.calibrates && dcs_closed_form_obstacle(&model->parameters);
}

size_t dcs_pilot_sum_count(const dcs_grid *grid)
{
    return grid->cells;
}

dcs_code dcs_trial_pilot(dcs_trial *trial, uint64_t index, dcs_sum *sums, dcs_error *error)
{
    dcs_delivery *delivery = dcs_sink_delivery(dcs_trial_sink(trial));
    const dcs_draws draws = {delivery->model->parameters.seed, (uint32_t)index, .pilot = true};
    DCS_TRY(dcs_deliver(delivery, draws, NULL, NULL, error));
    for (size_t cell = 0; cell < delivery->model->grid.cells; cell++) {
        const double value = dcs_disturbance(delivery, cell);
        if (!isnan(value)) {
            dcs_sum_add(&sums[cell], value);
        }
    }
    return DCS_OK;
}

void dcs_calibrate(dcs_model *model, const dcs_sum *sums)
{
    for (size_t cell = 0; cell < model->grid.cells; cell++) {
        model->calibrated[cell] =
            sqrt(dcs_sum_value(&sums[cell]) / dcs_sum_value(&sums[DCS_IDEAL_CELL]));
    }
}
