/* The values of a field as its table has them, gaps and all. */
#ifndef DCS_INPUT_READINGS_H
#define DCS_INPUT_READINGS_H

#include "input/field_columns.h"

/* The nodes are those of the draft, in its order. */
typedef struct {
    const char *name; /* the file, for messages */
    size_t nodes, snapshots;
    double *values; /* snapshots×nodes, in the site's pool; NaN at a gap */
    size_t *lines;  /* the first line of each snapshot */
    double *times;  /* of each snapshot, or NULL if they were not needed or cannot be read */
} dcs_readings;

/* Each of the two reads a table that holds its data alone, and settles the draft's nodes and ids.
 * A wide table keeps the order of its rows, and a long one is put in the order of time. */
dcs_code dcs_wide_table_read(dcs_table *table, const dcs_field_layout *layout, dcs_gap_policy gaps,
                             dcs_site_draft *draft, dcs_readings *readings, dcs_error *error);
dcs_code dcs_long_table_read(dcs_table *table, const dcs_field_layout *layout, dcs_gap_policy gaps,
                             dcs_site_draft *draft, dcs_readings *readings, dcs_error *error);

/* ---- What they share ---- */

/* Takes the room for so many snapshots of the draft's nodes, or refuses more than the limit. */
dcs_code dcs_readings_create(const dcs_table *table, size_t snapshots, dcs_site_draft *draft,
                             dcs_readings *readings, dcs_error *error);

/* As dcs_table_reading, and refuses a value that is too large, unless it is a gap code. */
dcs_code dcs_read_value(dcs_table *table, const dcs_field_layout *layout, const dcs_row *row,
                        size_t column, double *value, dcs_error *error);

/* Reads `count` texts of dcs_time_of_row into `*times`, in the scratch pool, with a note if the
 * order of day and month was a guess. `*times` is NULL if they cannot all be read. */
dcs_code dcs_read_times(const dcs_table *table, const dcs_field_layout *layout,
                        const char *const *texts, size_t count, dcs_site_draft *draft,
                        double **times, dcs_error *error);

/* The numbers from 0 to count − 1, by rising `times`. NULL if memory runs out. */
size_t *dcs_order_by_time(dcs_pool *pool, const double *times, size_t count);

#endif
