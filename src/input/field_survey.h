/* Counting how a field's cells repeat, which is what tells a long table from a wide one.
 *
 * The sample is up to 1,000 rows from all over the table, and the rows that share a time with one
 * of them. So it holds whole snapshots of a long table, in whatever order that has its rows. */
#ifndef DCS_INPUT_FIELD_SURVEY_H
#define DCS_INPUT_FIELD_SURVEY_H

#include "input/field_columns.h"

enum { DCS_MAX_SURVEYED = 32 };

/* One column, over the rows of the sample. */
typedef struct {
    size_t column;
    size_t texts, numbers, fractions; /* cells of each kind; a fraction is a number too */
    size_t known;                     /* cells that are ids of the positions */
    size_t different;                 /* cells */
    size_t pairs;                     /* different pairs of a time and a cell */
} dcs_profile;

typedef struct {
    size_t rows, times;
    size_t crowd; /* the most rows that share a time */
    size_t count;
    dcs_profile profiles[DCS_MAX_SURVEYED];
} dcs_survey;

/* Profiles the columns that the caller has put in `survey`, which is otherwise zero. `layout` must
 * have a time. The sample stays at its first rows if every column has fractions and no name that
 * says ids. Fails only if memory runs out. */
dcs_code dcs_survey_take(const dcs_table *table, const dcs_field_layout *layout,
                         const dcs_ids *known, dcs_survey *survey, dcs_error *error);

#endif
