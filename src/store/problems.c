#include "store/problems.h"

#include <stdio.h>

#include "store/arrays.h"
#include "text/binary.h"

/* The arrays of a file, and which of them are stored with their last two axes the other way round
 * from A (M×N) and y (B×M). */
typedef struct {
    hid_t file;
    dcs_array a, y, epsilon;
    bool a_is_turned, y_is_turned;
} source;

/* Names the format of a file that is no HDF5 file, if it is a known one. */
static dcs_code open_file(dcs_scope *scope, const char *path, hid_t *file, dcs_error *error)
{
    const dcs_code code = dcs_h5_open(scope, path, file, error);
    FILE *stream = code != DCS_OK && *file < 0 && H5Fis_hdf5(path) == 0 ? fopen(path, "rb") : NULL;
    if (stream) {
        char start[32];
        const dcs_binary_format *format =
            dcs_binary_format_of(start, fread(start, 1, sizeof start, stream));
        (void)fclose(stream);
        if (format) {
            return DCS_REFUSE(error,
                              "the file is %s, not an HDF5 file; save it as HDF5, netCDF-4 or with "
                              "MATLAB's -v7.3, or load it in Python and call dcsmc.solve",
                              format->title);
        }
    }
    return code;
}

/* The shape as the user's program shows it. */
static dcs_shape_text shown(const dcs_array *array)
{
    dcs_shape shape = array->shape;
    for (size_t d = 0; array->from_matlab && d < shape.rank; d++) {
        shape.lengths[d] = array->shape.lengths[shape.rank - 1 - d];
    }
    return dcs_describe_shape(shape);
}

/* The length of the last axis but `before`; 1 if there are not so many. */
static size_t length_from_end(const dcs_array *array, size_t before)
{
    return before < array->shape.rank ? array->shape.lengths[array->shape.rank - 1 - before] : 1;
}

static dcs_code size_matrices(source *s, dcs_problems *p, dcs_error *error)
{
    const size_t rank = s->a.shape.rank, y_rank = s->y.shape.rank;
    if ((rank != 2 && rank != 3) || (y_rank != rank && y_rank != rank - 1)) {
        return DCS_REFUSE(error,
                          "A has the shape %s and y has %s; they should have (M, N) and either (M) "
                          "or (B, M), or both an axis of matrices besides",
                          shown(&s->a).text, shown(&s->y).text);
    }
    if (dcs_array_count(&s->a) == 0 || dcs_array_count(&s->y) == 0) {
        return DCS_REFUSE(error, "there is nothing to solve: A has the shape %s and y has %s",
                          shown(&s->a).text, shown(&s->y).text);
    }
    const size_t rows = length_from_end(&s->a, 1), columns = length_from_end(&s->a, 0);
    /* MATLAB's A may have been transposed by hand, to fit y as it is stored. */
    const bool by_hand = s->a.from_matlab && rows != columns && length_from_end(&s->y, 0) == rows &&
                         (rank == 3 || length_from_end(&s->y, 1) != columns);
    s->a_is_turned = s->a.from_matlab && !by_hand;
    *p = (dcs_problems){rank == 3, length_from_end(&s->a, 2), s->a_is_turned ? columns : rows,
                        .n = s->a_is_turned ? rows : columns};
    p->note = by_hand ? "A fits y only when it is transposed, and is taken so" : NULL;
    return DCS_OK;
}

/* MATLAB's y has a problem in each column, and so is stored as B×M like any other. A y that fits
 * only the other way round is taken so if it is MATLAB's or a single problem. */
static dcs_code count_problems(source *s, dcs_problems *p, dcs_error *error)
{
    const bool single = s->y.shape.rank < s->a.shape.rank;
    const size_t rows = single ? 1 : length_from_end(&s->y, 1), columns = length_from_end(&s->y, 0);
    s->y_is_turned = columns != p->m && rows == p->m && !single && !p->stacked &&
                     (s->y.from_matlab || columns == 1);
    p->count = s->y_is_turned ? columns : rows;
    if (s->y.from_matlab && rows == columns && rows > 1 && !p->note) {
        p->note = "y is square, and each of its columns in MATLAB is taken as a problem";
    }
    if (columns != p->m && !s->y_is_turned) {
        return DCS_REFUSE(error,
                          "'y' has the shape %s, and should have a %s of %zu values, one for each "
                          "row of A, for each problem",
                          shown(&s->y).text, s->y.from_matlab ? "column" : "row", p->m);
    }
    if (p->stacked && s->y.shape.lengths[0] != p->matrices) {
        return DCS_REFUSE(error, "'y' has the shape %s, which does not fit the %zu matrices of A",
                          shown(&s->y).text, p->matrices);
    }
    return DCS_OK;
}

