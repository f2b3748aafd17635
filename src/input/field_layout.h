/* The layout of a field: what each of its columns holds. It is decided here and nowhere else, by
 * the rules that docs/input-files.md states.
 *
 * A wide table has one snapshot a row and one column a node. A long one has one reading a row. */
#ifndef DCS_INPUT_FIELD_LAYOUT_H
#define DCS_INPUT_FIELD_LAYOUT_H

#include "input/field_columns.h"

/* Leaves `table` with its data alone. `wanted` is the key field_columns. Refuses a table that is
 * long but does not show which columns to take. `layout` lives in the scratch pool. */
dcs_code dcs_field_layout_decide(dcs_table *table, dcs_words wanted, dcs_site_draft *draft,
                                 dcs_field_layout *layout, dcs_error *error);

/* The layout in one line, for `check`. NULL if memory runs out. */
const char *dcs_field_layout_describe(dcs_pool *pool, const dcs_field_layout *layout);

#endif
