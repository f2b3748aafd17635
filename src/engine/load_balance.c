#include "engine/load_balance.h"

#include <math.h>

static const double DECAY = 0.7, MOST_TRIALS = 1e6;

double dcs_load_balance_trial_seconds(const dcs_load_balance *balance)
{
    return balance->trials > 0 ? balance->seconds / balance->trials : 0;
}

uint32_t dcs_load_balance_request(dcs_load_balance *balance, double batch_seconds, uint64_t pending)
{
    const double each = dcs_load_balance_trial_seconds(balance);
    if (each == 0) {
        return 1;
    }
    /* A rank is never more than a batch ahead or behind, so no more than that is made up for. */
    const double owed = (double)pending * each;
    balance->credit = fmin(fmax(balance->credit, 0), owed + batch_seconds) + batch_seconds;
    return (uint32_t)fmin(MOST_TRIALS, fmax(0, round((balance->credit - owed) / each)));
}

void dcs_load_balance_charge(dcs_load_balance *balance, uint64_t trials, double seconds)
{
    if (trials > 0) {
        balance->seconds = DECAY * balance->seconds + seconds;
        balance->trials = DECAY * balance->trials + (double)trials;
        balance->credit -= seconds;
    }
}

dcs_range dcs_assign_trials(dcs_range open, const uint32_t *requests, size_t ranks, size_t rank,
                            dcs_range *slice)
{
    uint64_t before = 0, asked = 0;
    for (size_t i = 0; i < ranks; i++) {
        before += i < rank ? requests[i] : 0;
        asked += requests[i];
    }
    const __uint128_t assigned = asked < open.end - open.first ? asked : open.end - open.first;
    *slice = (dcs_range){open.first, open.first};
    if (asked > 0) {
        slice->first += (uint64_t)(assigned * before / asked);
        slice->end += (uint64_t)(assigned * (before + requests[rank]) / asked);
    }
    return (dcs_range){open.first, open.first + (uint64_t)assigned};
}
