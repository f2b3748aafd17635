/* The two phases of a run, the pilot and the trials proper, each done in batches.
 *
 * All ranks call these, and get the same code. A phase that stops early returns DCS_OK with
 * `session->stop` set, and a later call goes on from what `result` holds. Only rank 0's `result`
 * needs to hold anything at the start, and only it has the totals afterwards. On other ranks it may
 * be all zero, and is the caller's to release. Neither saves at its end. */
#ifndef DCS_ENGINE_PHASES_H
#define DCS_ENGINE_PHASES_H

#include "engine/batches.h"
#include "result/result.h"

/* Runs what `result->pilot` lacks of the model's pilot, and then calibrates the model, unless it
 * was stopped. Does nothing if the model needs no pilot. */
dcs_code dcs_run_pilot(dcs_session *session, dcs_model *model, dcs_result *result,
                       dcs_error *error);

/* Runs the trials of `wanted` that `result` lacks, or as many as `precision` takes, and counts them
 * in `progress`. The model must be calibrated. Rank 0's result is summarised whenever it grows. */
dcs_code dcs_run_trials(dcs_session *session, const dcs_model *model, dcs_result *result,
                        dcs_range wanted, dcs_progress *progress, dcs_error *error);

#endif
