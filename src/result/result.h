/* A result: the variables that users read, and the raw sums that they are derived from. */
#ifndef DCS_RESULT_RESULT_H
#define DCS_RESULT_RESULT_H

#include "base/dataset.h"
#include "simulate/packed.h"
#include "stats/ranges.h"

/* A pilot run, as far as it has got. */
typedef struct {
    uint64_t trials; /* the sums are of the pilot trials before this one */
    size_t count;
    dcs_sum *sums; /* NULL until dcs_result_reserve_pilot */
} dcs_pilot;

/* All zero is safe to release. */
typedef struct {
    dcs_dataset data; /* its pool holds everything here but `packed` */
    dcs_parameters parameters;
    dcs_grid grid;
    dcs_tally tally; /* it may have no room while `done` is empty */
    dcs_ranges done; /* the trials in the tally */
    dcs_pilot pilot;
    dcs_packed_histograms
        packed; /* in place of the tally's, from loading until dcs_result_unpack */
} dcs_result;

/* A blank result for a resolved experiment, given as its text. */
dcs_code dcs_result_create(dcs_result *result, const char *experiment, dcs_error *error);
void dcs_result_release(dcs_result *result);

/* Takes over the keys of an experiment whose trials are the same. */
dcs_code dcs_result_retarget(dcs_result *result, const char *experiment, dcs_error *error);

/* Records hashes of the positions and the field, by which a changed file is noticed. */
void dcs_result_fingerprint(dcs_result *result, const dcs_site *site);

/* Whether the result was made from the x and y of `site`, which must have as many nodes, by a
 * release that left out the heights. */
bool dcs_result_lacks_heights(const dcs_result *result, const dcs_site *site);

/* Refuses, naming the key, if the two differ in the contents of their files. */
dcs_code dcs_result_match_files(const dcs_result *there, const dcs_result *here, dcs_error *error);

/* Refuses, naming the key, if the two differ in their files or in a key of `least` effect. */
dcs_code dcs_result_match(const dcs_result *there, const dcs_result *here, dcs_effect least,
                          dcs_error *error);

/* Moves the histograms of a loaded result into its tally. Until then the result can be read,
 * summarised and absorbed by another, but not added to or saved. Fails for lack of memory. */
dcs_code dcs_result_unpack(dcs_result *result, dcs_error *error);

/* Gives the pilot its sums for `grid`, all zero, unless it has them. Fails for lack of memory. */
dcs_code dcs_result_reserve_pilot(dcs_result *result, const dcs_grid *grid, dcs_error *error);

/* Adds the trials of a matching result, and keeps the longer of the two pilots. Refuses trials that
 * both have. */
dcs_code dcs_result_absorb(dcs_result *result, const dcs_result *other, dcs_error *error);

/* A variable of a scheme that the result has, such as "nmse", from the row of one criterion or
 * decoder on. The row is 0 for a variable that does not have one value a cell. */
double *dcs_scheme_values(const dcs_result *result, dcs_scheme scheme, const char *name,
                          size_t row);

/* Fills in the network and the closed forms from an analysed model, and NaN for all else. */
dcs_code dcs_result_describe(dcs_result *result, const dcs_model *model, dcs_error *error);

/* Whether it has neither trials nor the closed forms that hold for it, as a point of a sweep that
 * the run has not come to. */
bool dcs_result_is_unreached(const dcs_result *result);

/* Derives the simulated variables from the tally, and decides whether the result is complete. */
void dcs_result_summarise(dcs_result *result);

/* Fills in what a result that was read from an earlier format lacks, as far as it can be derived.
 */
void dcs_result_upgrade(dcs_result *result);

/* The next trial count above `trials` at which `precision` is checked. */
uint64_t dcs_next_milestone(uint64_t trials);

#endif
