/* Finding a node by its id. */
#ifndef DCS_EXPERIMENT_IDS_H
#define DCS_EXPERIMENT_IDS_H

#include <stdbool.h>

#include "base/pool.h"

typedef struct {
    size_t count;
    struct dcs_id *sorted;
} dcs_ids;

/* Keeps the pointers in `ids`. */
dcs_code dcs_ids_create(dcs_pool *pool, const char *const *ids, size_t count, dcs_ids *index,
                        dcs_error *error);

/* Whether two nodes, first < second, have the very same id. */
bool dcs_ids_repeat(const dcs_ids *index, size_t *first, size_t *second);

/* The node with this id, or else the only one whose id differs as dcs_compare_words allows. */
bool dcs_ids_find(const dcs_ids *index, const char *id, size_t *node);

#endif
