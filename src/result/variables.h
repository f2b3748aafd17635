/* The tables that declare each variable and attribute of a result. */
#ifndef DCS_RESULT_VARIABLES_H
#define DCS_RESULT_VARIABLES_H

#include "base/dataset.h"
#include "simulate/grid.h"
#include "simulate/tally.h"

/* The sums of one cell under one decoder. */
typedef struct {
    const dcs_decoding_sums *sums;
    const dcs_decoding_counts *counts;
    double trials, diverged;
    bool has_epsilon; /* the decoder does */
} dcs_decoding;

/* A variable that every scheme has for every decoder, as SCHEME_NAME, and that follows from the
 * sums of its own cell alone. */
typedef struct {
    const char *name, *long_name, *units;
    dcs_type type;
    double (*derive)(const dcs_decoding *decoding);
} dcs_statistic;

/* NULL past the last. */
const dcs_statistic *dcs_statistic_at(size_t index);

/* The criteria that every result has. NULL past the last, where those of the decoders begin. */
const char *dcs_criterion_name(size_t index);

/* The axes of a scheme's delay and transmissions. If they depend on none, they take those of its
 * cost, so that no variable is a scalar. */
unsigned dcs_delay_axes(const dcs_scheme_type *type);

/* A run is those cells of a scheme that differ only in I. These are the axes that tell runs apart.
 */
unsigned dcs_run_axes(const dcs_scheme_type *type);

/* The axes that some scheme of the grid has. */
unsigned dcs_axes_in_use(const dcs_grid *grid);

/* Adds the decoder axis to a data set. */
void dcs_declare_decoders(dcs_dataset *data, const dcs_grid *grid);

/* Adds the node axis and what is known of each node, blank. */
void dcs_declare_nodes(dcs_dataset *data, size_t nodes);
void dcs_describe_nodes(dcs_dataset *data, const dcs_model *model);

/* Adds every axis, variable and attribute of a result, blank. */
dcs_code dcs_declare_result(dcs_dataset *data, const dcs_grid *grid, size_t nodes,
                            dcs_error *error);

#endif
