/* How many trials a rank asks for, so that all ranks spend the same time on a batch.
 *
 * Each batch gives a rank the batch's length as credit, and the time that its trials really took is
 * charged to it. So a wrong guess is made up for in the next batch, and ranks do not drift apart.
 */
#ifndef DCS_ENGINE_LOAD_BALANCE_H
#define DCS_ENGINE_LOAD_BALANCE_H

#include <stddef.h>
#include <stdint.h>

#include "stats/ranges.h"

/* All zero is a rank that has not run a trial yet. */
typedef struct {
    double seconds, trials; /* of recent batches, with older ones fading */
    double credit;          /* in seconds */
} dcs_load_balance;

/* The mean time of this rank's recent trials; 0 until it has run one. */
double dcs_load_balance_trial_seconds(const dcs_load_balance *balance);

/* The request for the next batch, made while `pending` trials of this one are still to run. Call it
 * once a batch, since it adds the credit. It is 1 until a trial has been timed. */
uint32_t dcs_load_balance_request(dcs_load_balance *balance, double batch_seconds,
                                  uint64_t pending);

/* Records that `trials` trials took `seconds`. */
void dcs_load_balance_charge(dcs_load_balance *balance, uint64_t trials, double seconds);

/* Assigns trials from the front of `open` to the ranks: as many as the `ranks` entries of
 * `requests` ask for or, if there are too few, in that proportion. Returns all that were assigned,
 * and sets `slice` to the part of `rank`. Either may be empty. */
dcs_range dcs_assign_trials(dcs_range open, const uint32_t *requests, size_t ranks, size_t rank,
                            dcs_range *slice);

#endif
