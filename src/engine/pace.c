#include "engine/pace.h"

#include <math.h>

static const double MEMORY = 0.7, MOST_TRIALS = 1e6;

double dcs_pace_trial_seconds(const dcs_pace *pace)
{
    return pace->trials > 0 ? pace->seconds / pace->trials : 0;
}

uint32_t dcs_pace_request(dcs_pace *pace, double round_seconds, uint64_t pending)
{
    const double each = dcs_pace_trial_seconds(pace);
    if (each == 0) {
        return 1;
    }
    /* A rank is never more than a round ahead or behind, so no more than that is made up for. */
    const double owed = (double)pending * each;
    pace->credit = fmin(fmax(pace->credit, 0), owed + round_seconds) + round_seconds;
    return (uint32_t)fmin(MOST_TRIALS, fmax(0, round((pace->credit - owed) / each)));
}

void dcs_pace_charge(dcs_pace *pace, uint64_t trials, double seconds)
{
    if (trials > 0) {
        pace->seconds = MEMORY * pace->seconds + seconds;
        pace->trials = MEMORY * pace->trials + (double)trials;
        pace->credit -= seconds;
    }
}

dcs_range dcs_deal(dcs_range open, const uint32_t *requests, size_t ranks, size_t rank,
                   dcs_range *slice)
{
    uint64_t before = 0, asked = 0;
    for (size_t i = 0; i < ranks; i++) {
        before += i < rank ? requests[i] : 0;
        asked += requests[i];
    }
    const __uint128_t dealt = asked < open.end - open.first ? asked : open.end - open.first;
    *slice = (dcs_range){open.first, open.first};
    if (asked > 0) {
        slice->first += (uint64_t)(dealt * before / asked);
        slice->end += (uint64_t)(dealt * (before + requests[rank]) / asked);
    }
    return (dcs_range){open.first, open.first + (uint64_t)dealt};
}
