/* How many trials a standard error needs before it can be believed.
 *
 * A standard error is itself estimated from the trials. It is far too small while they lack the
 * rare events that carry much of the variance, and erratic while they hold only a few. Each
 * function gives a number of trials; an error from fewer is unreliable. Those that go by the n
 * trials so far give a forecast, which more trials may raise. */
#ifndef DCS_STATS_RELIABILITY_H
#define DCS_STATS_RELIABILITY_H

#include "stats/histogram.h"
#include "stats/sum.h"

enum { DCS_FEWEST_TRIALS = 100 };

/* With 99% confidence, an event that n trials have all missed has a chance under this over n. */
enum { DCS_UNSEEN_EVENTS = 5 };

/* Enough to expect 50 of an event with this chance in a trial; 0 if it cannot happen. */
double dcs_trials_for_event(double chance);

/* Enough that the mean of terms that are not negative rests on 50 of them in effect. Kish's
 * effective sample size, (Σa)²/Σa², is the number of equal terms that would vary as much. */
double dcs_trials_for_mean(const dcs_sum *sum, const dcs_sum *squares, double n);

/* For a normalised error, which a decoder's rare failure raises by about `size`: enough that one
 * more failure would move the mean by a standard error at most. Terms that hardly vary would need
 * any number by that. So 1,000 trials are taken to show that there are no such failures, or up to
 * 10,000 where those that remain unseen could add over a tenth to the mean. */
double dcs_trials_for_failures(const dcs_sum *sum, const dcs_sum *squares, double n, double size);

/* The same, but at most 10,000, for a failure of a `size` that is known to be coming. */
double dcs_trials_for_outlier(const dcs_sum *sum, const dcs_sum *squares, double n, double size);

/* The sample that is exceeded about once in 2,000 trials, if the tail goes on as a log-normal one
 * from the Φ(1) and Φ(2) quantiles. Across a gap between those, it assumes a ratio of 4. */
double dcs_foreseen_outlier(dcs_bins bins, const uint32_t *counts, double n);

/* Enough to expect 15 samples beyond the Φ(λ) quantile; and 2n if the quantile lies at the edge of
 * a gap between samples, across which another seed could throw it. */
double dcs_trials_for_quantile(dcs_bins bins, const uint32_t *counts, double n, double lambda);

#endif
