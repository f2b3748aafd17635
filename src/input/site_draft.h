/* What the readers of the positions and the field share. */
#ifndef DCS_INPUT_SITE_DRAFT_H
#define DCS_INPUT_SITE_DRAFT_H

#include "input/ids.h"
#include "input/note.h"
#include "input/parameters.h"
#include "text/cells.h"

/* A header is looked for in so many lines. A table may have columns besides those of the nodes. */
enum { DCS_MAX_TITLE_LINES = 200, DCS_MAX_COLUMNS = DCS_MAX_NODES + 100 };

typedef struct {
    dcs_pool *pool; /* holds `site` */
    dcs_pool *scratch;
    dcs_note *note;
    dcs_site site;
    size_t nodes;          /* N as far as it is known, or 0 */
    const char *positions; /* the name of that file, once it is read */
    dcs_ids index;         /* of its ids, until a node is left out */
    bool in_degrees;       /* x and y are longitudes and latitudes, until they are projected */
    char record[2400];     /* what was left out or filled in */
    double mean_energy;    /* of the snapshots */
} dcs_site_draft;

/* As dcs_table_keep_from, with a note if a comment may be a row whose id starts with #. */
void dcs_site_keep_from(dcs_site_draft *draft, dcs_table *table, size_t first, dcs_row *row);

/* Leaves `table` with its data, which starts at the line `first` or after a row of units there, and
 * splits the first row of it. Refuses if there is none. */
dcs_code dcs_site_start_data(dcs_site_draft *draft, dcs_table *table, size_t first, dcs_row *row,
                             dcs_error *error);

/* Adds a clause to the record. There is room for four, with a listing or two in each. */
void dcs_site_record(dcs_site_draft *draft, const char *format, ...) DCS_PRINTF(2);

/* Keeps the positions and ids of the nodes that are marked, and counts them. */
void dcs_site_keep_nodes(dcs_site_draft *draft, const bool *kept);

#endif
