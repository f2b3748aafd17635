/* The forward complex DFT of any length in O(N log N): X_k = Σ_j x_j·exp(−2πi·jk/N). */
#ifndef DCS_TRANSFORM_FFT_H
#define DCS_TRANSFORM_FFT_H

#include <complex.h>
#include <gsl/gsl_fft_complex.h>

#include "base/pool.h"

typedef struct {
    size_t n;
    gsl_fft_complex_wavetable table; /* of length n, or longer if there is a chirp */
    gsl_fft_complex_workspace workspace;
    double complex *chirp; /* exp(−πi·j²/n); NULL if n has only small factors */
    double complex *filter, *padded;
} dcs_fft;

dcs_code dcs_fft_create(dcs_fft *fft, size_t n, dcs_pool *pool, dcs_error *error);

/* In place. */
void dcs_fft_forward(dcs_fft *fft, double complex *values);

#endif
