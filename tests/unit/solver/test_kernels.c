/* Properties that hold on every kernel that this CPU runs, and on one of AVX-512's width that any
 * CPU runs. Each of the solver's three methods is also made to get there alone. */
#define DCS_KERNEL wide
#define DCS_VECTOR 8
#include "solver/kernels/kernel.c" /* NOLINT(bugprone-suspicious-include) */

#include <stdlib.h>

#include "sample.h"
#include "solver/workspace.h"

enum { PROBLEMS = 37 };

typedef void property(const dcs_kernel *kernel, sample *s);

static void check_on_kernel(const dcs_kernel *kernel, property *holds)
{
    static const size_t shapes[][2] = {{20, 100}, {1, 7}, {3, 1}, {13, 31}, {16, 16}, {25, 10}};
    for (uint32_t i = 0; i < COUNT(shapes); i++) {
        for (dcs_basis basis = DCS_BASIS_DFT; basis <= DCS_BASIS_IDENTITY; basis++) {
            sample s = draw_sample(i, shapes[i][0], shapes[i][1], basis, PROBLEMS);
            holds(kernel, &s);
            dcs_pool_release(&s.pool);
        }
    }
}

/* Returns how many there are. */
static size_t list_kernels(const dcs_kernel *kernels[4])
{
    static const char *const names[] = {"portable", "avx2", "avx512"};
    size_t count = 0;
    kernels[count++] = &dcs_kernel_wide;
    for (size_t i = 0; i < COUNT(names); i++) {
        assert_int_equal(setenv("DCSMC_KERNEL", names[i], 1), 0);
        if (dcs_kernel_pick(&kernels[count], NULL) == DCS_OK) {
            assert_string_equal(kernels[count++]->name, names[i]);
        }
    }
    assert_true(count >= 2);
    return count;
}

static void check_everywhere(property *holds)
{
    const dcs_kernel *kernels[4];
    for (size_t k = list_kernels(kernels); k-- > 0;) {
        check_on_kernel(kernels[k], holds);
    }
}

static dcs_bpdn *workspace_on(const dcs_kernel *kernel, const sample *s)
{
    dcs_error error;
    dcs_bpdn *solver = NULL;
    assert_ok(dcs_bpdn_create_on(kernel, &solver, s->m, s->n, s->basis, NULL, &error));
    return solver;
}

static void certifies(const dcs_kernel *kernel, sample *s)
{
    dcs_bpdn *solver = workspace_on(kernel, s);
    solve_sample(solver, s);
    for (size_t c = 0; c < s->count; c++) {
        check_certificate(s, c, 1e-6);
    }
    dcs_bpdn_destroy(solver);
}

TEST(answers_are_certified)
{
    check_everywhere(certifies);
}

TEST(large_matrices_go_through_blas)
{
    const dcs_kernel *kernels[4];
    for (size_t k = list_kernels(kernels); k-- > 0;) {
        sample s = draw_sample(1, 101, 401, k % 2 == 0 ? DCS_BASIS_DFT : DCS_BASIS_DCT, 6);
        certifies(kernels[k], &s);
        dcs_pool_release(&s.pool);
    }
}

static bool never_finish(dcs_dictionary *d __attribute__((unused)),
                         dcs_support *support __attribute__((unused)),
                         const dcs_problem *problem __attribute__((unused)),
                         dcs_newton_limits limits __attribute__((unused)),
                         dcs_answer *answer __attribute__((unused)))
{
    return false;
}

static void stand_still(const dcs_dictionary *d __attribute__((unused)),
                        const dcs_svd *svd __attribute__((unused)),
                        dcs_lanes *lanes __attribute__((unused)),
                        int iterations __attribute__((unused)))
{
}

static void interior_certifies(const dcs_kernel *kernel, sample *s)
{
    dcs_kernel crippled = *kernel;
    crippled.active_set = never_finish;
    crippled.iterate = stand_still;
    certifies(&crippled, s);
}

TEST(the_interior_point_method_needs_no_help)
{
    check_on_kernel(&dcs_kernel_portable, interior_certifies);
}

static dcs_bpdn *admm_workspace(const dcs_kernel *kernel, const sample *s)
{
    dcs_error error;
    dcs_bpdn *solver = workspace_on(kernel, s);
    assert_ok(dcs_bpdn_set_method(solver, DCS_BPDN_ADMM, &error));
    return solver;
}

static const dcs_kernel *hurried;

static void hurry(const dcs_dictionary *d, const dcs_svd *svd, dcs_lanes *lanes, int iterations)
{
    hurried->iterate(d, svd, lanes, 3 * iterations);
}

/* A fifth of the problems have ε = 0, where ADMM can be slow enough to count as stalled. So it
 * does three iterations for each one counted. */
static void admm_converges(const dcs_kernel *kernel, sample *s)
{
    dcs_error error;
    dcs_kernel hurrying = *kernel;
    hurrying.iterate = hurry;
    hurried = kernel;
    dcs_bpdn *solver = admm_workspace(&hurrying, s);
    assert_ok(dcs_bpdn_set_tolerance(solver, 1e-3, &error));
    solve_sample(solver, s);
    for (size_t c = 0; c < s->count; c++) {
        check_certificate(s, c, 1e-3);
    }
    const dcs_solve_counts counts = dcs_bpdn_take_counts(solver);
    assert_int_equal(counts.newton + counts.interior, 0);
    dcs_bpdn_destroy(solver);
}

