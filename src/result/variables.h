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
} dcs_decoding;

/* A variable that every scheme has for every decoder: SCHEME_NAME. */
typedef struct {
    const char *name, *long_name, *units;
    dcs_type type;
    double (*derive)(const dcs_decoding *decoding);
} dcs_statistic;

/* NULL past the last. */
const dcs_statistic *dcs_statistic_at(size_t index);

/* Adds the decoder axis to a data set. */
void dcs_declare_decoders(dcs_dataset *data, const dcs_grid *grid);

/* Adds the node axis and what is known of each node, blank. */
void dcs_declare_nodes(dcs_dataset *data, size_t nodes);
void dcs_describe_nodes(dcs_dataset *data, const dcs_model *model);

/* Adds every axis, variable and attribute of a result, blank. */
dcs_code dcs_declare_result(dcs_dataset *data, const dcs_grid *grid, size_t nodes,
                            dcs_error *error);

#endif
