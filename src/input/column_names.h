/* What the name of a field's column says about it. */
#ifndef DCS_INPUT_COLUMN_NAMES_H
#define DCS_INPUT_COLUMN_NAMES_H

#include <stdbool.h>

#include "text/times.h"

/* Short and vague names, such as t, count only for a `leading` column, where they are unlikely to
 * be a node's. */
bool dcs_names_time(const char *name, bool leading);

/* Whether a leading column of this name numbers the rows, as a data frame's index does. */
bool dcs_names_row_number(const char *name);

/* Whether a column of this name holds the ids of nodes. */
bool dcs_names_ids(const char *name);

/* The part of a date that `name` spells out or shortens, or DCS_TIME_ANY. "mm" is the month. */
dcs_time_part dcs_time_part_named(const char *name);

#endif
