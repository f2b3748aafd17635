/* What an experiment will take, worked out from its keys before anything is allocated. */
#ifndef DCS_SIMULATE_REQUIREMENTS_H
#define DCS_SIMULATE_REQUIREMENTS_H

#include "input/parameters.h"

/* The most nodes for which a dense N×N matrix is formed. */
enum { DCS_DENSE_LIMIT = 10000 };

typedef struct {
    double model_bytes;                 /* on every rank */
    double trial_bytes;                 /* on every rank that runs trials */
    double report_bytes;                /* on rank 0: the spectrum, the variables and the file */
    double tally_bytes, variable_bytes; /* the parts of those two that a point of a sweep keeps */
    /* Rough: operation counts at the speed of an ordinary core. */
    double setup_seconds, trial_seconds;
} dcs_requirements;

/* Refuses an experiment that needs a dense matrix beyond DCS_DENSE_LIMIT, or that one of its
 * decoders cannot decode. */
dcs_code dcs_requirements_of(const dcs_parameters *parameters, const dcs_site *site,
                             dcs_requirements *required, dcs_error *error);

#endif
