/* The group /state of a result file: each point's raw sums, and the trials that they cover. */
#ifndef DCS_STORE_STATE_H
#define DCS_STORE_STATE_H

#include "result/sweep.h"
#include "store/h5.h"

bool dcs_state_write(hid_t file, const dcs_sweep *sweep);

/* Into a sweep whose attributes have been read, since the checksum covers some of them. The
 * parts of the tally that a file of this format `version` lacks stay empty. */
dcs_code dcs_state_read(hid_t file, int version, dcs_sweep *sweep, dcs_error *error);

#endif
