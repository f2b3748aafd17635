/* The ideal sink gets the one exact packet Az, from sensors at their nominal places. It is the
 * baseline of every ratio, and no scheme that could be deployed. */
#include "scheme/scheme.h"

typedef struct {
    const dcs_realisation *realisation;
    double *packet;
    uint32_t *packet_of; /* all 0 */
} ideal;

static dcs_scheme_needs needs(const dcs_system *system)
{
    return (dcs_scheme_needs){.trial_bytes = sizeof(double) * (double)(system->m + system->n),
                              .most_packets = 1};
}

static dcs_effort effort(const dcs_system *system, dcs_place place)
{
    (void)place;
    return (dcs_effort){.packets = 1, .numbers = (double)system->m};
}

static const char *obstacle(const dcs_system *system, dcs_form form)
{
    (void)system;
    (void)form;
    return NULL;
}

static void zetas(const dcs_system *system, dcs_form form, double *zeta)
{
    (void)system;
    (void)form;
    *zeta = 1;
}

static dcs_code create(dcs_pool *pool, const dcs_realisation *realisation, dcs_tick tick,
                       void **state, dcs_error *error)
{
    (void)tick;
    ideal *self = *state = DCS_TAKE(pool, ideal, 1);
    DCS_TRY(dcs_pool_check(pool, error));
    *self = (ideal){realisation, DCS_TAKE(pool, double, realisation->system->m),
                    DCS_TAKE(pool, uint32_t, realisation->system->n)};
    return dcs_pool_check(pool, error);
}

static dcs_code send(void *state, bool with_gains, dcs_packets_visitor *visit, void *context,
                     dcs_error *error)
{
    (void)with_gains;
    const ideal *self = state;
    dcs_measure(self->realisation, self->realisation->nominal_z, self->packet);
    const dcs_packets packets = {.kind = DCS_PACKETS_DISJOINT,
                                 .count = 1,
                                 .values = self->packet,
                                 .scale = 1,
                                 .packet_of = self->packet_of};
    return visit(context, 0, &packets, error);
}

const dcs_scheme_type dcs_scheme_ideal = {
    .name = "ideal",
    .kind = DCS_PACKETS_DISJOINT,
    .needs = needs,
    .effort = effort,
    .obstacle = obstacle,
    .zetas = zetas,
    .create = create,
    .send = send,
};
