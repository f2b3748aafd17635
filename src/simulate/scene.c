#include "simulate/scene.h"

#include <math.h>

#include "base/blas.h"

dcs_code dcs_scene_create(dcs_pool *pool, const dcs_model *model, dcs_scene *scene,
                          dcs_error *error)
{
    const dcs_parameters *parameters = &model->parameters;
    const size_t m = parameters->measurements, n = parameters->nodes;
    *scene = (dcs_scene){
        .model = model,
        .a = DCS_TAKE(pool, double, (m * n)),
        .x = DCS_TAKE(pool, double, n),
        .z = DCS_TAKE(pool, double, n),
        .ideal = DCS_TAKE(pool, double, n),
        .offsets = parameters->position_error > 0 ? DCS_TAKE(pool, double, n) : NULL,
        .target = DCS_TAKE(pool, double, m),
        .reporters = DCS_TAKE(pool, uint32_t, n),
        .report_fates = DCS_TAKE(pool, dcs_fate, n),
        .head_fates = DCS_TAKE(pool, dcs_fate, n),
        .links = {.loss = parameters->link_loss, .model = parameters->link_model},
    };
    return dcs_pool_check(pool, error);
}

static void draw_readings(dcs_scene *scene, dcs_draws draws)
{
    const dcs_model *model = scene->model;
    const size_t n = model->parameters.nodes;
    if (scene->offsets) {
        dcs_draw_gaussians(draws, DCS_DRAW_OFFSETS, model->parameters.position_error, n,
                           scene->offsets);
    }
    dcs_signal_draw(&model->source, draws, scene->offsets, scene->reporters, scene->x, scene->z);
    dcs_draw_gaussians(draws, DCS_DRAW_NOISE, sqrt(model->noise_variance), n, scene->ideal);
    scene->energy = 0;
    for (size_t k = 0; k < n; k++) {
        scene->z[k] += scene->ideal[k];
        scene->ideal[k] += scene->x[k];
        scene->energy += scene->x[k] * scene->x[k];
    }
}

/* Each stream is read from its start, so drawing only as much as the grid needs changes no draw. */
static void draw_losses(dcs_scene *scene, dcs_draws draws)
{
    const dcs_model *model = scene->model;
    const size_t reports = (size_t)model->grid.L.values[model->grid.L.count - 1];
    size_t heads = 0;
    for (size_t r = 0; r < model->grid.R.count; r++) {
        const size_t count = model->networks[r].clusters.count;
        heads = count > heads ? count : heads;
    }
    dcs_stream stream;
    dcs_draw_order(dcs_stream_open(&stream, draws, DCS_DRAW_REPORTERS), model->parameters.nodes,
                   reports, scene->reporters);
    dcs_fates_draw(draws, DCS_DRAW_REPORT_ERASURES, reports, scene->report_fates);
    dcs_fates_draw(draws, DCS_DRAW_HEAD_ERASURES, heads, scene->head_fates);
    scene->links.draws = draws;
}

void dcs_scene_draw(dcs_scene *scene, dcs_draws draws)
{
    const size_t m = scene->model->parameters.measurements, n = scene->model->parameters.nodes;
    draw_readings(scene, draws);
    draw_losses(scene, draws);
    dcs_draw_gaussians(draws, DCS_DRAW_MATRIX, 1 / sqrt((double)m), m * n, scene->a);
    dcs_scene_measure(scene, scene->x, scene->target);
}

void dcs_scene_measure(const dcs_scene *scene, const double *v, double *y)
{
    const int m = (int)scene->model->parameters.measurements;
    const int n = (int)scene->model->parameters.nodes;
    cblas_dgemv(CblasRowMajor, CblasNoTrans, m, n, 1, scene->a, n, v, 1, 0, y, 1);
}
