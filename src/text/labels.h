/* Numbering the different texts of a column, in the order in which they first appear. Each step
 * takes constant time on average. */
#ifndef DCS_TEXT_LABELS_H
#define DCS_TEXT_LABELS_H

#include <stdbool.h>
#include <stdint.h>

#include "base/pool.h"

/* Set `pool`, which holds all of it, and zero the rest. */
typedef struct {
    dcs_pool *pool;
    size_t count;       /* below 2³² */
    const char **texts; /* `count` copies */
    size_t capacity;    /* of `texts`; there are twice as many slots */
    uint32_t *slots;    /* a hash table: 1 + the number of a text, or 0 */
    char *spare;        /* `room` bytes for more copies */
    size_t room;
} dcs_labels;

/* Gives the number of `text`, which is added if it is new. Fails only if memory runs out. */
dcs_code dcs_labels_add(dcs_labels *labels, const char *text, uint32_t *number, dcs_error *error);

bool dcs_labels_have(const dcs_labels *labels, const char *text);

#endif
