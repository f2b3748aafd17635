#include "simulate/delivery.h"

#include <limits.h>
#include <math.h>
#include <string.h>

#include "base/blas.h"
#include "network/packets.h"

static const dcs_links SOUND_LINKS = {.loss = 0};

/* A converging run can raise ‖W‖² N-fold, if one node's value takes over. This much more than that
 * is divergence. */
static const double DIVERGENCE = 1e4;

/* Consensus can run on the M columns of W or, since P is symmetric, on one gain vector for each
 * pair. The fewer wins. Failing links make each round's P differ, which leaves only W. */
static bool runs_on_gains(const dcs_parameters *parameters)
{
    return parameters->engine == DCS_ENGINE_ALGEBRAIC && parameters->link_loss == 0 &&
           parameters->p.count * parameters->L.count < parameters->measurements &&
           parameters->I.count * parameters->measurements <= INT_MAX;
}

size_t dcs_delivery_width(const dcs_parameters *parameters)
{
    const dcs_grid grid = dcs_grid_of(parameters);
    const size_t pairs = dcs_pair_count(&grid), m = parameters->measurements;
    return runs_on_gains(parameters) || (grid.needs_gains && pairs > m) ? pairs : m;
}

dcs_code dcs_delivery_create(dcs_pool *pool, const dcs_model *model, dcs_tick tick,
                             dcs_delivery *delivery, dcs_error *error)
{
    const size_t n = model->parameters.nodes, width = dcs_delivery_width(&model->parameters);
    *delivery = (dcs_delivery){
        .tick = tick,
        .y = DCS_TAKE(pool, double, model->grid.cells * model->parameters.measurements),
        .heard = DCS_TAKE(pool, size_t, dcs_pair_count(&model->grid)),
        .state = DCS_TAKE(pool, double, (n * width)),
        .next = DCS_TAKE(pool, double, (n * width)),
        .sums = DCS_TAKE(pool, double, (2 * n + 1) * width),
        .gains = DCS_TAKE(pool, double, n),
        .arrived = DCS_TAKE(pool, bool, n),
        .senders = DCS_TAKE(pool, uint32_t, n),
        .signals = DCS_TAKE(pool, uint32_t, n),
    };
    return dcs_scene_create(pool, model, &delivery->scene, error);
}

static double *y_of(const dcs_delivery *delivery, size_t cell)
{
    return delivery->y + cell * delivery->scene.model->parameters.measurements;
}

/* Node k holds w_k = a_k·z_k. */
static void hold_projections(dcs_delivery *delivery)
{
    const dcs_scene *scene = &delivery->scene;
    const size_t m = scene->model->parameters.measurements, n = scene->model->parameters.nodes;
    for (size_t k = 0; k < n; k++) {
        for (size_t row = 0; row < m; row++) {
            delivery->state[k * m + row] = scene->a[row * n + k] * scene->z[k];
        }
    }
}

/* ---- Clustering ---- */

static void erase_heads(dcs_delivery *delivery, size_t r, size_t p)
{
    const dcs_model *model = delivery->scene.model;
    dcs_arrivals(delivery->scene.head_fates, model->grid.p.values[p],
                 model->networks[r].clusters.count, delivery->arrived);
}

/* A node's gain is 1 if its reading reaches its head, and the head's packet the sink. */
static void clustering_gains(dcs_delivery *delivery, size_t r, size_t p, const dcs_links *links)
{
    const dcs_network *network = &delivery->scene.model->networks[r];
    erase_heads(delivery, r, p);
    for (size_t k = 0; k < network->graph.n; k++) {
        const size_t head = dcs_head_of(&network->clusters, k);
        delivery->gains[k] = delivery->arrived[network->clusters.of[k]] &&
                             (k == head || !dcs_link_fails(links, 0, k, head));
    }
}

static void cluster_by_gains(dcs_delivery *delivery, size_t r)
{
    const dcs_scene *scene = &delivery->scene;
    const dcs_grid *grid = &scene->model->grid;
    for (size_t p = 0; p < grid->p.count; p++) {
        clustering_gains(delivery, r, p, &scene->links);
        for (size_t k = 0; k < scene->model->parameters.nodes; k++) {
            delivery->gains[k] *= scene->z[k];
        }
        dcs_scene_measure(scene, delivery->gains, y_of(delivery, dcs_clustering_cell(grid, r, p)));
    }
}

