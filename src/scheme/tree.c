/* Trees, or compressive data gathering: sums pass up to L gateways, each of which sends one. */
#include "network/trees.h"
#include "scheme/gathering.h"
#include "theory/paper.h"

/* For each node of a forest: its three arrays, and its parent in the result and the file's image.
 */
static const double FOREST_BYTES = 3 * sizeof(uint32_t) + 2 * sizeof(double);

/* Measured on a 2 GHz core, for one value of one node. */
static const double SECONDS_PER_VALUE = 2e-9;

static dcs_scheme_needs needs(const dcs_system *system)
{
    const double nodes = (double)system->R.count * (double)system->L.count * (double)system->n;
    return (dcs_scheme_needs){.model_bytes = nodes * FOREST_BYTES,
                              .trial_bytes = dcs_gathering_bytes(system),
                              .trial_seconds = nodes * (double)system->m * SECONDS_PER_VALUE,
                              .most_packets = dcs_largest(system->L)};
}

static dcs_code prepare(dcs_pool *pool, dcs_system *system, dcs_error *error)
{
    dcs_forest *forest = DCS_TAKE(pool, dcs_forest, (system->R.count * system->L.count));
    DCS_TRY(dcs_pool_check(pool, error));
    system->trees = forest;
    for (size_t r = 0; r < system->R.count; r++) {
        for (size_t l = 0; l < system->L.count; l++) {
            DCS_TRY(dcs_trees_grow(pool, system->layout, &system->networks[r].graph,
                                   (size_t)system->L.values[l], forest++, error));
        }
    }
    return DCS_OK;
}

static const dcs_forest *forest_at(const dcs_system *system, size_t r, size_t l)
{
    return &system->trees[r * system->L.count + l];
}

static dcs_effort effort(const dcs_system *system, dcs_place place)
{
    const dcs_forest *forest = forest_at(system, place.r, place.l);
    return (dcs_effort){.packets = (double)forest->count,
                        .numbers = (double)system->m,
                        .delay = (double)forest->schedule.slots,
                        .delay_scheduled = (double)forest->schedule.slots,
                        .transmissions = (double)(system->n - forest->count)};
}

static const char *obstacle(const dcs_system *system, dcs_form form)
{
    (void)form;
    return dcs_system_obstacle(system, true);
}

/* Theorem 1 is exact for any L disjoint sets of nodes. */
static void zetas(const dcs_system *system, dcs_form form, double *zeta)
{
    (void)form;
    for (size_t r = 0; r < system->R.count; r++) {
        for (size_t p = 0; p < system->p.count; p++) {
            for (size_t l = 0; l < system->L.count; l++) {
                *zeta++ = dcs_clustering_zeta(system->p.values[p], (size_t)system->L.values[l],
                                              system->snr);
            }
        }
    }
}

static dcs_code create(dcs_pool *pool, const dcs_realisation *realisation, dcs_tick tick,
                       void **state, dcs_error *error)
{
    (void)tick;
    dcs_gathering *gathering = *state = DCS_TAKE(pool, dcs_gathering, 1);
    DCS_TRY(dcs_pool_check(pool, error));
    return dcs_gathering_create(pool, realisation, DCS_DRAW_GATEWAY_ERASURES, gathering, error);
}

static dcs_code send(void *state, bool with_gains, dcs_packets_visitor *visit, void *context,
                     dcs_error *error)
{
    (void)with_gains;
    dcs_gathering *gathering = state;
    const dcs_system *system = gathering->realisation->system;
    for (size_t r = 0; r < system->R.count; r++) {
        for (size_t l = 0; l < system->L.count; l++) {
            DCS_TRY(dcs_gathering_send(gathering, &system->networks[r].graph,
                                       forest_at(system, r, l), r * dcs_system_pairs(system) + l,
                                       system->L.count, visit, context, error));
        }
    }
    return DCS_OK;
}

const dcs_scheme_type dcs_scheme_tree = {
    .name = "tree",
    .advice = "Sums pass up spanning trees to L gateways. A failed link loses a subtree.",
    .axes = DCS_AXIS_R | DCS_AXIS_P | DCS_AXIS_L,
    .cost_axes = DCS_AXIS_L,
    .delay_axes = DCS_AXIS_R | DCS_AXIS_L,
    .kind = DCS_PACKETS_DISJOINT,
    .needs = needs,
    .prepare = prepare,
    .effort = effort,
    .obstacle = obstacle,
    .zetas = zetas,
    .create = create,
    .send = send,
};