/* One ε serves all the problems. Otherwise axes of length 1 do not count. */
static dcs_code check_epsilon(const source *s, const dcs_problems *p, dcs_error *error)
{
    const dcs_shape *shape = &s->epsilon.shape;
    const size_t count = dcs_array_count(&s->epsilon),
                 first = p->matrices > 1 ? p->matrices : count;
    size_t d = 0;
    while (d + 1 < shape->rank && shape->lengths[d] == 1) {
        d++;
    }
    if (count == 1 || (count == dcs_array_count(&s->y) / p->m && shape->lengths[d] == first)) {
        return DCS_OK;
    }
    const dcs_array wanted = {.from_matlab = s->epsilon.from_matlab,
                              .shape = p->stacked ? (dcs_shape){2, {p->matrices, p->count}}
                                                  : (dcs_shape){1, {p->count}}};
    return DCS_REFUSE(error, "'epsilon' has the shape %s, and should be one number or have %s",
                      shown(&s->epsilon).text, shown(&wanted).text);
}

static dcs_code measure(dcs_scope *scope, const char *path, source *s, dcs_problems *p,
                        dcs_error *error)
{
    *s = (source){0};
    DCS_TRY(open_file(scope, path, &s->file, error));
    DCS_TRY(dcs_array_find(s->file, "A", &s->a, error));
    DCS_TRY(dcs_array_find(s->file, "y", &s->y, error));
    DCS_TRY(size_matrices(s, p, error));
    DCS_TRY(count_problems(s, p, error));
    DCS_TRY(dcs_array_find(s->file, "epsilon", &s->epsilon, error));
    return check_epsilon(s, p, error);
}

dcs_code dcs_problems_measure(const char *path, dcs_problems *problems, dcs_error *error)
{
    dcs_scope scope = {0};
    source s;
    return dcs_h5_finish(&scope, path, measure(&scope, path, &s, problems, error), error);
}

static dcs_code read_values(dcs_pool *pool, hid_t file, const dcs_array *array, bool turned,
                            double **values, dcs_error *error)
{
    *values = DCS_TAKE(pool, double, dcs_array_count(array));
    DCS_TRY(dcs_pool_check(pool, error));
    DCS_TRY(dcs_array_read(file, array, *values, error));
    return turned ? dcs_array_transpose(array, *values, error) : DCS_OK;
}

static dcs_code read_epsilon(dcs_pool *pool, const source *s, dcs_problems *p, dcs_error *error)
{
    const size_t total = p->matrices * p->count;
    p->epsilon = DCS_TAKE(pool, double, total);
    DCS_TRY(dcs_pool_check(pool, error));
    DCS_TRY(dcs_array_read(s->file, &s->epsilon, p->epsilon, error));
    for (size_t i = dcs_array_count(&s->epsilon); i < total; i++) {
        p->epsilon[i] = p->epsilon[0];
    }
    return DCS_OK;
}

static dcs_code read_basis(dcs_pool *pool, const source *s, dcs_problems *p, dcs_error *error)
{
    dcs_array basis;
    DCS_TRY(dcs_array_find(s->file, "basis", &basis, error));
    if (!dcs_same_shape(basis.shape, (dcs_shape){2, {p->n, p->n}})) {
        return DCS_REFUSE(error, "'basis' has the shape %s, and should have (%zu, %zu)",
                          shown(&basis).text, p->n, p->n);
    }
    return read_values(pool, s->file, &basis, s->a_is_turned, &p->basis, error);
}

static dcs_code read_problems(dcs_scope *scope, dcs_pool *pool, const char *path, bool with_basis,
                              dcs_problems *p, dcs_error *error)
{
    source s;
    DCS_TRY(measure(scope, path, &s, p, error));
    DCS_TRY(read_values(pool, s.file, &s.a, s.a_is_turned, &p->a, error));
    DCS_TRY(read_values(pool, s.file, &s.y, s.y_is_turned, &p->y, error));
    DCS_TRY(read_epsilon(pool, &s, p, error));
    return with_basis ? read_basis(pool, &s, p, error) : DCS_OK;
}

dcs_code dcs_problems_load(dcs_pool *pool, const char *path, bool with_basis,
                           dcs_problems *problems, dcs_error *error)
{
    dcs_scope scope = {0};
    const dcs_code code = read_problems(&scope, pool, path, with_basis, problems, error);
    return dcs_h5_finish(&scope, path, code, error);
}
