/* Decoders: how the sink picks ε, and whether it knows what it lost. */
#ifndef DCS_SENSING_DECODER_H
#define DCS_SENSING_DECODER_H

#include <stdbool.h>
#include <stddef.h>

enum { DCS_DECODER_COUNT = 4 };

/* What a decoder may go by, in one cell of one trial. */
typedef struct {
    double reference;  /* ε_ref */
    double paper;      /* ζ by Theorem 1 or 2 */
    double calibrated; /* the exact ζ, or a pilot run's estimate of it */
    double gain;       /* the root mean square of the gains that the sink assumes */
    double misfit;     /* how far y is from what the sink's matrix makes of the true x */
} dcs_evidence;

typedef struct {
    const char *name;
    double (*epsilon)(const dcs_evidence *evidence);
    bool knows_gains; /* it solves with A·diag(g) */
    bool needs_pilot; /* where no closed form holds */
    bool yardstick;   /* it uses what no real sink knows */
} dcs_decoder;

/* Each is NULL past the last. */
const dcs_decoder *dcs_decoder_at(size_t index);
const char *dcs_decoder_name(size_t index);

#endif
