/* Consensus: the nodes average their vectors for I rounds, and L random nodes then report. A
 * summing sink takes N times the mean of the L̃ packets that arrive.
 *
 * Node l ends with A(g_l∘z), where g_l is row l of Pᴵ. Since P is symmetric, the same rounds turn a
 * column that marks some nodes into the sum of their gains. So a run can be on the M columns of the
 * nodes' vectors, or on one column for each pair (p, L). The short cut takes the fewer.
 * Chebyshev averaging is a polynomial in P, so the same holds. With ratio averaging each reporter
 * divides by a weight of its own, so gains take a column for each reporter. */
#include <limits.h>
#include <math.h>
#include <string.h>

#include "base/blas.h"
#include "base/simd.h"
#include "scheme/scheme.h"

/* A converging run can raise ‖W‖² N-fold, if one node's value takes over. This much more than that
 * is divergence. */
static const double DIVERGENCE = 1e4;

/* Measured on a 2 GHz core, for one value of one node or link. A link's draw is worth 20. */
static const double SECONDS_PER_VALUE = 5e-10, VALUES_PER_DRAW = 20;

typedef struct {
    const dcs_realisation *realisation;
    const dcs_system *system;
    dcs_consensus_run vectors;        /* M columns: W */
    double divergence_limit;          /* on ‖W‖² */
    dcs_consensus_run pair_gains;     /* a column for each pair */
    dcs_consensus_run reporter_gains; /* a column for each reporter */
    double *packet_gains;             /* the same, with a row for each */
    dcs_consensus_run sound_gains;    /* one column: the first reporter's, if no link fails */
    double *lone_gains;               /* a copy of it */
    double *gained_readings;          /* N×pairs */
    double *gains;                    /* N */
    double *packets;                  /* a row for each reporter */
    double *prefix_sums;              /* row l is the sum of the first l packets */
} consensus;

static bool by_ratio(const dcs_system *system)
{
    return system->averaging == DCS_AVERAGING_RATIO;
}

/* Failing links make each round's P differ, which leaves only a run on the vectors. */
static bool sums_by_gains(const dcs_system *system)
{
    return system->link_loss == 0 && system->bits == 0 && !by_ratio(system) &&
           dcs_system_pairs(system) < system->m && system->I.count * system->m <= INT_MAX;
}

static size_t pair_columns(const dcs_system *system)
{
    return sums_by_gains(system) || (system->summed_gains && !by_ratio(system))
               ? dcs_system_pairs(system)
               : 0;
}

static size_t reporter_columns(const dcs_system *system)
{
    return system->packet_gains || (system->summed_gains && by_ratio(system))
               ? dcs_largest(system->L)
               : 0;
}

/* Whether the run on the vectors keeps something for each link. */
static bool remembers_links(const dcs_system *system)
{
    return by_ratio(system) && (system->link_loss > 0 || system->literal);
}

static size_t cell_at(const dcs_system *system, size_t r, size_t pair, size_t i)
{
    return (r * dcs_system_pairs(system) + pair) * system->I.count + i;
}

/* ---- Without trials ---- */

static dcs_scheme_needs needs(const dcs_system *system)
{
    const double n = (double)system->n, m = (double)system->m;
    const double pairs = (double)pair_columns(system);
    const double reporters = (double)reporter_columns(system);
    const double width = (sums_by_gains(system) && reporters == 0 ? 0 : m) + pairs + reporters;
    const bool by_edges = !dcs_topology_is_chain(system->topology) || system->link_loss > 0 ||
                          system->literal || by_ratio(system);
    const double links = remembers_links(system)
                             ? n * dcs_system_degree(system, system->R.values[system->R.count - 1])
                             : 0;
    dcs_scheme_needs total = {
        .trial_bytes = dcs_consensus_run_bytes(system->n, system->m + pair_columns(system) +
                                                              reporter_columns(system) + 1) +
                       sizeof(double) * (links * (m + 1) + n * (pairs + reporters + 2) +
                                         2 * m * (double)dcs_largest(system->L)),
        .most_packets = dcs_largest(system->L)};
    for (size_t r = 0; r < system->R.count; r++) {
        const double degree = dcs_system_degree(system, system->R.values[r]);
        total.trial_seconds += (double)dcs_largest(system->I) * n * SECONDS_PER_VALUE *
                               (by_edges ? degree * (width + VALUES_PER_DRAW) : 2 * width);
    }
    return total;
}

