#include "bridge/solve.h"

#include <string.h>

#include "input/key_value.h"
#include "solver/internal.h"
#include "text/spelling.h"

_Static_assert(sizeof(dcs_bpdn_info) == 3 * sizeof(double), "_solve.py has this layout");

struct dcs_bridge_solver {
    dcs_pool pool; /* holds this struct too */
    size_t m, n;
    dcs_basis basis;

    dcs_parameters settings; /* only the solver's keys are set */
    dcs_bpdn *bpdn;          /* NULL until the first solve */
    double *matrix;          /* the basis that `bpdn` was created with, for DCS_BASIS_MATRIX */
};

static const char *basis_name(size_t basis)
{
    static const char *const names[] = {
        [DCS_BASIS_DFT] = "dft", [DCS_BASIS_DCT] = "dct", [DCS_BASIS_IDENTITY] = "identity"};
    return basis < sizeof names / sizeof *names ? names[basis] : NULL;
}

static dcs_code choose_basis(dcs_bridge_solver *s, const char *name, dcs_error *error)
{
    size_t basis = DCS_BASIS_MATRIX;
    if (!name) {
        s->matrix = DCS_TAKE(&s->pool, double, s->n * s->n);
    } else if (!dcs_find_word(name, basis_name, &basis)) {
        return DCS_REFUSE(error, "basis: '%s' is not %s; give any other basis as an N×N matrix",
                          name, dcs_list_words(basis_name).text);
    }
    s->basis = (dcs_basis)basis;
    return dcs_pool_check(&s->pool, error);
}

static dcs_code apply_setting(dcs_bridge_solver *s, const char *name, const char *value,
                              dcs_error *error)
{
    const dcs_key *key = NULL;
    char *text = dcs_pool_print(&s->pool, "%s", value);
    DCS_TRY(dcs_pool_check(&s->pool, error));
    DCS_TRY(dcs_key_find(name, &key, error));
    const dcs_code code = dcs_value_parse(&s->pool, key, text, "", &s->settings, error);
    if (code != DCS_OK) {
        dcs_error_prefix(error, "%s", name);
    }
    return code;
}

dcs_code dcs_bridge_solver_create(dcs_bridge_solver **solver, size_t m, size_t n, const char *basis,
                                  size_t count, const char *const *settings, double *bytes,
                                  dcs_error *error)
{
    dcs_pool pool = {0};
    dcs_bridge_solver *s = DCS_TAKE(&pool, dcs_bridge_solver, 1);
    DCS_TRY(dcs_pool_check(&pool, error));
    *s = (dcs_bridge_solver){.pool = pool, .m = m, .n = n};
    dcs_code code = choose_basis(s, basis, error);
    for (size_t i = 0; code == DCS_OK && i < count; i++) {
        code = apply_setting(s, settings[2 * i], settings[2 * i + 1], error);
    }
    if (code != DCS_OK) {
        dcs_bridge_solver_destroy(s);
        return code;
    }
    *bytes = dcs_bpdn_bytes(m, n, s->basis) + (s->matrix ? (double)(n * n * sizeof(double)) : 0);
    *solver = s;
    return DCS_OK;
}

void dcs_bridge_solver_destroy(dcs_bridge_solver *solver)
{
    if (solver) {
        dcs_bpdn_destroy(solver->bpdn);
        dcs_pool pool = solver->pool;
        dcs_pool_release(&pool);
    }
}

/* Checking that a basis is orthonormal takes N³ operations, so the last one is kept. */
static dcs_code prepare(dcs_bridge_solver *s, const double *basis, dcs_error *error)
{
    const size_t bytes = s->n * s->n * sizeof *basis;
    if (!s->bpdn || (basis && memcmp(basis, s->matrix, bytes) != 0)) {
        dcs_bpdn_destroy(s->bpdn);
        DCS_TRY(dcs_bpdn_create(&s->bpdn, s->m, s->n, s->basis, basis, error));
        if (basis) {
            memcpy(s->matrix, basis, bytes);
        }
    }
    DCS_TRY(dcs_bpdn_set_method(s->bpdn, (dcs_bpdn_method)s->settings.method, error));
    DCS_TRY(dcs_bpdn_set_tolerance(s->bpdn, s->settings.tolerance, error));
    return dcs_bpdn_set_max_iterations(s->bpdn, (int)s->settings.max_iterations, error);
}

dcs_code dcs_bridge_solve(dcs_bridge_solver *solver, const double *a, const double *basis,
                          size_t count, const double *y, const double *epsilon, double *answers,
                          dcs_error *error)
{
    double *x = answers, *dual = x + count * solver->n;
    dcs_bpdn_info *info = (dcs_bpdn_info *)(dual + count * solver->m);
    dcs_blas_serial_begin();
    dcs_code code = prepare(solver, basis, error);
    if (code == DCS_OK) {
        code = dcs_bpdn_factor(solver->bpdn, a, error);
    }
    if (code == DCS_OK) {
        code = dcs_bpdn_solve_with_dual(solver->bpdn, count, y, epsilon, x, dual, info, error);
    }
    dcs_blas_serial_end();
    return code;
}
