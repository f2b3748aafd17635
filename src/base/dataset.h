/* Labelled arrays on named axes, with attributes: an output file as it is in memory.
 *
 * As with a pool, failures add up, and one check of `pool` at the end covers them all. */
#ifndef DCS_BASE_DATASET_H
#define DCS_BASE_DATASET_H

#include <stdbool.h>
#include <stdint.h>

#include "base/pool.h"

/* A result has up to five axes of its own, and one more for each key that is swept. */
enum { DCS_MAX_RANK = 24 };

/* The type in the file. Integers are doubles in memory. */
typedef enum { DCS_REAL, DCS_INTEGER, DCS_TEXT } dcs_type;

/* Its strings must outlive the data set. */
typedef struct {
    const char *name;
    const char *axes; /* names with a space between them */
    const char *long_name;
    const char *units; /* or NULL */
    dcs_type type;
} dcs_label;

typedef struct {
    dcs_label label;
    size_t rank, count;
    uint16_t axes[DCS_MAX_RANK]; /* places in `variables`; a coordinate is its own axis */
    double *values;              /* row-major; NULL for text */
    const char **texts;
} dcs_variable;

typedef struct {
    const char *name;
    dcs_type type;
    double number;
    char *text;
} dcs_attribute;

/* All zero is the empty data set. Adding to it may move `variables` and `attributes`, but never the
 * contents of a variable. */
typedef struct {
    dcs_pool pool;
    size_t variable_count, attribute_count;
    dcs_variable *variables;
    dcs_attribute *attributes;
} dcs_dataset;

/* Adds an axis. Its coordinate holds `values`, or 0, 1, 2, ... if that is NULL. */
void dcs_dataset_add_axis(dcs_dataset *data, dcs_label label, size_t length, const double *values);

/* Adds a variable of zeros, on axes that the data set has. */
void dcs_dataset_add(dcs_dataset *data, dcs_label label);

/* NULL if there is none of that name. */
const dcs_variable *dcs_dataset_find(const dcs_dataset *data, const char *name);

/* The contents of a variable, which the data set owns. NULL if there is none of that name. */
double *dcs_values(const dcs_dataset *data, const char *name);
const char **dcs_texts(const dcs_dataset *data, const char *name);

/* Whether variable number v is an axis. */
bool dcs_is_coordinate(const dcs_dataset *data, size_t v);

/* Sets every real variable but the coordinates to NaN, which stands for "not known". */
void dcs_dataset_blank(dcs_dataset *data);

/* Each adds an attribute or changes it. The text is copied; the name must outlive the data set. */
void dcs_set_real(dcs_dataset *data, const char *name, double number);
void dcs_set_integer(dcs_dataset *data, const char *name, double number);
void dcs_set_text(dcs_dataset *data, const char *name, const char *text);
void dcs_set_attribute(dcs_dataset *data, dcs_attribute attribute);

/* NaN, and "", if the attribute is not set. */
double dcs_get_number(const dcs_dataset *data, const char *name);
const char *dcs_get_text(const dcs_dataset *data, const char *name);

#endif