static dcs_effort effort(const dcs_system *system, dcs_place place)
{
    const dcs_network *network = &system->networks[place.r];
    const double rounds = system->I.values[place.i];
    return (dcs_effort){.packets = system->L.values[place.l],
                        .numbers = (double)system->m,
                        .delay = rounds * (double)dcs_network_delay(network, &network->broadcast),
                        .delay_scheduled = rounds * (double)network->broadcast.slots,
                        .transmissions = rounds * (double)system->n};
}

static const char *obstacle(const dcs_system *system, dcs_form form)
{
    const char *common = dcs_system_obstacle(system, true);
    if (common || system->averaging == DCS_AVERAGING_PLAIN) {
        return common;
    }
    if (by_ratio(system)) {
        return "averaging ratio";
    }
    return form == DCS_FORM_EXACT ? NULL : "averaging chebyshev";
}

/* For each R a table of pairs × I, whose first row holds the decays until the others are done. */
static void zetas(const dcs_system *system, dcs_form form, double *zeta)
{
    const size_t columns = system->I.count;
    for (size_t r = 0; r < system->R.count; r++) {
        const dcs_formula *formula = &system->formulas[r][form];
        double *table = zeta + cell_at(system, r, 0, 0);
        for (size_t i = 0; i < columns; i++) {
            table[i] = dcs_formula_decay(formula, system->I.values[i]);
        }
        for (size_t pair = dcs_system_pairs(system); pair-- > 0;) {
            const double sampling =
                dcs_formula_sampling(formula, system->p.values[pair / system->L.count],
                                     (size_t)system->L.values[pair % system->L.count]);
            for (size_t i = 0; i < columns; i++) {
                table[pair * columns + i] = dcs_formula_zeta(formula, sampling, table[i]);
            }
        }
    }
}

/* ---- The runs ---- */

static size_t most_links(const dcs_system *system)
{
    size_t most = 0;
    for (size_t r = 0; r < system->R.count; r++) {
        const size_t links = dcs_graph_links(&system->networks[r].graph);
        most = links > most ? links : most;
    }
    return most;
}

static dcs_code create(dcs_pool *pool, const dcs_realisation *realisation, dcs_tick tick,
                       void **state, dcs_error *error)
{
    const dcs_system *system = realisation->system;
    const size_t m = system->m, n = system->n, reporters = dcs_largest(system->L);
    consensus *self = *state = DCS_TAKE(pool, consensus, 1);
    DCS_TRY(dcs_pool_check(pool, error));
    *self = (consensus){.realisation = realisation,
                        .system = system,
                        .gained_readings = DCS_TAKE(pool, double, (n * pair_columns(system))),
                        .packet_gains = DCS_TAKE(pool, double, (n * reporter_columns(system))),
                        .lone_gains = DCS_TAKE(pool, double, n),
                        .gains = DCS_TAKE(pool, double, n),
                        .packets = DCS_TAKE(pool, double, (reporters * m)),
                        .prefix_sums = DCS_TAKE(pool, double, (reporters + 1) * m)};
    DCS_TRY(dcs_consensus_run_create(pool, n, m, system->literal, tick, &self->vectors, error));
    if (by_ratio(system)) {
        DCS_TRY(dcs_ratio_create(pool, n, m, remembers_links(system) ? most_links(system) : 0,
                                 &self->vectors.ratio, error));
    }
    DCS_TRY(dcs_consensus_run_create(pool, n, reporter_columns(system), false, tick,
                                     &self->reporter_gains, error));
    DCS_TRY(dcs_consensus_run_create(pool, n, 1, false, tick, &self->sound_gains, error));
    return dcs_consensus_run_create(pool, n, pair_columns(system), false, tick, &self->pair_gains,
                                    error);
}

static double squared_norm(const dcs_consensus_run *run)
{
    return cblas_ddot((int)(run->n * run->width), run->values, 1, run->values, 1);
}

static void start_vectors(consensus *self, size_t r)
{
    dcs_project_readings(self->realisation, self->vectors.values);
    dcs_consensus_start(&self->vectors, &self->system->networks[r], self->realisation->links);
    self->divergence_limit = DIVERGENCE * (double)self->system->n * squared_norm(&self->vectors);
}

