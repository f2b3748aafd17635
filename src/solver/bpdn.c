/* The entry points: they check their arguments and own the workspace. */
#include "dcsmc/bpdn.h"

#include <string.h>

#include "solver/newton.h"
#include "solver/workspace.h"

/* BLAS and LAPACK count in 32 bits. */
static const double LONGEST_SIDE = 1e7, MOST_ENTRIES = 4e8;

static dcs_code take_memory(dcs_bpdn *s, size_t m, size_t n, dcs_basis basis, const double *matrix,
                            dcs_error *error)
{
    const dcs_dictionary *d = &s->dictionary;
    DCS_TRY(dcs_dictionary_create(&s->dictionary, m, n, basis, matrix, s->kernel->padding,
                                  s->kernel->lanes, &s->pool, error));
    DCS_TRY(dcs_svd_create(&s->svd, d, &s->pool, error));
    DCS_TRY(dcs_ball_create(&s->ball, d, &s->svd, &s->pool, error));
    DCS_TRY(dcs_admm_create(&s->admm, d, s->kernel->lanes, &s->pool, error));
    DCS_TRY(dcs_support_create(&s->support, d, s->kernel->lanes, &s->pool, error));
    DCS_TRY(dcs_interior_create(&s->interior, &s->ball, &s->pool, error));
    s->problem.y = DCS_TAKE(&s->pool, double, d->rows);
    s->answer.theta = DCS_TAKE(&s->pool, double, d->columns);
    s->answer.dual = DCS_TAKE(&s->pool, double, d->rows);
    s->true_signal = DCS_TAKE(&s->pool, double, d->n);
    s->truth = DCS_TAKE(&s->pool, double, d->columns);
    return dcs_pool_check(&s->pool, error);
}

dcs_code dcs_bpdn_create_on(const dcs_kernel *kernel, dcs_bpdn **solver, size_t m, size_t n,
                            dcs_basis basis, const double *matrix, dcs_error *error)
{
    if (m == 0 || n == 0 || fmax((double)m, (double)n) > LONGEST_SIDE ||
        (double)m * (double)n > MOST_ENTRIES) {
        return DCS_REFUSE(error, "the matrix is %zu×%zu; sides go from 1 to %.0f, entries to %.0f",
                          m, n, LONGEST_SIDE, MOST_ENTRIES);
    }
    dcs_pool pool = {0};
    dcs_bpdn *s = DCS_TAKE(&pool, dcs_bpdn, 1);
    DCS_TRY(dcs_pool_check(&pool, error));
    s->pool = pool;
    s->kernel = kernel;
    s->tolerance = 1e-6;
    s->max_iterations = DCS_BPDN_DEFAULT_MAX_ITERATIONS;
    const dcs_code code = take_memory(s, m, n, basis, matrix, error);
    if (code != DCS_OK) {
        dcs_bpdn_destroy(s);
        return code;
    }
    *solver = s;
    return DCS_OK;
}

dcs_code dcs_bpdn_create(dcs_bpdn **solver, size_t m, size_t n, dcs_basis basis,
                         const double *matrix, dcs_error *error)
{
    if (!solver) {
        return DCS_REFUSE(error, "there is nowhere to put the workspace: the pointer is NULL");
    }
    *solver = NULL;
    const dcs_kernel *kernel = NULL;
    DCS_TRY(dcs_kernel_pick(&kernel, error));
    return dcs_bpdn_create_on(kernel, solver, m, n, basis, matrix, error);
}

void dcs_bpdn_destroy(dcs_bpdn *solver)
{
    if (solver) {
        dcs_pool pool = solver->pool; /* the workspace is itself in the pool */
        dcs_pool_release(&pool);
    }
}

static dcs_code require(bool present, const char *what, dcs_error *error)
{
    return present ? DCS_OK : DCS_REFUSE(error, "%s is NULL", what);
}

dcs_code dcs_bpdn_set_tolerance(dcs_bpdn *solver, double tolerance, dcs_error *error)
{
    DCS_TRY(require(solver, "the workspace", error));
    if (!(tolerance > 0 && tolerance < 1)) {
        return DCS_REFUSE(error, "tolerance: %g is not between 0 and 1", tolerance);
    }
    solver->tolerance = tolerance;
    return DCS_OK;
}

dcs_code dcs_bpdn_set_max_iterations(dcs_bpdn *solver, int iterations, dcs_error *error)
{
    DCS_TRY(require(solver, "the workspace", error));
    if (iterations < 1) {
        return DCS_REFUSE(error, "max_iterations: %d is less than 1", iterations);
    }
    solver->max_iterations = iterations;
    return DCS_OK;
}

const char *dcs_bpdn_method_name(size_t method)
{
    static const char *const names[] = {[DCS_BPDN_AUTO] = "auto", [DCS_BPDN_ADMM] = "admm"};
    return method < sizeof names / sizeof *names ? names[method] : NULL;
}

dcs_code dcs_bpdn_set_method(dcs_bpdn *solver, dcs_bpdn_method method, dcs_error *error)
{
    DCS_TRY(require(solver, "the workspace", error));
    if (!dcs_bpdn_method_name((size_t)method)) {
        return DCS_REFUSE(error, "there is no method number %d", (int)method);
    }
    solver->method = method;
    return DCS_OK;
}

void dcs_bpdn_set_warm_start(dcs_bpdn *solver, bool on)
{
    solver->warm_start = on;
    solver->support.count = 0;
}

