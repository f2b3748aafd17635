#include "decoder/eigen.h"

#include <lapacke.h>
#include <limits.h>

/* What dsyevd asks for, and enough more for its blocked reduction. */
static size_t work_count(size_t side)
{
    return 1 + 70 * side + 2 * side * side;
}

dcs_code dcs_eigen_create(dcs_pool *pool, size_t most, dcs_eigen *eigen, dcs_error *error)
{
    if (work_count(most) > INT_MAX) {
        return DCS_REFUSE(error, "%zu stacked rows are too many for LAPACK; lower L or M", most);
    }
    *eigen = (dcs_eigen){.values = DCS_TAKE(pool, double, most), .integer_count = 3 + 5 * most};
    eigen->work = DCS_TAKE(pool, double, work_count(most));
    eigen->integers = DCS_TAKE(pool, int, eigen->integer_count);
    return dcs_pool_check(pool, error);
}

double dcs_eigen_bytes(size_t most)
{
    return sizeof(double) * (double)(work_count(most) + 4 * most);
}

/* The lower triangle by rows is the upper one by columns. */
dcs_code dcs_eigen_solve(dcs_eigen *eigen, size_t side, double *matrix, dcs_error *error)
{
    const int info = LAPACKE_dsyevd_work(LAPACK_COL_MAJOR, 'V', 'U', (int)side, matrix, (int)side,
                                         eigen->values, eigen->work, (int)work_count(side),
                                         eigen->integers, (int)eigen->integer_count);
    return info == 0 ? DCS_OK : DCS_FAIL(error, "LAPACK's dsyevd failed with code %d", info);
}
