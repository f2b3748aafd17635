/* How many trials a rank asks for, so that all ranks spend the same time on a round.
 *
 * Each round gives a rank the round's length as credit, and the time that its trials really took is
 * charged to it. So a wrong guess is made up for in the next round, and ranks do not drift apart.
 */
#ifndef DCS_ENGINE_PACE_H
#define DCS_ENGINE_PACE_H

#include <stddef.h>
#include <stdint.h>

#include "stats/ranges.h"

/* All zero is a rank that has not run a trial yet. */
typedef struct {
    double seconds, trials; /* of recent rounds, with older ones fading */
    double credit;
} dcs_pace;

/* 0 until it is known. */
double dcs_pace_trial_seconds(const dcs_pace *pace);

/* The request for the next round, made while `pending` trials of this one are still to run. */
uint32_t dcs_pace_request(dcs_pace *pace, double round_seconds, uint64_t pending);

void dcs_pace_charge(dcs_pace *pace, uint64_t trials, double seconds);

/* Deals trials from the front of `open` to the ranks: as many as they ask for or, if there are too
 * few, in that proportion. Returns all that were dealt, and one rank's part in `slice`. */
dcs_range dcs_deal(dcs_range open, const uint32_t *requests, size_t ranks, size_t rank,
                   dcs_range *slice);

#endif