/* Runs on to the grid's i-th I, and copies the reporters' vectors into their packets. */
static dcs_code fill_packets(consensus *self, size_t i, bool *diverged, dcs_error *error)
{
    const size_t m = self->system->m;
    DCS_TRY(dcs_consensus_advance(&self->vectors, (size_t)self->system->I.values[i], error));
    *diverged = !(squared_norm(&self->vectors) <= self->divergence_limit);
    for (size_t l = 0; l < dcs_largest(self->system->L); l++) {
        memcpy(self->packets + l * m, self->vectors.values + self->realisation->reporters[l] * m,
               m * sizeof(double));
    }
    return DCS_OK;
}

/* A pair's column starts as (N/L̃)·s, where s marks the nodes heard. */
static void start_pair_gains(consensus *self, size_t r)
{
    const size_t n = self->system->n, pairs = self->pair_gains.width;
    double *marks = self->pair_gains.values;
    memset(marks, 0, n * pairs * sizeof *marks);
    for (size_t at = 0; at < pairs; at++) {
        const dcs_reception reception = self->realisation->receptions[at];
        for (size_t l = 0; l < reception.heard; l++) {
            marks[self->realisation->reporters[l] * pairs + reception.pair] =
                (double)n / (double)reception.heard;
        }
    }
    dcs_consensus_start_gains(&self->pair_gains, &self->system->networks[r], 0);
}

/* ---- Packets ---- */

static void start_reporter_gains(const consensus *self, dcs_consensus_run *run, size_t r,
                                 double link_loss)
{
    memset(run->values, 0, run->n * run->width * sizeof *run->values);
    for (size_t l = 0; l < run->width; l++) {
        run->values[self->realisation->reporters[l] * run->width + l] = 1;
    }
    dcs_consensus_start_gains(run, &self->system->networks[r], link_loss);
}

static dcs_code fill_packet_gains(consensus *self, size_t i, dcs_error *error)
{
    dcs_consensus_run *run = &self->reporter_gains;
    DCS_TRY(dcs_consensus_advance(run, (size_t)self->system->I.values[i], error));
    for (size_t l = 0; l < run->width; l++) {
        dcs_consensus_gains(run, l, self->packet_gains + l * run->n);
    }
    return DCS_OK;
}

/* A packet depends on its sender's links in the last round, and at most on all links before that.
 * Where under one of those is expected to fail, the likeliest gains are those of sound links. They
 * are then often exact, as the mean gains never are. They serve only a packet that arrives alone,
 * because whitening would magnify a bias that several share. */
static dcs_code fill_lone_gains(consensus *self, size_t i, dcs_packets *packets, dcs_error *error)
{
    const double rounds = self->system->I.values[i], n = (double)self->system->n;
    if (packets->failures > 0 && packets->failures / rounds * (1 + (rounds - 1) * n) < 1) {
        DCS_TRY(dcs_consensus_advance(&self->sound_gains, (size_t)rounds, error));
        dcs_consensus_gains(&self->sound_gains, 0, self->lone_gains);
        packets->lone_gains = self->lone_gains;
    }
    return DCS_OK;
}

static dcs_code send(void *state, bool with_gains, dcs_packets_visitor *visit, void *context,
                     dcs_error *error)
{
    consensus *self = state;
    const dcs_system *system = self->system;
    for (size_t r = 0; r < system->R.count; r++) {
        const double loss = self->realisation->links.loss;
        const double degree =
            (double)dcs_graph_links(&system->networks[r].graph) / (double)system->n;
        start_vectors(self, r);
        start_reporter_gains(self, &self->reporter_gains, r, loss);
        start_reporter_gains(self, &self->sound_gains, r, 0);
        for (size_t i = 0; i < system->I.count; i++) {
            dcs_packets packets = {.kind = DCS_PACKETS_MIXED,
                                   .values = self->packets,
                                   .failures = loss * degree * system->I.values[i]};
            DCS_TRY(fill_packets(self, i, &packets.diverged, error));
            if (with_gains) {
                DCS_TRY(fill_packet_gains(self, i, error));
                packets.gains = self->packet_gains;
                DCS_TRY(fill_lone_gains(self, i, &packets, error));
            }
            DCS_TRY(dcs_show_reports(self->realisation, packets, cell_at(system, r, 0, i),
                                     system->I.count, visit, context, error));
        }
    }
    return DCS_OK;
}

/* ---- Short cuts ---- */

