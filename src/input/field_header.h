/* Which line of a field is its header, and where its data starts. */
#ifndef DCS_INPUT_FIELD_HEADER_H
#define DCS_INPUT_FIELD_HEADER_H

#include "input/site_draft.h"

/* Leaves `table` with its data alone, and refuses if there is none. `header` gets the header, with
 * a count of 0 if there is none, and `first` the first row of data; both live in the scratch pool.
 * `wanted` is the key field_columns: a line that has its names is the header. */
dcs_code dcs_field_header_read(dcs_table *table, dcs_words wanted, dcs_site_draft *draft,
                               dcs_row *header, dcs_row *first, dcs_error *error);

/* As in 12:30, 2014-01-31, 31.01.2014 and 31 Jan 2014. */
bool dcs_reads_as_time(const char *cell);

/* The column that `word` names in `header`, with or without its unit, or SIZE_MAX. */
size_t dcs_column_named(const dcs_row *header, const char *word);

#endif
