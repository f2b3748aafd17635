#include "simulate/sink.h"

#include <math.h>

dcs_code dcs_sink_create(dcs_pool *pool, const dcs_delivery *delivery, dcs_sink *sink,
                         dcs_error *error)
{
    const dcs_model *model = delivery->scene.model;
    const size_t rows = model->grid.needs_gains ? model->parameters.measurements : 0;
    *sink = (dcs_sink){.delivery = delivery,
                       .gained = DCS_TAKE(pool, double, rows * model->parameters.nodes),
                       .gained_target = DCS_TAKE(pool, double, rows)};
    DCS_TRY(dcs_pool_check(pool, error));
    return dcs_model_solver(model, &sink->solver, error);
}

dcs_code dcs_sink_assume(dcs_sink *sink, const double *gains, dcs_error *error)
{
    const dcs_scene *scene = &sink->delivery->scene;
    if (!gains) {
        sink->target = scene->target;
        sink->gain = 1;
        return dcs_bpdn_factor(sink->solver, scene->a, error);
    }
    const size_t m = scene->model->parameters.measurements, n = scene->model->parameters.nodes;
    double squares = 0;
    for (size_t k = 0; k < n; k++) {
        squares += gains[k] * gains[k];
        sink->gained[k] = gains[k] * scene->x[k]; /* the first row serves as scratch */
    }
    dcs_scene_measure(scene, sink->gained, sink->gained_target);
    sink->target = sink->gained_target;
    sink->gain = sqrt(squares / (double)n);
    for (size_t row = 0; row < m; row++) {
        for (size_t k = 0; k < n; k++) {
            sink->gained[row * n + k] = scene->a[row * n + k] * gains[k];
        }
    }
    return dcs_bpdn_factor(sink->solver, sink->gained, error);
}

double dcs_squared_misfit(const dcs_delivery *delivery, size_t cell, const double *target)
{
    const size_t m = delivery->scene.model->parameters.measurements;
    const double *y = delivery->y + cell * m;
    double sum = 0;
    for (size_t row = 0; row < m; row++) {
        sum += (y[row] - target[row]) * (y[row] - target[row]);
    }
    return sum;
}

dcs_evidence dcs_sink_evidence(const dcs_sink *sink, size_t cell)
{
    const dcs_model *model = sink->delivery->scene.model;
    return (dcs_evidence){.reference = model->reference,
                          .paper = model->paper[cell],
                          .calibrated = model->calibrated[cell],
                          .gain = sink->gain,
                          .misfit = sqrt(dcs_squared_misfit(sink->delivery, cell, sink->target))};
}
