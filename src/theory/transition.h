/* The phase transition of 1-norm recovery (Donoho and Tanner). */
#ifndef DCS_THEORY_TRANSITION_H
#define DCS_THEORY_TRANSITION_H

#include <stdbool.h>
#include <stddef.h>

/* The sparsity K below which the least 1-norm recovers a signal of length N from M Gaussian
 * measurements without noise, as N grows at this M/N. With `pairs`, coefficients count in twos
 * under one modulus, as those of the DFT do. It is N from M = N on. */
double dcs_transition_sparsity(size_t n, size_t m, bool pairs);

#endif
