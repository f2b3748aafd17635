#include "network/averaging.h"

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
                               .running_sums = DCS_TAKE(pool, double, (2 * n + 1) * width),
                               .signals = DCS_TAKE(pool, uint32_t, n)};
    return dcs_pool_check(pool, error);
}

double dcs_consensus_run_bytes(size_t n, size_t width)
{
    return sizeof(double) * (double)n * (4 * (double)width + 1);
}

void dcs_consensus_start(dcs_consensus_run *run, const dcs_network *network, dcs_links links)
{
    run->network = network;
    run->mixing = network->mixing;
    run->links = links;
    run->rounds = 0;
}

/* P is symmetric, and its mean is P with a step that is shorter by the share of links that fail.
 * The rounds are independent, so the mean of their product is the product of their means. */
void dcs_consensus_start_gains(dcs_consensus_run *run, const dcs_network *network, double loss)
{
    dcs_consensus_start(run, network, (dcs_links){0});
    run->mixing.step *= 1 - loss;
}

void dcs_consensus_gains(const dcs_consensus_run *run, size_t column, double *gains)
{
    for (size_t k = 0; k < run->n; k++) {
        gains[k] = run->values[k * run->width + column];
    }
}

dcs_code dcs_consensus_advance(dcs_consensus_run *run, size_t rounds, dcs_error *error)
{
    while (run->rounds < rounds) {
        double *before = run->values, *after = run->next;
        run->rounds++;
        if (run->literal) {
            DCS_TRY(dcs_channel_round(run->network, &run->links, run->rounds, run->width, before,
                                      after, run->signals, error));
        } else {
            dcs_consensus_round(&run->mixing, &run->links, run->rounds, run->width, before, after,
                                run->running_sums);
        }
        run->values = after;
        run->next = before;
        dcs_tick_now(run->tick);
    }
    return DCS_OK;
}
