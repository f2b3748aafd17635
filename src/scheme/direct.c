/* Direct sampling: L random nodes each send their own reading, one number, with no delay. They are
 * the nodes that report after consensus, so a summing sink sees what it does there at I = 0. */
#include "scheme/scheme.h"

typedef struct {
    const dcs_realisation *realisation;
    double *readings; /* of the reporters */
} direct;

static dcs_scheme_needs needs(const dcs_system *system)
{
    return (dcs_scheme_needs){.trial_bytes = sizeof(double) * (double)dcs_largest(system->L),
                              .most_packets = dcs_largest(system->L)};
}

static dcs_effort effort(const dcs_system *system, dcs_place place)
{
    return (dcs_effort){.packets = system->L.values[place.l], .numbers = 1};
}

static const char *obstacle(const dcs_system *system, dcs_form form)
{
    (void)form;
    return dcs_system_obstacle(system, false);
}

/* With no rounds, the weights of the exact form's N − 1 modes add up the same on any graph. */
static void zetas(const dcs_system *system, dcs_form form, double *zeta)
{
    const dcs_formula formula = {.exact = form == DCS_FORM_EXACT, .nodes = system->n};
    const double decay = (1 + system->snr) * (formula.exact ? (double)(system->n - 1) : 1);
    for (size_t p = 0; p < system->p.count; p++) {
        for (size_t l = 0; l < system->L.count; l++) {
            const double sampling =
                dcs_formula_sampling(&formula, system->p.values[p], (size_t)system->L.values[l]);
            *zeta++ = dcs_formula_zeta(&formula, sampling, decay);
        }
    }
}

static dcs_code create(dcs_pool *pool, const dcs_realisation *realisation, dcs_tick tick,
                       void **state, dcs_error *error)
{
    (void)tick;
    direct *self = *state = DCS_TAKE(pool, direct, 1);
    DCS_TRY(dcs_pool_check(pool, error));
    *self = (direct){realisation, DCS_TAKE(pool, double, dcs_largest(realisation->system->L))};
    return dcs_pool_check(pool, error);
}

static dcs_code send(void *state, bool with_gains, dcs_packets_visitor *visit, void *context,
                     dcs_error *error)
{
    (void)with_gains;
    const direct *self = state;
    const dcs_realisation *realisation = self->realisation;
    for (size_t l = 0; l < dcs_largest(realisation->system->L); l++) {
        self->readings[l] = realisation->z[realisation->reporters[l]];
    }
    const dcs_packets reports = {
        .kind = DCS_PACKETS_RAW, .values = self->readings, .senders = realisation->reporters};
    return dcs_show_reports(realisation, reports, 0, 1, visit, context, error);
}

const dcs_scheme_type dcs_scheme_direct = {
    .name = "direct",
    .advice = "L random nodes send their own readings, with no compression and no delay.",
    .axes = DCS_AXIS_P | DCS_AXIS_L,
    .cost_axes = DCS_AXIS_L,
    .kind = DCS_PACKETS_RAW,
    .needs = needs,
    .effort = effort,
    .obstacle = obstacle,
    .zetas = zetas,
    .create = create,
    .send = send,
};
