#include "scheme/realisation.h"

#include <math.h>
#include <stdlib.h>

#include "base/blas.h"

dcs_code dcs_realisation_create(dcs_pool *pool, const dcs_system *system,
                                dcs_realisation *realisation, dcs_error *error)
{
    const size_t m = system->m, n = system->n;
    *realisation = (dcs_realisation){
        .system = system,
        .a = DCS_TAKE(pool, double, (m * n)),
        .x = DCS_TAKE(pool, double, n),
        .support = DCS_TAKE(pool, uint32_t, n),
        .offsets = system->position_error > 0 ? DCS_TAKE(pool, double, n) : NULL,
        .noise = DCS_TAKE(pool, double, n),
        .z = DCS_TAKE(pool, double, n),
        .nominal_z = DCS_TAKE(pool, double, n),
        .target = DCS_TAKE(pool, double, m),
        .links = {.loss = system->link_loss, .model = system->link_model},
        .reporters = DCS_TAKE(pool, uint32_t, n),
        .receptions = DCS_TAKE(pool, dcs_reception, dcs_system_pairs(system)),
        .report_erasures = DCS_TAKE(pool, dcs_erasure_draw, n),
        .arrived = DCS_TAKE(pool, bool, n),
    };
    return dcs_pool_check(pool, error);
}

double dcs_realisation_bytes(const dcs_system *system)
{
    return sizeof(double) * (double)system->n * ((double)system->m + 10) +
           sizeof(dcs_reception) * (double)dcs_system_pairs(system);
}

static void draw_readings(dcs_realisation *drawn)
{
    const dcs_system *system = drawn->system;
    if (drawn->offsets) {
        dcs_draw_gaussians(drawn->draws, DCS_DRAW_OFFSETS, system->position_error, system->n,
                           drawn->offsets);
    }
    drawn->snapshot = dcs_signal_draw(system->source, drawn->draws, drawn->offsets, drawn->support,
                                      drawn->x, drawn->z);
    dcs_draw_gaussians(drawn->draws, DCS_DRAW_NOISE, sqrt(system->noise_variance), system->n,
                       drawn->noise);
    drawn->energy = 0;
    for (size_t k = 0; k < system->n; k++) {
        drawn->z[k] += drawn->noise[k];
        drawn->nominal_z[k] = drawn->x[k] + drawn->noise[k];
        drawn->energy += drawn->x[k] * drawn->x[k];
    }
}

static int fewest_heard_first(const void *left, const void *right)
{
    const dcs_reception *a = left, *b = right;
    if (a->heard != b->heard) {
        return a->heard < b->heard ? -1 : 1;
    }
    return (a->pair > b->pair) - (a->pair < b->pair);
}

/* Each stream is read from its start, so drawing only as much as the grid needs changes no draw. */
static void draw_reports(dcs_realisation *drawn)
{
    const dcs_system *system = drawn->system;
    const size_t most = dcs_largest(system->L), pairs = dcs_system_pairs(system);
    dcs_stream stream;
    dcs_draw_order(dcs_stream_open(&stream, drawn->draws, DCS_DRAW_REPORTERS), system->n, most,
                   drawn->reporters);
    dcs_draw_erasures(drawn->draws, DCS_DRAW_REPORT_ERASURES, most, drawn->report_erasures);
    for (size_t pair = 0; pair < pairs; pair++) {
        const double p = system->p.values[pair / system->L.count];
        const size_t sent = (size_t)system->L.values[pair % system->L.count];
        drawn->receptions[pair] =
            (dcs_reception){pair, dcs_arrivals(drawn->report_erasures, p, sent, drawn->arrived)};
    }
    qsort(drawn->receptions, pairs, sizeof *drawn->receptions, fewest_heard_first);
}

void dcs_realisation_draw(dcs_realisation *realisation, dcs_draws draws)
{
    const size_t m = realisation->system->m, n = realisation->system->n;
    realisation->draws = realisation->links.draws = draws;
    draw_readings(realisation);
    draw_reports(realisation);
    dcs_draw_gaussians(draws, DCS_DRAW_MATRIX, 1 / sqrt((double)m), m * n, realisation->a);
    dcs_measure(realisation, realisation->x, realisation->target);
}

void dcs_measure(const dcs_realisation *realisation, const double *v, double *y)
{
    const int m = (int)realisation->system->m, n = (int)realisation->system->n;
    cblas_dgemv(CblasRowMajor, CblasNoTrans, m, n, 1, realisation->a, n, v, 1, 0, y, 1);
}

void dcs_project_readings(const dcs_realisation *realisation, double *w)
{
    const size_t m = realisation->system->m, n = realisation->system->n;
    for (size_t k = 0; k < n; k++) {
        for (size_t row = 0; row < m; row++) {
            w[k * m + row] = realisation->a[row * n + k] * realisation->z[k];
        }
    }
}
