/* Matching the nodes of a field to those of the positions. */
#ifndef DCS_INPUT_MATCHING_H
#define DCS_INPUT_MATCHING_H

#include "input/site_draft.h"

#define DCS_NO_NODE SIZE_MAX

/* The nodes as a field has them. */
typedef struct {
    const char *name; /* the file, and the line in it, for messages */
    size_t line;
    size_t count;
    const char *const *ids; /* or NULL */
    const char *noun;       /* what `count` counts */
} dcs_field_ids;

/* Settles the draft's nodes and ids, and fills `nodes` with the node of each of the field's.
 *
 * If both files have ids, those that are in only one are left out, with a note, and get
 * DCS_NO_NODE; it refuses unless most of the shorter list match. Two spellings may find one node.
 * Otherwise the order counts, and it refuses if the counts differ. */
dcs_code dcs_match_nodes(dcs_site_draft *draft, dcs_field_ids field, size_t *nodes,
                         dcs_error *error);

#endif
