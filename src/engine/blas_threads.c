#include "engine/blas_threads.h"

#include <stdlib.h>

#include "base/blas.h"

/* Null unless OpenBLAS was built on OpenMP. Such a build takes its count from OpenMP at each call,
 * whatever openblas_set_num_threads was told. */
extern void omp_set_num_threads(int count) __attribute__((weak));

void dcs_limit_blas_threads(void)
{
    const char *text = getenv("OPENBLAS_NUM_THREADS");
    const long asked = text ? strtol(text, NULL, 10) : 1, cores = openblas_get_num_procs();
    const int count = (int)(asked < 1 ? 1 : asked < cores ? asked : cores);
    openblas_set_num_threads(count);
    if (omp_set_num_threads) {
        omp_set_num_threads(count);
    }
}

int dcs_blas_threads(void)
{
    return openblas_get_num_threads();
}
