/* The threads of OpenBLAS. Ranks fill the cores already, and the bits of a result depend on the
 * number of threads, so a rank has one unless the user asks for more. */
#ifndef DCS_ENGINE_BLAS_THREADS_H
#define DCS_ENGINE_BLAS_THREADS_H

/* Gives the calling thread's BLAS calls as many threads as OPENBLAS_NUM_THREADS says, or one.
 * OMP_NUM_THREADS does not count, since job templates set it for any program. */
void dcs_limit_blas_threads(void);

/* The number that OpenBLAS then uses, which is at most that of the cores this process may use. */
int dcs_blas_threads(void);

#endif
