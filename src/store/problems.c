#include "store/problems.h"

#include <string.h>

#include "store/h5.h"

static dcs_code read_sizes(dcs_scope *scope, const char *path, dcs_problems *problems,
                           dcs_error *error)
{
    hid_t file;
    dcs_shape a, y;
    DCS_TRY(dcs_h5_open(scope, path, &file, error));
    DCS_TRY(dcs_h5_shape(file, "A", &a, error));
    DCS_TRY(dcs_h5_shape(file, "y", &y, error));
    if ((a.rank != 2 && a.rank != 3) || y.rank != a.rank) {
        return DCS_REFUSE(error,
                          "A has the shape %s and y has %s; they should have (M, N) and (B, M), or "
                          "both a leading axis of matrices",
                          dcs_describe_shape(a).text, dcs_describe_shape(y).text);
    }
    const bool stacked = a.rank == 3;
    *problems = (dcs_problems){stacked, stacked ? a.lengths[0] : 1, a.lengths[stacked],
                               a.lengths[stacked + 1], .count = y.lengths[stacked]};
    if (!problems->matrices || !problems->m || !problems->n || !problems->count) {
        return DCS_REFUSE(error, "there is nothing to solve: A has the shape %s and y has %s",
                          dcs_describe_shape(a).text, dcs_describe_shape(y).text);
    }
    if (y.lengths[stacked + 1] != problems->m) {
        return DCS_REFUSE(error,
                          "'y' has the shape %s, and should have a row of %zu values, one for each "
                          "row of A, for each problem",
                          dcs_describe_shape(y).text, problems->m);
    }
    return DCS_OK;
}

dcs_code dcs_problems_measure(const char *path, dcs_problems *problems, dcs_error *error)
{
    dcs_scope scope = {0};
    return dcs_h5_finish(&scope, path, read_sizes(&scope, path, problems, error), error);
}

/* `shape` starts with the axis of matrices, which the file has only if `stacked`. */
static dcs_code read_reals(dcs_pool *pool, hid_t file, const char *name, bool stacked,
                           dcs_shape shape, double **values, dcs_error *error)
{
    size_t count = 1;
    for (size_t d = 0; d < shape.rank; d++) {
        count = __builtin_mul_overflow(count, shape.lengths[d], &count) ? SIZE_MAX : count;
    }
    *values = DCS_TAKE(pool, double, count);
    DCS_TRY(dcs_pool_check(pool, error));
    if (!stacked) {
        memmove(shape.lengths, shape.lengths + 1, --shape.rank * sizeof *shape.lengths);
    }
    return dcs_h5_read_array(file, name, shape, H5T_NATIVE_DOUBLE, *values, error);
}

static dcs_code read_problems(dcs_scope *scope, dcs_pool *pool, const char *path, bool with_basis,
                              dcs_problems *p, dcs_error *error)
{
    hid_t file;
    DCS_TRY(dcs_h5_open(scope, path, &file, error));
    const dcs_shape a = {3, {p->matrices, p->m, p->n}}, y = {3, {p->matrices, p->count, p->m}};
    const dcs_shape epsilon = {2, {p->matrices, p->count}}, basis = {3, {1, p->n, p->n}};
    DCS_TRY(read_reals(pool, file, "A", p->stacked, a, &p->a, error));
    DCS_TRY(read_reals(pool, file, "y", p->stacked, y, &p->y, error));
    DCS_TRY(read_reals(pool, file, "epsilon", p->stacked, epsilon, &p->epsilon, error));
    return with_basis ? read_reals(pool, file, "basis", false, basis, &p->basis, error) : DCS_OK;
}

dcs_code dcs_problems_load(dcs_pool *pool, const char *path, bool with_basis,
                           dcs_problems *problems, dcs_error *error)
{
    dcs_scope scope = {0};
    const dcs_code code = read_problems(&scope, pool, path, with_basis, problems, error);
    return dcs_h5_finish(&scope, path, code, error);
}
