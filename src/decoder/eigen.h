/* Eigenvectors of symmetric matrices, with all the memory taken beforehand. */
#ifndef DCS_DECODER_EIGEN_H
#define DCS_DECODER_EIGEN_H

#include "base/pool.h"

typedef struct {
    double *values; /* of the last matrix, ascending */

    size_t integer_count;
    double *work;
    int *integers;
} dcs_eigen;

/* Room in the pool for matrices of side up to `most`. Refuses a side beyond LAPACK's reach. */
dcs_code dcs_eigen_create(dcs_pool *pool, size_t most, dcs_eigen *eigen, dcs_error *error);
double dcs_eigen_bytes(size_t most);

/* Replaces a side×side matrix, given by its lower triangle, by its eigenvectors, one a row. Fails
 * if LAPACK does, as for a matrix that is not finite. */
dcs_code dcs_eigen_solve(dcs_eigen *eigen, size_t side, double *matrix, dcs_error *error);

#endif
