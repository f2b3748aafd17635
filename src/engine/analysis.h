/* The analysis of a model's networks (dcs_model_analyse), within the limits of a session.
 *
 * For thousands of nodes it is one call of LAPACK that takes minutes and cannot be interrupted. So
 * it then runs in a thread, while the ranks watch for a signal or the deadline. */
#ifndef DCS_ENGINE_ANALYSIS_H
#define DCS_ENGINE_ANALYSIS_H

#include "engine/batches.h"
#include "engine/setup.h"

/* On all ranks, which get the same code: rank 0 analyses the selected point's model, unless it has
 * done so, and says so if that takes long. If the session is stopped meanwhile, this returns
 * DCS_OK with `session->stop` set, and on rank 0 the thread is left running: see
 * dcs_analysis_abandoned. */
dcs_code dcs_run_analysis(dcs_session *session, dcs_setup *setup, dcs_error *error);

/* Whether a thread was left running. It still uses its set-up, which must be neither released nor
 * moved, and OpenBLAS, so the process must end by _exit, which does not unload that. */
bool dcs_analysis_abandoned(void);

#endif