dcs_solve_counts dcs_bpdn_take_counts(dcs_bpdn *solver)
{
    const dcs_solve_counts counts = solver->counts;
    solver->counts = (dcs_solve_counts){0};
    return counts;
}

static dcs_code load(dcs_bpdn *solver, size_t rows, const double *a, bool in_basis,
                     dcs_error *error)
{
    DCS_TRY(require(solver && a, "the workspace or the matrix", error));
    dcs_dictionary *d = &solver->dictionary;
    if (rows < 1 || rows > d->max_m) {
        return DCS_REFUSE(error, "the matrix has %zu rows; the workspace takes 1 to %zu", rows,
                          d->max_m);
    }
    const double old_scale = d->scale;
    solver->kernel->load(d, rows, a, in_basis);
    if (!solver->warm_start) {
        solver->support.count = 0;
    }
    dcs_support_fit(&solver->support, d);
    solver->kernel->carry_support(d, &solver->support, d->scale / old_scale);
    solver->loaded = true;
    solver->decomposed = false;
    return DCS_OK;
}

dcs_code dcs_bpdn_factor(dcs_bpdn *solver, const double *a, dcs_error *error)
{
    return load(solver, solver ? solver->dictionary.max_m : 0, a, false, error);
}

dcs_code dcs_bpdn_load(dcs_bpdn *solver, size_t rows, const double *a, dcs_error *error)
{
    return load(solver, rows, a, false, error);
}

dcs_code dcs_bpdn_load_dictionary(dcs_bpdn *solver, size_t rows, const double *psi,
                                  dcs_error *error)
{
    return load(solver, rows, psi, true, error);
}

static dcs_code check_batch(const dcs_bpdn *solver, const dcs_batch *batch, dcs_error *error)
{
    DCS_TRY(require(solver, "the workspace", error));
    if (!solver->loaded) {
        return DCS_REFUSE(error, "there is no matrix yet: call dcs_bpdn_factor first");
    }
    const bool whole = batch->y && batch->epsilon && batch->info && (batch->x || batch->distance);
    return require(whole || batch->count == 0, "an array of the problems or of their answers",
                   error);
}

static dcs_code solve_batch(dcs_bpdn *solver, const dcs_batch *batch, dcs_error *error)
{
    if (!solver->warm_start) {
        solver->support.count = 0;
    }
    if (solver->method == DCS_BPDN_ADMM) {
        for (size_t index = 0; index < batch->count; index++) {
            batch->info[index] = (dcs_bpdn_info){.status = DCS_BPDN_UNCONVERGED};
        }
    } else if (dcs_newton_solve(solver, batch)) {
        return DCS_OK;
    }
    return dcs_admm_solve(solver, batch, error);
}

dcs_code dcs_bpdn_solve_with_dual(dcs_bpdn *solver, size_t count, const double *y,
                                  const double *epsilon, double *x, double *dual,
                                  dcs_bpdn_info *info, dcs_error *error)
{
    const dcs_batch batch = {
        .count = count, .y = y, .epsilon = epsilon, .x = x, .dual = dual, .info = info};
    DCS_TRY(check_batch(solver, &batch, error));
    return solve_batch(solver, &batch, error);
}

dcs_code dcs_bpdn_solve(dcs_bpdn *solver, size_t count, const double *y, const double *epsilon,
                        double *x, dcs_bpdn_info *info, dcs_error *error)
{
    return dcs_bpdn_solve_with_dual(solver, count, y, epsilon, x, NULL, info, error);
}

/* Many calls in a row have the same one. */
static void set_truth(dcs_bpdn *solver, const double *truth)
{
    dcs_dictionary *d = &solver->dictionary;
    const size_t bytes = d->n * sizeof *truth;
    if (memcmp((const char *)truth, (const char *)solver->true_signal, bytes) != 0) {
        memcpy(solver->true_signal, truth, bytes);
        dcs_dictionary_analyse(d, truth, solver->truth);
        solver->truth_energy = solver->kernel->distance(d, d->unit, 0, solver->truth);
    }
}

dcs_code dcs_bpdn_distances(dcs_bpdn *solver, size_t count, const size_t *order, const double *y,
                            const double *epsilon, const double *truth, double *distance,
                            dcs_bpdn_info *info, dcs_error *error)
{
    const dcs_batch batch = {.count = count,
                             .y = y,
                             .epsilon = epsilon,
                             .distance = distance,
                             .info = info,
                             .warm = true,
                             .order = order};
    DCS_TRY(check_batch(solver, &batch, error));
    DCS_TRY(require(truth, "the true signal", error));
    set_truth(solver, truth);
    return solve_batch(solver, &batch, error);
}

const char *dcs_bpdn_kernel(const dcs_bpdn *solver)
{
    return solver->kernel->name;
}

dcs_code dcs_bpdn_pick_kernel(const char **name, dcs_error *error)
{
    const dcs_kernel *kernel = NULL;
    DCS_TRY(dcs_kernel_pick(&kernel, error));
    *name = kernel->name;
    return DCS_OK;
}

double dcs_bpdn_bytes(size_t m, size_t n, dcs_basis basis)
{
    const double rows = (double)m + 8, columns = (double)n + 18, thin = fmin(rows, columns);
    const double doubles = 5.5 * rows * columns + 4 * thin * rows + 18 * thin * thin +
                           (20 + 8 * DCS_MOST_LANES) * (rows + columns);
    return sizeof(double) * doubles + dcs_transform_bytes(basis, n) + dcs_waves_bytes(n, basis) +
           262144;
}
