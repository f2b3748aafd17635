/* Collision-free S-TDMA schedules. A node receives in a slot only if exactly one node in its range
 * sends, and it does not send itself. */
#ifndef DCS_NETWORK_SCHEDULE_H
#define DCS_NETWORK_SCHEDULE_H

#include "network/clusters.h"

#define DCS_SILENT UINT32_MAX

typedef struct {
    size_t slots;
    uint32_t *slot_of; /* for each node, or DCS_SILENT */
} dcs_schedule;

/* One consensus round: every node is heard by all its neighbours. */
dcs_code dcs_schedule_broadcast(dcs_pool *pool, const dcs_graph *graph, dcs_schedule *schedule,
                                dcs_error *error);

/* Clustering: every member is heard by its head. The heads are silent. */
dcs_code dcs_schedule_gather(dcs_pool *pool, const dcs_graph *graph, const dcs_clusters *clusters,
                             dcs_schedule *schedule, dcs_error *error);

#endif
