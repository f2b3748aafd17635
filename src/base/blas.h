/* CBLAS, for files that speak of I, the number of rounds: its header defines I as √−1. */
#ifndef DCS_BASE_BLAS_H
#define DCS_BASE_BLAS_H

#include <cblas.h>

#undef I

#endif
