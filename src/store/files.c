#include "store/files.h"

#include <stdio.h>

#include "store/state.h"

typedef struct {
    const char *content;
    const dcs_dataset *data;
    const dcs_result *result; /* NULL for a file with no state */
} contents;

static bool fill(hid_t file, const void *context)
{
    const contents *c = context;
    const dcs_attribute version = {"format_version", DCS_INTEGER, DCS_FORMAT_VERSION, NULL};
    const dcs_attribute content = {"content", DCS_TEXT, 0, (char *)c->content};
    return dcs_h5_write_attribute(file, version) && dcs_h5_write_attribute(file, content) &&
           dcs_h5_write_dataset(file, c->data) && (!c->result || dcs_state_write(file, c->result));
}

dcs_code dcs_result_save(const dcs_output *output, const dcs_result *result, dcs_error *error)
{
    return dcs_h5_save(output, fill, &(contents){"result", &result->data, result}, error);
}

dcs_code dcs_dataset_save(const dcs_output *output, const char *content, const dcs_dataset *data,
                          dcs_error *error)
{
    return dcs_h5_save(output, fill, &(contents){content, data, NULL}, error);
}

static dcs_code open_ours(dcs_scope *scope, dcs_pool *pool, const char *path, const char *content,
                          hid_t *file, dcs_error *error)
{
    DCS_TRY(dcs_h5_open(scope, path, file, error));
    if (H5Aexists(*file, "format_version") == 0) {
        return DCS_REFUSE(error, "not a dcsmc %s: it has no format_version", content);
    }
    double version;
    DCS_TRY(dcs_h5_read_number(*file, "format_version", &version, error));
    if (version != DCS_FORMAT_VERSION) {
        return DCS_REFUSE(error, "its format_version is %g, and this dcsmc reads version %d%s",
                          version, DCS_FORMAT_VERSION,
                          version > DCS_FORMAT_VERSION ? "; it needs a later dcsmc" : "");
    }
    char *found;
    DCS_TRY(dcs_h5_read_text(pool, *file, "content", &found, error));
    if (strcmp(found, content) != 0) {
        return DCS_REFUSE(error, "it holds a %.40s, not a %s", found, content);
    }
    return DCS_OK;
}

static dcs_code read_result(dcs_scope *scope, dcs_pool *pool, const char *path, dcs_result *result,
                            dcs_error *error)
{
    hid_t file;
    char *experiment;
    DCS_TRY(open_ours(scope, pool, path, "result", &file, error));
    DCS_TRY(dcs_h5_read_text(pool, file, "experiment", &experiment, error));
    const dcs_code code = dcs_result_create(result, experiment, error);
    if (code == DCS_BAD_INPUT) {
        dcs_error_prefix(error, "damaged: its experiment cannot be read");
    }
    DCS_TRY(code);
    DCS_TRY(dcs_h5_read_dataset(file, &result->data, error));
    return dcs_state_read(file, result, error);
}

/* Ends a reading of `path`. */
static dcs_code finish(dcs_scope *scope, const char *path, dcs_code code, dcs_error *error)
{
    dcs_h5_close(scope);
    if (code != DCS_OK) {
        dcs_error_prefix(error, "%s", path);
    }
    return code;
}

dcs_code dcs_result_load(const char *path, dcs_result *result, dcs_error *error)
{
    dcs_scope scope = {0};
    dcs_pool pool = {0};
    memset(result, 0, sizeof *result);
    const dcs_code code = read_result(&scope, &pool, path, result, error);
    dcs_pool_release(&pool);
    return finish(&scope, path, code, error);
}

dcs_code dcs_output_check_replaceable(const dcs_output *output, const char *content,
                                      dcs_error *error)
{
    if (!output->exists) {
        return DCS_OK;
    }
    dcs_scope scope = {0};
    dcs_pool pool = {0};
    hid_t file;
    double trials = 0;
    dcs_code code = open_ours(&scope, &pool, output->name, content, &file, error);
    if (code == DCS_OK && strcmp(content, "result") == 0) {
        code = dcs_h5_read_number(file, "trials_done", &trials, error);
    }
    if (code == DCS_OK && trials != 0) {
        code = DCS_REFUSE(error, "it holds %.0f trials, which would be lost", trials);
    }
    dcs_pool_release(&pool);
    return finish(&scope, output->name, code, error);
}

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
    return finish(&scope, path, read_sizes(&scope, path, problems, error), error);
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
    return finish(&scope, path, code, error);
}

void dcs_store_version(char *text, size_t size)
{
    unsigned major = 0, minor = 0, release = 0;
    if (H5get_libversion(&major, &minor, &release) < 0) {
        major = minor = release = 0;
    }
    snprintf(text, size, "%u.%u.%u", major, minor, release);
}
