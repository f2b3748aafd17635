/* The defaults and the checks that involve more than one key, for one point. */
#ifndef DCS_INPUT_RESOLVE_H
#define DCS_INPUT_RESOLVE_H

#include "input/draft.h"

/* Needs N to be settled. Keys that have no effect go back to their defaults. */
dcs_code dcs_resolve(dcs_draft *draft, dcs_error *error);

/* Refuses a noise_variance that puts the SNR of a signal of this energy out of snr_db's bounds. */
dcs_code dcs_resolve_snr(const dcs_draft *draft, double energy, dcs_error *error);

#endif
