/* Everything about an experiment that is the same in every trial. */
#ifndef DCS_SIMULATE_MODEL_H
#define DCS_SIMULATE_MODEL_H

#include "dcsmc/bpdn.h"
#include "network/network.h"
#include "sensing/signal.h"
#include "simulate/grid.h"
#include "theory/formula.h"

typedef struct {
    dcs_parameters parameters;
    dcs_site site;
    dcs_grid grid;
    dcs_layout layout;
    dcs_source source;
    double noise_variance, snr;
    double reference;      /* ε_ref */
    dcs_network *networks; /* one for each R */

    /* dcs_model_analyse fills these and the networks' steps. */
    double *harmonics;                         /* N×N, for the graph basis alone */
    double *paper, *calibrated;                /* the decoders' ζ in each cell, for sound links */
    dcs_formula (*formulas)[DCS_CLOSED_FORMS]; /* for each R; trials do not need them */
} dcs_model;

/* The cheap part of the set-up. Refuses a graph that is not connected. The model shares the arrays
 * of `parameters` and `site`, and must not be copied. */
dcs_code dcs_model_create(dcs_pool *pool, const dcs_parameters *parameters, const dcs_site *site,
                          dcs_model *model, dcs_error *error);

/* The costly part: the graph basis and the spectra. */
dcs_code dcs_model_analyse(dcs_pool *pool, dcs_model *model, dcs_error *error);

/* A closed form's ζ in every cell of the two schemes, as if links and positions were sound. */
void dcs_model_zetas(const dcs_model *model, dcs_criterion form, double *clustering,
                     double *consensus);

/* The key that keeps the closed forms from holding, or NULL if they do. */
const char *dcs_closed_form_obstacle(const dcs_parameters *parameters);

/* The basis in which the sink solves. */
dcs_basis dcs_solver_basis(const dcs_parameters *parameters);

/* A solver workspace for the experiment's size, basis and tolerance. */
dcs_code dcs_model_solver(const dcs_model *model, dcs_bpdn **solver, dcs_error *error);

#endif