static dcs_code cluster_by_packets(dcs_delivery *delivery, size_t r, dcs_error *error)
{
    const dcs_model *model = delivery->scene.model;
    const dcs_network *network = &model->networks[r];
    const size_t m = model->parameters.measurements;
    hold_projections(delivery);
    DCS_TRY(dcs_packets_gather(network, &delivery->scene.links, m, delivery->state,
                               delivery->signals, error));
    for (size_t p = 0; p < model->grid.p.count; p++) {
        erase_heads(delivery, r, p);
        dcs_packets_receive(network->clusters.count, network->clusters.heads, delivery->arrived, m,
                            delivery->state,
                            y_of(delivery, dcs_clustering_cell(&model->grid, r, p)));
    }
    return DCS_OK;
}

/* ---- Consensus ---- */

/* How the state is moved on. */
typedef struct {
    const dcs_network *network;
    const dcs_links *links;
    size_t width;
    bool literal;
    size_t rounds; /* done so far */
} spread;

static dcs_code advance(dcs_delivery *delivery, spread *s, double rounds, dcs_error *error)
{
    while (s->rounds < (size_t)rounds) {
        double *before = delivery->state, *after = delivery->next;
        s->rounds++;
        if (s->literal) {
            DCS_TRY(dcs_packets_round(s->network, s->links, s->rounds, s->width, before, after,
                                      delivery->signals, error));
        } else {
            dcs_consensus_round(&s->network->mixing, s->links, s->rounds, s->width, before, after,
                                delivery->sums);
        }
        delivery->state = after;
        delivery->next = before;
        dcs_tick_now(delivery->tick);
    }
    return DCS_OK;
}

static size_t erase_reports(dcs_delivery *delivery, size_t pair)
{
    const dcs_grid *grid = &delivery->scene.model->grid;
    return dcs_arrivals(delivery->scene.report_fates, dcs_pair_p(grid, pair),
                        dcs_pair_packets(grid, pair), delivery->arrived);
}

/* One column for each pair: (N/L̃)·s, where s marks the nodes heard. Pᴵ makes it the gains. */
static spread hold_marks(dcs_delivery *delivery, size_t r)
{
    const dcs_model *model = delivery->scene.model;
    const size_t n = model->parameters.nodes, pairs = dcs_pair_count(&model->grid);
    memset(delivery->state, 0, n * pairs * sizeof *delivery->state);
    for (size_t pair = 0; pair < pairs; pair++) {
        for (size_t l = 0; l < delivery->heard[pair]; l++) {
            delivery->state[delivery->scene.reporters[l] * pairs + pair] =
                (double)n / (double)delivery->heard[pair];
        }
    }
    return (spread){.network = &model->networks[r], .links = &SOUND_LINKS, .width = pairs};
}

static dcs_code agree_by_gains(dcs_delivery *delivery, size_t r, dcs_error *error)
{
    const dcs_scene *scene = &delivery->scene;
    const dcs_grid *grid = &scene->model->grid;
    const size_t m = scene->model->parameters.measurements, n = scene->model->parameters.nodes;
    spread s = hold_marks(delivery, r);
    for (size_t i = 0; i < grid->I.count; i++) {
        DCS_TRY(advance(delivery, &s, grid->I.values[i], error));
        for (size_t at = 0; at < n * s.width; at++) {
            delivery->sums[at] = delivery->state[at] * scene->z[at / s.width];
        }
        cblas_dgemm(CblasRowMajor, CblasTrans, CblasTrans, (int)s.width, (int)m, (int)n, 1,
                    delivery->sums, (int)s.width, scene->a, (int)n, 0,
                    y_of(delivery, dcs_consensus_cell(grid, r, 0, i)), (int)(grid->I.count * m));
    }
    return DCS_OK;
}

/* Row l of `sums` becomes the sum of the first l reporters' rows. */
static void sum_prefixes(dcs_delivery *delivery)
{
    const dcs_model *model = delivery->scene.model;
    const size_t m = model->parameters.measurements;
    const size_t most = (size_t)model->grid.L.values[model->grid.L.count - 1];
    memset(delivery->sums, 0, m * sizeof *delivery->sums);
    for (size_t l = 0; l < most; l++) {
        const double *packet = delivery->state + delivery->scene.reporters[l] * m;
        for (size_t c = 0; c < m; c++) {
            delivery->sums[(l + 1) * m + c] = delivery->sums[l * m + c] + packet[c];
        }
    }
}

/* L packets are sent. The order of the reporters is random, so the ones that arrive may as well
 * be from the first of them. */
