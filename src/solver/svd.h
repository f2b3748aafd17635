/* The thin singular value decomposition Ψ = U·diag(s)·Q, cut to the numerical rank. */
#ifndef DCS_SOLVER_SVD_H
#define DCS_SOLVER_SVD_H

#include "solver/dictionary.h"

/* The ADMM kernel takes the rows of Q this many at a time. */
enum { DCS_TILE = 4 };

typedef struct {
    size_t rank;
    size_t rows;  /* the rank, rounded up to whole tiles with zeros in s and Q */
    double *left; /* Uᵀ: rank × the dictionary's `rows`, with zeros past m */
    double *s, *inverse_s;
    double *q;         /* rows × columns */
    double *q_columns; /* Qᵀ */

    double *copy, *square, *work;
    int *indices;
    int work_size;
} dcs_svd;

/* The most that `rows` can be. */
static inline size_t dcs_svd_capacity(const dcs_dictionary *dictionary)
{
    return dcs_round_up(dcs_least(dictionary->m, dictionary->columns), DCS_TILE);
}

dcs_code dcs_svd_create(dcs_svd *svd, const dcs_dictionary *dictionary, dcs_pool *pool,
                        dcs_error *error);

dcs_code dcs_svd_compute(dcs_svd *svd, const dcs_dictionary *dictionary, dcs_error *error);

#endif
