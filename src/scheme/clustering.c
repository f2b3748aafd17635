/* Clustering: each head adds up its cluster's vectors, and sends the sum to the sink. */
#include <math.h>

#include "scheme/gathering.h"
#include "theory/paper.h"

typedef struct {
    dcs_gathering gathering;
    double *gains, *gained_readings;
} clustering;

/* No two heads are in range of each other. Where nodes are spread evenly, a head therefore has
 * more than a quarter of its range to itself, and half of it on a chain. */
static size_t most_clusters(const dcs_system *system)
{
    size_t most = 0;
    for (size_t r = 0; system->networks && r < system->R.count; r++) {
        const size_t count = system->networks[r].clusters.count;
        most = count > most ? count : most;
    }
    if (system->networks) {
        return most;
    }
    const double n = (double)system->n, degree = dcs_system_degree(system, system->R.values[0]);
    const double share = system->topology == DCS_TOPOLOGY_FILE     ? 0
                         : dcs_topology_is_chain(system->topology) ? 0.5
                                                                   : 0.25;
    return (size_t)ceil(n / fmax(1, share * degree));
}

static dcs_scheme_needs needs(const dcs_system *system)
{
    return (dcs_scheme_needs){.trial_bytes = dcs_gathering_bytes(system) +
                                             2 * sizeof(double) * (double)system->n,
                              .most_packets = most_clusters(system)};
}

static dcs_effort effort(const dcs_system *system, dcs_place place)
{
    const dcs_network *network = &system->networks[place.r];
    const dcs_forest *forest = &network->cluster_trees;
    return (dcs_effort){.packets = (double)forest->count,
                        .numbers = (double)system->m,
                        .delay = (double)dcs_network_delay(network, &forest->schedule),
                        .delay_scheduled = (double)forest->schedule.slots,
                        .transmissions = (double)(system->n - forest->count)};
}

static const char *obstacle(const dcs_system *system, dcs_form form)
{
    (void)form;
    return dcs_system_obstacle(system, true);
}

/* Theorem 1 is exact. */
static void zetas(const dcs_system *system, dcs_form form, double *zeta)
{
    (void)form;
    for (size_t r = 0; r < system->R.count; r++) {
        for (size_t p = 0; p < system->p.count; p++) {
            *zeta++ = dcs_clustering_zeta(system->p.values[p], system->networks[r].clusters.count,
                                          system->snr);
        }
    }
}

static dcs_code create(dcs_pool *pool, const dcs_realisation *realisation, dcs_tick tick,
                       void **state, dcs_error *error)
{
    (void)tick;
    clustering *self = *state = DCS_TAKE(pool, clustering, 1);
    DCS_TRY(dcs_pool_check(pool, error));
    self->gains = DCS_TAKE(pool, double, realisation->system->n);
    self->gained_readings = DCS_TAKE(pool, double, realisation->system->n);
    return dcs_gathering_create(pool, realisation, DCS_DRAW_HEAD_ERASURES, &self->gathering, error);
}

static dcs_code send(void *state, bool with_gains, dcs_packets_visitor *visit, void *context,
                     dcs_error *error)
{
    (void)with_gains;
    clustering *self = state;
    const dcs_system *system = self->gathering.realisation->system;
    for (size_t r = 0; r < system->R.count; r++) {
        const dcs_network *network = &system->networks[r];
        DCS_TRY(dcs_gathering_send(&self->gathering, &network->graph, &network->cluster_trees,
                                   r * system->p.count, 1, visit, context, error));
    }
    return DCS_OK;
}

static dcs_code sum(void *state, double *y, dcs_error *error)
{
    (void)error;
    clustering *self = state;
    const dcs_realisation *realisation = self->gathering.realisation;
    const dcs_system *system = realisation->system;
    for (size_t r = 0; r < system->R.count; r++) {
        dcs_gathering_start(&self->gathering, &system->networks[r].cluster_trees,
                            &realisation->links);
        for (size_t p = 0; p < system->p.count; p++, y += system->m) {
            dcs_gathering_gains(&self->gathering, system->p.values[p], self->gains);
            for (size_t k = 0; k < system->n; k++) {
                self->gained_readings[k] = self->gains[k] * realisation->z[k];
            }
            dcs_measure(realisation, self->gained_readings, y);
        }
    }
    return DCS_OK;
}

static dcs_code sum_gains(void *state, dcs_gains_visitor *visit, void *context, dcs_error *error)
{
    clustering *self = state;
    const dcs_system *system = self->gathering.realisation->system;
    for (size_t r = 0; r < system->R.count; r++) {
        dcs_gathering_start(&self->gathering, &system->networks[r].cluster_trees, &(dcs_links){0});
        for (size_t p = 0; p < system->p.count; p++) {
            dcs_gathering_gains(&self->gathering, system->p.values[p], self->gains);
            DCS_TRY(visit(context, r * system->p.count + p, self->gains, false, error));
        }
    }
    return DCS_OK;
}

const dcs_scheme_type dcs_scheme_clustering = {
    .name = "clustering",
    .advice = "Each head sends the sum of its cluster. R sets the number of packets.",
    .axes = DCS_AXIS_R | DCS_AXIS_P,
    .cost_axes = DCS_AXIS_R,
    .delay_axes = DCS_AXIS_R,
    .kind = DCS_PACKETS_DISJOINT,
    .needs = needs,
    .effort = effort,
    .obstacle = obstacle,
    .zetas = zetas,
    .create = create,
    .send = send,
    .sum = sum,
    .sum_gains = sum_gains,
};
