#include <math.h>

#include "cli/commands.h"
#include "engine/clock.h"
#include "engine/memory.h"
#include "engine/progress.h"
#include "engine/provenance.h"
#include "input/key_value.h"
#include "solver/internal.h"
#include "store/files.h"
#include "store/problems.h"
#include "text/spelling.h"

typedef struct {
    size_t basis;
    dcs_parameters solver; /* only its keys are set */
} settings;

static const char *basis_name(size_t basis)
{
    static const char *const names[] = {[DCS_BASIS_DFT] = "dft",
                                        [DCS_BASIS_DCT] = "dct",
                                        [DCS_BASIS_IDENTITY] = "identity",
                                        [DCS_BASIS_MATRIX] = "matrix"};
    return basis < sizeof names / sizeof *names ? names[basis] : NULL;
}

static const char *status_name(size_t status)
{
    static const char *const names[] = {"certified", "unconverged", "infeasible", "invalid"};
    return names[status];
}

static dcs_code apply(const char *name, char *value, settings *s, dcs_error *error)
{
    static const char *const shared[] = {"method", "tolerance", "max_iterations", NULL};
    if (dcs_is_one_of(name, shared)) {
        const dcs_key *key = NULL;
        DCS_TRY(dcs_key_find(name, &key, error));
        return dcs_value_parse(NULL, key, value, "", &s->solver, error);
    }
    if (dcs_compare_words(name, "basis") == 0) {
        return dcs_find_word(value, basis_name, &s->basis)
                   ? DCS_OK
                   : DCS_REFUSE(error, "it should be %s", dcs_list_words(basis_name).text);
    }
    return DCS_REFUSE(error,
                      "solve has the keys basis, method, tolerance and max_iterations alone");
}

static dcs_code read_settings(const dcs_arguments *arguments, settings *s, dcs_error *error)
{
    *s = (settings){DCS_BASIS_DFT,
                    {.method = DCS_BPDN_AUTO,
                     .tolerance = DCS_KEY(tolerance)->initial,
                     .max_iterations = (uint64_t)DCS_KEY(max_iterations)->initial}};
    for (size_t i = 0; i < arguments->set_count; i++) {
        char key[64], value[64];
        int end = 0;
        sscanf(arguments->sets[i], " %63[^= ] = %63s %n", key, value, &end);
        const dcs_code code = end > 0 && arguments->sets[i][end] == '\0'
                                  ? apply(key, value, s, error)
                                  : DCS_REFUSE(error, "it should be KEY=VALUE");
        if (code != DCS_OK) {
            dcs_error_prefix(error, "--set %s", arguments->sets[i]);
            return code;
        }
    }
    return DCS_OK;
}

static dcs_code check_memory(const dcs_problems *p, settings s, const char *path, dcs_error *error)
{
    const double m = (double)p->m, n = (double)p->n, count = (double)p->count;
    /* The answers are held twice: as arrays, and in the image of the file. */
    const double bytes = 8 * (double)p->matrices * (m * n + count * (m + 2 * n + 12)) +
                         (s.basis == DCS_BASIS_MATRIX ? 8 * n * n : 0) +
                         dcs_bpdn_bytes(p->m, p->n, (dcs_basis)s.basis);
    const dcs_code code = dcs_memory_check(bytes + DCS_BLAS_BYTES, bytes, error);
    if (code != DCS_OK) {
        dcs_error_prefix(error, "%s", path);
    }
    return code;
}

static void declare(dcs_dataset *data, const dcs_problems *p)
{
    const char *each = p->stacked ? "matrix problem" : "problem";
    const char *whole = p->stacked ? "matrix problem node" : "problem node";
    if (p->stacked) {
        dcs_dataset_add_axis(data, (dcs_label){"matrix", NULL, "matrix", NULL, DCS_INTEGER},
                             p->matrices, NULL);
    }
    dcs_dataset_add_axis(data, (dcs_label){"problem", NULL, "row of y", NULL, DCS_INTEGER},
                         p->count, NULL);
    dcs_dataset_add_axis(data, (dcs_label){"node", NULL, "column of A", NULL, DCS_INTEGER}, p->n,
                         NULL);
    const dcs_label variables[] = {
        {"x", whole, "solution", NULL, DCS_REAL},
        {"objective", each, "1-norm of the coefficients", NULL, DCS_REAL},
        {"gap", each, "relative duality gap", NULL, DCS_REAL},
        {"iterations", each, "iterations", NULL, DCS_INTEGER},
        {"status", each, "0 certified, 1 unconverged, 2 infeasible, 3 invalid", NULL, DCS_INTEGER},
    };
    for (size_t i = 0; i < sizeof variables / sizeof *variables; i++) {
        dcs_dataset_add(data, variables[i]);
    }
}