static dcs_code sum_by_gains(consensus *self, size_t r, double *y, dcs_error *error)
{
    const dcs_system *system = self->system;
    const size_t m = system->m, n = system->n, pairs = self->pair_gains.width;
    start_pair_gains(self, r);
    for (size_t i = 0; i < system->I.count; i++) {
        DCS_TRY(dcs_consensus_advance(&self->pair_gains, (size_t)system->I.values[i], error));
        for (size_t k = 0; k < n; k++) {
            for (size_t at = k * pairs; at < (k + 1) * pairs; at++) {
                self->gained_readings[at] = self->pair_gains.values[at] * self->realisation->z[k];
            }
        }
        cblas_dgemm(CblasRowMajor, CblasTrans, CblasTrans, (int)pairs, (int)m, (int)n, 1,
                    self->gained_readings, (int)pairs, self->realisation->a, (int)n, 0,
                    y + cell_at(system, r, 0, i) * m, (int)(system->I.count * m));
    }
    return DCS_OK;
}

DCS_WIDE_VECTORS static dcs_code sum_by_vectors(consensus *self, size_t r, double *y,
                                                dcs_error *error)
{
    const dcs_system *system = self->system;
    const size_t m = system->m;
    start_vectors(self, r);
    for (size_t i = 0; i < system->I.count; i++) {
        bool diverged;
        DCS_TRY(fill_packets(self, i, &diverged, error));
        for (size_t at = 0; at < dcs_largest(system->L) * m; at++) {
            self->prefix_sums[at + m] = self->prefix_sums[at] + self->packets[at];
        }
        for (size_t at = 0; at < dcs_system_pairs(system); at++) {
            const dcs_reception reception = self->realisation->receptions[at];
            const double scale = diverged ? NAN : (double)system->n / (double)reception.heard;
            double *cell = y + cell_at(system, r, reception.pair, i) * m;
            for (size_t row = 0; row < m; row++) {
                cell[row] = scale * self->prefix_sums[reception.heard * m + row];
            }
        }
    }
    return DCS_OK;
}

static dcs_code sum(void *state, double *y, dcs_error *error)
{
    consensus *self = state;
    for (size_t r = 0; r < self->system->R.count; r++) {
        DCS_TRY((sums_by_gains(self->system) ? sum_by_gains : sum_by_vectors)(self, r, y, error));
    }
    return DCS_OK;
}

static dcs_code advance_sum_gains(consensus *self, size_t i, dcs_error *error)
{
    return by_ratio(self->system)
               ? fill_packet_gains(self, i, error)
               : dcs_consensus_advance(&self->pair_gains, (size_t)self->system->I.values[i], error);
}

static void fill_sum_gains(consensus *self, dcs_reception reception)
{
    const size_t n = self->system->n;
    if (by_ratio(self->system)) {
        const dcs_packets heard = {.kind = DCS_PACKETS_MIXED,
                                   .count = reception.heard,
                                   .scale = (double)n / (double)reception.heard,
                                   .gains = self->packet_gains};
        dcs_packets_sum_gains(&heard, n, self->gains);
    } else {
        dcs_consensus_gains(&self->pair_gains, reception.pair, self->gains);
    }
}

static dcs_code sum_gains(void *state, dcs_gains_visitor *visit, void *context, dcs_error *error)
{
    consensus *self = state;
    const dcs_system *system = self->system;
    const dcs_reception *receptions = self->realisation->receptions;
    for (size_t r = 0; r < system->R.count; r++) {
        start_pair_gains(self, r);
        start_reporter_gains(self, &self->reporter_gains, r, 0);
        for (size_t i = 0; i < system->I.count; i++) {
            DCS_TRY(advance_sum_gains(self, i, error));
            for (size_t at = 0; at < dcs_system_pairs(system); at++) {
                const bool repeated = at > 0 && receptions[at].heard == receptions[at - 1].heard;
                fill_sum_gains(self, receptions[at]);
                DCS_TRY(visit(context, cell_at(system, r, receptions[at].pair, i), self->gains,
                              repeated, error));
            }
        }
    }
    return DCS_OK;
}

const dcs_scheme_type dcs_scheme_consensus = {
    .name = "consensus",
    .advice = "The nodes average for I rounds, and L random ones send what they then hold.",
    .axes = DCS_AXIS_R | DCS_AXIS_P | DCS_AXIS_L | DCS_AXIS_I,
    .cost_axes = DCS_AXIS_L,
    .delay_axes = DCS_AXIS_R | DCS_AXIS_I,
    .kind = DCS_PACKETS_MIXED,
    .needs = needs,
    .effort = effort,
    .obstacle = obstacle,
    .zetas = zetas,
    .create = create,
    .send = send,
    .sum = sum,
    .sum_gains = sum_gains,
};