TEST(admm_needs_no_help)
{
    check_everywhere(admm_converges);
}

/* To at least a hundredth of ‖y‖, which keeps ADMM quick. */
static void widen_epsilon(sample *s)
{
    for (size_t c = 0; c < s->count; c++) {
        s->epsilon[c] = fmax(s->epsilon[c], 0.01 * length_of(s->m, s->y + c * s->m));
    }
}

static void admm_certifies(const dcs_kernel *kernel, sample *s)
{
    double cold[PROBLEMS];
    widen_epsilon(s);
    dcs_bpdn *solver = admm_workspace(kernel, s);
    solve_sample(solver, s);
    for (size_t c = 0; c < s->count; c++) {
        check_certificate(s, c, 1e-6);
        cold[c] = s->info[c].objective;
    }
    measure_sample(solver, s);
    for (size_t c = 0; c < s->count; c++) {
        assert_int_equal(s->info[c].status, DCS_BPDN_CERTIFIED);
        assert_near(s->info[c].objective, cold[c], 1e-6 * fmax(cold[c], s->info[c].objective));
    }
    dcs_bpdn_destroy(solver);
}

TEST(with_admm_answers_are_certified_from_cold_and_warm_starts)
{
    check_everywhere(admm_certifies);
}

/* Without this, a broken Newton step would only make the solver slow. */
TEST(newton_ends_solves_within_a_few_steps)
{
    const dcs_kernel *kernels[4];
    for (size_t k = list_kernels(kernels); k-- > 0;) {
        sample s = draw_sample(2, 20, 100, DCS_BASIS_DFT, 50);
        for (size_t c = 0; c < s.count; c++) { /* y comes round to the first, as in the engine */
            s.epsilon[c] = 0.4 * length_of(s.m, s.y);
            for (size_t i = 0; c > 0 && i < s.m; i++) {
                s.y[c * s.m + i] = s.y[i] + pow(0.8, (double)c) * sin((double)i);
            }
        }
        dcs_bpdn *solver = workspace_on(kernels[k], &s);
        int cold = 0, warm = 0;
        solve_sample(solver, &s);
        for (size_t c = 0; c < s.count; c++) {
            cold += s.info[c].iterations;
        }
        measure_sample(solver, &s);
        for (size_t c = 0; c < s.count; c++) {
            warm += s.info[c].iterations;
        }
        assert_at_most(cold, 16 * (double)s.count);
        assert_at_most(warm, 2 * (double)s.count);
        dcs_bpdn_destroy(solver);
        dcs_pool_release(&s.pool);
    }
}

static void distances_agree(const dcs_kernel *kernel, sample *s)
{
    dcs_error error;
    dcs_bpdn *solver = workspace_on(kernel, s);
    assert_ok(dcs_bpdn_set_tolerance(solver, 1e-10, &error));
    solve_sample(solver, s);
    measure_sample(solver, s);
    for (size_t c = 0; c < s->count; c++) {
        double *miss = s->x + c * s->n;
        for (size_t j = 0; j < s->n; j++) {
            miss[j] -= s->truth[j];
        }
        assert_int_equal(s->info[c].status, DCS_BPDN_CERTIFIED);
        assert_near(sqrt(s->distance[c]), length_of(s->n, miss), 1e-5 * length_of(s->n, s->truth));
    }
    dcs_bpdn_destroy(solver);
}

TEST(warm_distances_are_those_of_cold_answers)
{
    check_everywhere(distances_agree);
}

static void compare_with_single_solves(dcs_bpdn *solver, sample *s)
{
    dcs_error error;
    solve_sample(solver, s);
    for (size_t c = 0; c < s->count; c++) {
        double x[100];
        dcs_bpdn_info info;
        assert_ok(dcs_bpdn_solve(solver, 1, s->y + c * s->m, s->epsilon + c, x, &info, &error));
        assert_memory_equal(x, s->x + c * s->n, s->n * sizeof *x);
        assert_memory_equal(&info, s->info + c, sizeof info);
    }
    dcs_bpdn_destroy(solver);
}

static void neighbours_do_not_matter(const dcs_kernel *kernel, sample *s)
{
    compare_with_single_solves(workspace_on(kernel, s), s);
    widen_epsilon(s);
    compare_with_single_solves(admm_workspace(kernel, s), s);
}

TEST(an_answer_has_the_same_bits_alone_as_in_a_batch)
{
    check_everywhere(neighbours_do_not_matter);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(answers_are_certified),
        cmocka_unit_test(large_matrices_go_through_blas),
        cmocka_unit_test(the_interior_point_method_needs_no_help),
        cmocka_unit_test(admm_needs_no_help),
        cmocka_unit_test(with_admm_answers_are_certified_from_cold_and_warm_starts),
        cmocka_unit_test(newton_ends_solves_within_a_few_steps),
        cmocka_unit_test(warm_distances_are_those_of_cold_answers),
        cmocka_unit_test(an_answer_has_the_same_bits_alone_as_in_a_batch),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
