/* Everything about an experiment that is the same in every trial. */
#ifndef DCS_SIMULATE_MODEL_H
#define DCS_SIMULATE_MODEL_H

#include <math.h>

#include "decoder/stack.h"
#include "simulate/grid.h"

typedef struct {
    dcs_parameters parameters;
    dcs_site site;
    dcs_grid grid;
    dcs_layout layout;
    dcs_source source;
    double noise_variance, snr;
    double reference;      /* ε_ref */
    dcs_network *networks; /* one for each R */
    dcs_system system;     /* all this as the schemes see it */

    dcs_stack_size stack_size;

    /* dcs_model_analyse fills these and the networks' steps. */
    double *harmonics;                       /* N×N, for the graph basis alone */
    double *paper, *calibrated;              /* the decoders' ζ in each cell, for sound links */
    dcs_formula (*formulas)[DCS_FORM_COUNT]; /* for each R; trials do not need them */

    /* Of each cell, if a decoder stacks. dcs_calibrate fills it. */
    dcs_further_noise *further_noise;
} dcs_model;

/* The parts of a system and of a source that follow from the keys, for use before there is a model.
 * They share the arrays of their arguments. */
dcs_system dcs_system_of(const dcs_parameters *parameters);
dcs_source dcs_source_of(const dcs_parameters *parameters, const dcs_site *site);

/* The most that a cell brings a stacking sink. It is an upper estimate while the system has no
 * networks. */
dcs_stack_size dcs_stack_size_of(const dcs_grid *grid, const dcs_system *system);

/* The cheap part of the set-up. Refuses a graph that is not connected. The model shares the arrays
 * of `parameters` and `site`, and must not be copied. */
dcs_code dcs_model_create(dcs_pool *pool, const dcs_parameters *parameters, const dcs_site *site,
                          dcs_model *model, dcs_error *error);

/* The costly part: the graph basis and the spectra. */
dcs_code dcs_model_analyse(dcs_pool *pool, dcs_model *model, dcs_error *error);

/* Fills the N×N matrix B of an analysed model's basis, with x = Bθ. Fails only for want of memory.
 */
dcs_code dcs_model_basis(const dcs_model *model, double *basis, dcs_error *error);

/* What a decoder is told, for observations of up to `most_rows` rows. */
dcs_decoder_setup dcs_decoder_setup_of(const dcs_parameters *parameters, const dcs_source *source,
                                       size_t most_rows);

/* What the rules for ε go by in one cell, with NaN for all that depends on the trial. */
static inline dcs_evidence dcs_model_evidence(const dcs_model *model, size_t cell)
{
    return (dcs_evidence){
        model->reference, model->paper[cell], model->calibrated[cell], NAN, NAN, NAN};
}

#endif