/* A matrix that is not finite makes its own problems invalid, and no others. */
static dcs_code solve_matrix(dcs_bpdn *solver, const dcs_problems *p, size_t index, double *x,
                             dcs_bpdn_info *info, dcs_error *error)
{
    const size_t first = index * p->count;
    const dcs_code code = dcs_bpdn_factor(solver, p->a + index * p->m * p->n, error);
    if (code != DCS_BAD_INPUT) {
        DCS_TRY(code);
        return dcs_bpdn_solve(solver, p->count, p->y + first * p->m, p->epsilon + first,
                              x + first * p->n, info + first, error);
    }
    for (size_t i = first; i < first + p->count; i++) {
        info[i] = (dcs_bpdn_info){NAN, NAN, 0, DCS_BPDN_INVALID};
    }
    return DCS_OK;
}

static dcs_code solve_all(dcs_bpdn **solver, const dcs_problems *p, settings s, double *x,
                          dcs_bpdn_info *info, dcs_error *error)
{
    DCS_TRY(dcs_bpdn_create(solver, p->m, p->n, (dcs_basis)s.basis, p->basis, error));
    DCS_TRY(dcs_bpdn_set_method(*solver, (dcs_bpdn_method)s.solver.method, error));
    DCS_TRY(dcs_bpdn_set_tolerance(*solver, s.solver.tolerance, error));
    DCS_TRY(dcs_bpdn_set_max_iterations(*solver, (int)s.solver.max_iterations, error));
    for (size_t index = 0; index < p->matrices; index++) {
        DCS_TRY(solve_matrix(*solver, p, index, x, info, error));
    }
    return DCS_OK;
}

static void record(dcs_dataset *data, const dcs_bpdn_info *info, size_t total, size_t *by_status)
{
    double *objective = dcs_values(data, "objective"), *gap = dcs_values(data, "gap");
    double *iterations = dcs_values(data, "iterations"), *status = dcs_values(data, "status");
    for (size_t i = 0; i < total; i++) {
        objective[i] = info[i].objective;
        gap[i] = info[i].gap;
        iterations[i] = info[i].iterations;
        status[i] = info[i].status;
        by_status[info[i].status]++;
    }
}

dcs_code dcs_command_solve(dcs_call *call, dcs_error *error)
{
    const char *path = call->arguments.files[0];
    dcs_dataset *data = &call->result.data;
    settings s;
    dcs_problems problems;
    DCS_TRY(read_settings(&call->arguments, &s, error));
    DCS_TRY(dcs_stamp(data, error));
    DCS_TRY(dcs_problems_measure(path, &problems, error));
    DCS_TRY(check_memory(&problems, s, path, error));
    DCS_TRY(dcs_problems_load(&data->pool, path, s.basis == DCS_BASIS_MATRIX, &problems, error));
    if (problems.note) {
        dcs_say("%s: %s", path, problems.note);
    }
    DCS_TRY(dcs_claim_output(call, "solution", error));
    const size_t total = problems.matrices * problems.count;
    dcs_bpdn_info *info = DCS_TAKE(&data->pool, dcs_bpdn_info, total);
    declare(data, &problems);
    DCS_TRY(dcs_pool_check(&data->pool, error));

    double *x = dcs_values(data, "x");
    memset(x, 0, total * problems.n * sizeof *x); /* maps the pages before the clock starts */
    dcs_bpdn *solver = NULL;
    const double start = dcs_now();
    const dcs_code code = solve_all(&solver, &problems, s, x, info, error);
    const double seconds = dcs_now() - start;
    const dcs_solve_counts counts = solver ? dcs_bpdn_take_counts(solver) : (dcs_solve_counts){0};
    dcs_bpdn_destroy(solver);
    DCS_TRY(code);

    size_t by_status[DCS_BPDN_INVALID + 1] = {0};
    record(data, info, total, by_status);
    dcs_set_text(data, "basis", basis_name(s.basis));
    dcs_set_text(data, "method", dcs_bpdn_method_name(s.solver.method));
    dcs_set_integer(data, "solves_admm", (double)counts.admm);
    dcs_set_integer(data, "solves_newton", (double)counts.newton);
    dcs_set_integer(data, "solves_interior", (double)counts.interior);
    dcs_set_real(data, "tolerance", s.solver.tolerance);
    dcs_set_real(data, "solve_seconds", seconds);
    DCS_TRY(dcs_dataset_save(&call->output, "solution", data, error));
    if (!call->arguments.values[DCS_OPTION_QUIET]) {
        dcs_say("%zu of %zu problems certified in %.3g s; wrote %s", by_status[DCS_BPDN_CERTIFIED],
                total, seconds, call->output.name);
    }
    for (size_t status = DCS_BPDN_UNCONVERGED; status <= DCS_BPDN_INVALID; status++) {
        if (by_status[status] > 0) {
            dcs_say("warning: %zu %s (status %zu)", by_status[status], status_name(status), status);
        }
    }
    return DCS_OK;
}
