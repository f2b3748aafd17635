/* From readings with gaps to whole snapshots, as the key `gaps` says. */
#ifndef DCS_INPUT_GAPS_H
#define DCS_INPUT_GAPS_H

#include "input/readings.h"

/* Leaves `readings` with no gap, at least two nodes and at least one snapshot, or refuses. A node
 * that goes is taken out of the draft too. What was done is put on the draft's record. */
dcs_code dcs_close_gaps(dcs_readings *readings, dcs_gap_policy policy, dcs_site_draft *draft,
                        dcs_error *error);

/* Keeps the nodes and the snapshots that are marked, in place. NULL marks all. */
void dcs_readings_keep(dcs_readings *readings, const bool *nodes, const bool *snapshots);

#endif
