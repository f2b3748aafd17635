/* The columns of the basis that a synthetic signal may use, as sensing/signal.c draws them. */
#ifndef DCS_DECODER_BAND_H
#define DCS_DECODER_BAND_H

#include "sensing/signal.h"

#include "base/error.h"

/* The band is a run of columns: `fixed` that every signal uses, then `groups` of `width` each, of
 * which a signal uses any `active` (at least 1) with equal chance. Under the DFT a group is the
 * cosine and sine of one frequency, and an odd K has the constant as a fixed column. */
typedef struct {
    size_t first; /* the band's first column in the basis */
    size_t fixed, groups, width, active;
} dcs_band;

dcs_band dcs_signal_band(const dcs_source *source);

static inline size_t dcs_band_columns(dcs_band band)
{
    return band.fixed + band.groups * band.width;
}

/* K, the columns of one support. */
static inline size_t dcs_band_sparsity(dcs_band band)
{
    return band.fixed + band.active * band.width;
}

/* y = Φu + e. The entries of e, and those of u on its support, are independent N(0, 1), and every
 * support that the band allows is as likely. */
typedef struct {
    dcs_band band;
    size_t rows;
    const double *matrix; /* Φ: a column for each of the band's */
    const double *y;
} dcs_sparse_model;

/* Refuses a measured field, which has no band, on behalf of the decoder of that name. */
dcs_code dcs_require_band(const dcs_source *source, const char *decoder, dcs_error *error);

#endif
