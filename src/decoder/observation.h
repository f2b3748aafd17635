/* What a decoder works from: y = matrix·x + noise. */
#ifndef DCS_DECODER_OBSERVATION_H
#define DCS_DECODER_OBSERVATION_H

#include "scheme/packets.h"
#include "transform/basis.h"

/* How a sink combines the packets that arrive. */
typedef enum {
    DCS_VIEW_SUM,        /* it adds them up, and takes the sum for Az */
    DCS_VIEW_GAINED_SUM, /* it adds them up, and knows that the sum is A·diag(g)·z */
    DCS_VIEW_STACK,      /* it keeps them apart, and whitens them */
    DCS_VIEW_COUNT
} dcs_view;

typedef struct {
    size_t rows;
    const double *matrix; /* rows×N */
    const double *y;      /* `rows` values */

    /* For a stack alone, whose noise is white and whose matrix has orthogonal rows. */
    const double *dictionary; /* rows×N: matrix·B, for the real basis B of transform/basis.h */
    double noise_variance;

    /* For several y at once: their indices in an order that makes neighbours alike, or NULL. */
    const size_t *order;

    uint64_t serial; /* it changes whenever the matrix does, and is never 0 */
    bool follows;    /* the observation before it was of the same trial and view, and so is alike */
} dcs_observation;

#endif
