/* Finding a node by its id. */
#ifndef DCS_INPUT_IDS_H
#define DCS_INPUT_IDS_H

#include <stdbool.h>

#include "base/pool.h"

typedef struct {
    size_t count;
    struct dcs_id *sorted;
} dcs_ids;

/* If all the ids are whole numbers that were saved as reals (7.0, 7.000e+00), writes them as 7. */
dcs_code dcs_ids_simplify(dcs_pool *pool, const char **ids, size_t count, dcs_error *error);

/* Keeps the pointers in `ids`. */
dcs_code dcs_ids_create(dcs_pool *pool, const char *const *ids, size_t count, dcs_ids *index,
                        dcs_error *error);

/* Whether two nodes, first < second, have the very same id. */
bool dcs_ids_repeat(const dcs_ids *index, size_t *first, size_t *second);

/* The node with this id, or else the only one whose id differs as dcs_compare_words allows.
 * 7.0 finds 7. */
bool dcs_ids_find(const dcs_ids *index, const char *id, size_t *node);

/* The numbers from 0 to count − 1 in the order of their ids, with s2 before s10. It lives in
 * `pool`, and is NULL if memory runs out. */
size_t *dcs_ids_order(dcs_pool *pool, const char *const *ids, size_t count);

#endif
