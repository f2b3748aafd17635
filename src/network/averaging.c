#include "network/averaging.h"

#include <string.h>

#include "network/channel.h"

dcs_code dcs_consensus_run_create(dcs_pool *pool, size_t n, size_t width, bool literal,
                                  dcs_tick tick, dcs_consensus_run *run, dcs_error *error)
{
    *run = (dcs_consensus_run){.n = n,
                               .width = width,
                               .literal = literal,
                               .tick = tick,
                               .values = DCS_TAKE(pool, double, (n * width)),
                               .next = DCS_TAKE(pool, double, (n * width)),
                               .previous = DCS_TAKE(pool, double, (n * width)),
                               .signals = DCS_TAKE(pool, uint32_t, n)};
    return dcs_pool_check(pool, error);
}

double dcs_consensus_run_bytes(size_t n, size_t width)
{
    return sizeof(double) * (double)n * (6 * (double)width + 5);
}

static void restart(dcs_consensus_run *run, const dcs_network *network, dcs_links links)
{
    run->network = network;
    run->mixing = network->mixing;
    run->links = links;
    run->rounds = 0;
    memset(run->previous, 0, run->n * run->width * sizeof *run->previous);
}

void dcs_consensus_start(dcs_consensus_run *run, const dcs_network *network, dcs_links links)
{
    restart(run, network, links);
    run->finds_gains = false;
    if (run->mixing.averaging == DCS_AVERAGING_RATIO) {
        dcs_ratio_start(&run->ratio, &network->graph, run->values);
    }
}

/* P is symmetric, and its mean is P with a step that is shorter by the share of links that fail.
 * The rounds are independent, so the mean of their product is the product of their means. */
void dcs_consensus_start_gains(dcs_consensus_run *run, const dcs_network *network, double loss)
{
    restart(run, network, (dcs_links){0});
    run->finds_gains = true;
    run->mean_loss = loss;
    run->mixing.step *= 1 - loss;
}

void dcs_consensus_gains(const dcs_consensus_run *run, size_t column, double *gains)
{
    double weight = 0;
    for (size_t k = 0; k < run->n; k++) {
        gains[k] = run->values[k * run->width + column];
        weight += gains[k];
    }
    for (size_t k = 0; run->mixing.averaging == DCS_AVERAGING_RATIO && k < run->n; k++) {
        gains[k] /= weight;
    }
}

/* Turns PW, in `next`, into ωPW + (1 − ω)W⁻. */
static void blend_with_previous(dcs_consensus_run *run)
{
    const double rate_squared = run->mixing.rate * run->mixing.rate;
    if (run->rounds == 1) {
        run->blend = 1;
    } else if (run->rounds == 2) {
        run->blend = 2 / (2 - rate_squared);
    } else {
        run->blend = 4 / (4 - rate_squared * run->blend);
    }
    const double blend = run->blend;
    for (size_t at = 0; at < run->n * run->width; at++) {
        run->next[at] = blend * run->next[at] + (1 - blend) * run->previous[at];
        run->previous[at] = run->values[at];
    }
}

static dcs_code mix(dcs_consensus_run *run, dcs_error *error)
{
    if (run->literal) {
        DCS_TRY(dcs_channel_round(run->network, &run->links, run->rounds, run->width, run->values,
                                  run->next, run->signals, error));
    } else {
        dcs_consensus_round(&run->mixing, &run->links, run->rounds, run->width, run->values,
                            run->next);
    }
    if (run->mixing.averaging == DCS_AVERAGING_CHEBYSHEV) {
        blend_with_previous(run);
    }
    return DCS_OK;
}

/* Fills `next`. */
static dcs_code run_round(dcs_consensus_run *run, dcs_error *error)
{
    if (run->mixing.averaging != DCS_AVERAGING_RATIO) {
        return mix(run, error);
    }
    if (run->finds_gains) {
        dcs_ratio_gains_round(&run->network->graph, run->mean_loss, run->width, run->values,
                              run->next, run->previous);
        return DCS_OK;
    }
    if (run->literal) {
        DCS_TRY(dcs_ratio_literal_round(&run->ratio, run->network, &run->links, run->rounds,
                                        run->signals, error));
    } else {
        dcs_ratio_round(&run->ratio, &run->network->graph, &run->links, run->rounds);
    }
    dcs_ratio_report(&run->ratio, run->next);
    return DCS_OK;
}

dcs_code dcs_consensus_advance(dcs_consensus_run *run, size_t rounds, dcs_error *error)
{
    while (run->rounds < rounds) {
        double *before = run->values, *after = run->next;
        run->rounds++;
        DCS_TRY(run_round(run, error));
        run->values = after;
        run->next = before;
        dcs_tick_now(run->tick);
    }
    return DCS_OK;
}