static size_t receive_reports(dcs_delivery *delivery, size_t pair, double *sum)
{
    const dcs_model *model = delivery->scene.model;
    const size_t packets = dcs_pair_packets(&model->grid, pair);
    size_t lucky = 0, unlucky = erase_reports(delivery, pair);
    for (size_t l = 0; l < packets; l++) {
        delivery->senders[l] =
            delivery->scene.reporters[delivery->arrived[l] ? lucky++ : unlucky++];
    }
    return dcs_packets_receive(packets, delivery->senders, delivery->arrived,
                               model->parameters.measurements, delivery->state, sum);
}

/* The sink takes N times the mean of what arrives. */
static void report(dcs_delivery *delivery, size_t r, size_t i, bool literal, bool diverged)
{
    const dcs_model *model = delivery->scene.model;
    const size_t m = model->parameters.measurements;
    if (!literal) {
        sum_prefixes(delivery);
    }
    for (size_t pair = 0; pair < dcs_pair_count(&model->grid); pair++) {
        double *y = y_of(delivery, dcs_consensus_cell(&model->grid, r, pair, i));
        const size_t heard = literal ? receive_reports(delivery, pair, y) : delivery->heard[pair];
        const double *sum = literal ? y : delivery->sums + heard * m;
        const double scale = diverged ? NAN : (double)model->parameters.nodes / (double)heard;
        for (size_t c = 0; c < m; c++) {
            y[c] = scale * sum[c];
        }
    }
}

static dcs_code agree_by_projections(dcs_delivery *delivery, size_t r, bool literal,
                                     dcs_error *error)
{
    const dcs_model *model = delivery->scene.model;
    const size_t m = model->parameters.measurements, n = model->parameters.nodes;
    const int size = (int)(m * n);
    hold_projections(delivery);
    const double limit =
        DIVERGENCE * (double)n * cblas_ddot(size, delivery->state, 1, delivery->state, 1);
    spread s = {&model->networks[r], &delivery->scene.links, m, literal, 0};
    for (size_t i = 0; i < model->grid.I.count; i++) {
        DCS_TRY(advance(delivery, &s, model->grid.I.values[i], error));
        const double power = cblas_ddot(size, delivery->state, 1, delivery->state, 1);
        report(delivery, r, i, literal, !(power <= limit));
    }
    return DCS_OK;
}

/* ---- Both ---- */

dcs_code dcs_deliver(dcs_delivery *delivery, dcs_draws draws, dcs_error *error)
{
    const dcs_model *model = delivery->scene.model;
    const bool literal = model->parameters.engine == DCS_ENGINE_PACKETS;
    dcs_scene_draw(&delivery->scene, draws);
    dcs_scene_measure(&delivery->scene, delivery->scene.ideal, y_of(delivery, DCS_IDEAL_CELL));
    for (size_t pair = 0; pair < dcs_pair_count(&model->grid); pair++) {
        delivery->heard[pair] = erase_reports(delivery, pair);
    }
    for (size_t r = 0; r < model->grid.R.count; r++) {
        if (literal) {
            DCS_TRY(cluster_by_packets(delivery, r, error));
        } else {
            cluster_by_gains(delivery, r);
        }
        DCS_TRY(runs_on_gains(&model->parameters)
                    ? agree_by_gains(delivery, r, error)
                    : agree_by_projections(delivery, r, literal, error));
    }
    return DCS_OK;
}

dcs_code dcs_delivery_gains(dcs_delivery *delivery, dcs_gains_visitor *visit, void *context,
                            dcs_error *error)
{
    const dcs_grid *grid = &delivery->scene.model->grid;
    const size_t n = delivery->scene.model->parameters.nodes;
    for (size_t k = 0; k < n; k++) {
        delivery->gains[k] = 1;
    }
    DCS_TRY(visit(context, DCS_IDEAL_CELL, delivery->gains, error));
    for (size_t r = 0; r < grid->R.count; r++) {
        for (size_t p = 0; p < grid->p.count; p++) {
            clustering_gains(delivery, r, p, &SOUND_LINKS);
            DCS_TRY(visit(context, dcs_clustering_cell(grid, r, p), delivery->gains, error));
        }
        spread s = hold_marks(delivery, r);
        for (size_t i = 0; i < grid->I.count; i++) {
            DCS_TRY(advance(delivery, &s, grid->I.values[i], error));
            for (size_t pair = 0; pair < s.width; pair++) {
                cblas_dcopy((int)n, delivery->state + pair, (int)s.width, delivery->gains, 1);
                DCS_TRY(
                    visit(context, dcs_consensus_cell(grid, r, pair, i), delivery->gains, error));
            }
        }
    }
    return DCS_OK;
}
