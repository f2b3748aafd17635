/* What a result file holds: a result for each point of an experiment, and their variables assembled
 * along the swept keys. An experiment that sweeps nothing is a sweep of one point. */
#ifndef DCS_RESULT_SWEEP_H
#define DCS_RESULT_SWEEP_H

#include "input/experiment.h"
#include "result/result.h"

/* All zero is safe to release. */
typedef struct {
    dcs_pool pool;
    dcs_experiment experiment;
    dcs_result *points; /* experiment.point_count of them; one that no run has reached is NaN */
    /* The file's variables and attributes: its provenance, and totals over the points, as of the
     * last dcs_assemble. With no swept key this is the one point's own data set. */
    dcs_dataset *data;
} dcs_sweep;

/* A blank sweep for a resolved experiment, given as its text. It is the caller's to release, also
 * after a failure. */
dcs_code dcs_sweep_create(dcs_sweep *sweep, const char *experiment, dcs_error *error);
void dcs_sweep_release(dcs_sweep *sweep);

/* Each does for all points what its namesake in result.h does for one, and fails as that does. */
dcs_code dcs_sweep_retarget(dcs_sweep *sweep, const char *experiment, dcs_error *error);
void dcs_sweep_fingerprint(dcs_sweep *sweep, const dcs_site *site);
dcs_code dcs_sweep_match(const dcs_sweep *there, const dcs_sweep *here, dcs_effect least,
                         dcs_error *error);
dcs_code dcs_sweep_absorb(dcs_sweep *sweep, const dcs_sweep *other, dcs_error *error);
void dcs_sweep_summarise(dcs_sweep *sweep);

/* Fills in one point's closed forms from its analysed model, beside what has been simulated. */
dcs_code dcs_sweep_describe(dcs_sweep *sweep, size_t point, const dcs_model *model,
                            dcs_error *error);

/* The trials that are done, over all points; and those of them whose number lies in `within`. */
uint64_t dcs_sweep_trials(const dcs_sweep *sweep);
uint64_t dcs_sweep_trials_within(const dcs_sweep *sweep, dcs_range within);

/* The points that have all their trials, or are precise enough, when last summarised. */
size_t dcs_sweep_complete_points(const dcs_sweep *sweep);

#endif
