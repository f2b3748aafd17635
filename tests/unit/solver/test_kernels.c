/* Properties that hold on every kernel that this CPU runs, and on one of AVX-512's width that any
 * CPU runs. Each of the solver's three methods is also made to get there alone. */
#define DCS_KERNEL wide
#define DCS_VECTOR 8
#include "solver/kernels/kernel.c" /* NOLINT(bugprone-suspicious-include) */

#include <stdlib.h>

#include "base/distance.h"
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

TEST(large_supports_are_certified)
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

static size_t solve_no_run(dcs_dictionary *d __attribute__((unused)),
                           dcs_support *support __attribute__((unused)),
                           const dcs_run *run __attribute__((unused)),
                           dcs_newton_limits limits __attribute__((unused)))
{
    return 0;
}

/* On problems whose y comes round to the first, as in the engine. */
static double mean_steps(const dcs_kernel *kernel, void (*solve)(dcs_bpdn *, sample *))
{
    sample s = draw_sample(2, 20, 100, DCS_BASIS_DFT, 50);
    for (size_t c = 0; c < s.count; c++) {
        s.epsilon[c] = 0.4 * length_of(s.m, s.y);
        for (size_t i = 0; c > 0 && i < s.m; i++) {
            s.y[c * s.m + i] = s.y[i] + pow(0.8, (double)c) * sin((double)i);
        }
    }
    dcs_bpdn *solver = workspace_on(kernel, &s);
    solve(solver, &s);
    double steps = 0;
    for (size_t c = 0; c < s.count; c++) {
        steps += s.info[c].iterations / (double)s.count;
    }
    dcs_bpdn_destroy(solver);
    dcs_pool_release(&s.pool);
    return steps;
}

/* Without this, a broken Newton step would only make the solver slow. A lane starts from further
 * away than its neighbour, which quadratic convergence makes up for in one step. */
TEST(newton_ends_solves_within_a_few_steps)
{
    const dcs_kernel *kernels[4];
    for (size_t k = list_kernels(kernels); k-- > 0;) {
        dcs_kernel one_at_a_time = *kernels[k];
        one_at_a_time.solve_run = solve_no_run;
        const double from_neighbour = mean_steps(&one_at_a_time, measure_sample);
        assert_at_most(mean_steps(kernels[k], solve_sample), 16);
        assert_at_most(from_neighbour, 2);
        assert_at_most(mean_steps(kernels[k], measure_sample), from_neighbour + 1);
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

static const dcs_kernel *watched;
static size_t solved_in_lanes;

static size_t watch_run(dcs_dictionary *d, dcs_support *support, const dcs_run *run,
                        dcs_newton_limits limits)
{
    const size_t solved = watched->solve_run(d, support, run, limits);
    solved_in_lanes += solved;
    return solved;
}

/* y drifts from the first problem's to the second's, so that groups join and leave on the way. Some
 * problems in between are invalid, or have the answer 0. */
static sample drifting_sample(size_t m, size_t n, dcs_basis basis, size_t count)
{
    sample ends = draw_sample(4, m, n, basis, 16), s = draw_sample(4, m, n, basis, count);
    for (size_t c = 0; c < count; c++) {
        const double share = (double)c / (double)count;
        for (size_t i = 0; i < m; i++) {
            s.y[c * m + i] = (1 - share) * ends.y[m + i] + share * ends.y[3 * m + i];
        }
        s.epsilon[c] = (c == 50 ? 2 : 0.5) * length_of(m, s.y + c * m);
    }
    s.y[90 * m] = NAN;
    s.epsilon[130] = -s.epsilon[130];
    dcs_pool_release(&ends.pool);
    return s;
}

static void lanes_agree(const dcs_kernel *kernel, dcs_basis basis)
{
    enum { RUN = 300 };
    dcs_error error;
    dcs_kernel watching = *kernel;
    watching.solve_run = watch_run;
    watched = kernel;
    solved_in_lanes = 0;
    sample s = drifting_sample(19, 100, basis, RUN);
    dcs_bpdn *solver = workspace_on(&watching, &s);
    dcs_bpdn_info warm[RUN];
    size_t backwards[RUN];
    for (size_t c = 0; c < RUN; c++) {
        backwards[c] = RUN - 1 - c;
    }
    assert_ok(dcs_bpdn_set_tolerance(solver, 1e-11, &error));
    solve_sample(solver, &s);
    assert_ok(dcs_bpdn_distances(solver, RUN, backwards, s.y, s.epsilon, s.truth, s.distance, warm,
                                 &error));
    for (size_t c = 0; c < RUN; c++) {
        assert_int_equal(warm[c].status,
                         c == 90 || c == 130 ? DCS_BPDN_INVALID : DCS_BPDN_CERTIFIED);
        assert_near(warm[c].objective, s.info[c].objective, 1e-11 * s.info[c].objective);
        assert_near(s.distance[c], dcs_squared_distance(s.n, s.x + c * s.n, s.truth),
                    1e-5 * s.distance[c]);
    }
    assert_in_range(solved_in_lanes, RUN / 2, RUN - 4);
    dcs_bpdn_destroy(solver);
    dcs_pool_release(&s.pool);
}

TEST(runs_in_lanes_give_the_cold_answers)
{
    const dcs_kernel *kernels[4];
    for (size_t k = list_kernels(kernels); k-- > 0;) {
        lanes_agree(kernels[k], DCS_BASIS_DFT);
        lanes_agree(kernels[k], DCS_BASIS_DCT);
    }
}

/* The second column beats the first by less than single precision can tell. */
TEST(screening_misses_no_group)
{
    const dcs_kernel *kernels[4];
    for (size_t k = list_kernels(kernels); k-- > 0;) {
        for (size_t better = 0; better < 2; better++) {
            dcs_error error;
            sample s = draw_sample(5, 20, 100, DCS_BASIS_IDENTITY, 1);
            for (size_t i = 0; i < s.m; i++) {
                s.a[i * s.n + 1 - better] = s.y[i];
                s.a[i * s.n + better] = (1 + 1e-9) * s.y[i];
            }
            *s.epsilon = 0.5 * length_of(s.m, s.y);
            dcs_bpdn *solver = workspace_on(kernels[k], &s);
            assert_ok(dcs_bpdn_set_tolerance(solver, 1e-11, &error));
            solve_sample(solver, &s);
            check_certificate(&s, 0, 1e-11);
            assert_near(s.x[better], 0.5 / (1 + 1e-9), 1e-11);
            assert_int_equal(dcs_bpdn_take_counts(solver).newton, 1);
            dcs_bpdn_destroy(solver);
            dcs_pool_release(&s.pool);
        }
    }
}

/* Lengths on both sides of each kernel's shortest table of waves and of the longest, with rows that
 * fill no tile and more rows than are transformed at once. */
TEST(the_dictionary_is_the_dft_of_the_rows)
{
    static const size_t shapes[][2] = {{3, 6},  {2, 8},   {5, 14},  {1, 16},  {6, 18},  {3, 30},
                                       {2, 32}, {67, 34}, {7, 102}, {2, 400}, {2, 402}, {3, 63}};
    const dcs_kernel *kernels[4];
    for (size_t k = list_kernels(kernels); k-- > 0;) {
        for (uint32_t i = 0; i < COUNT(shapes); i++) {
            dcs_error error;
            sample s = draw_sample(i, shapes[i][0], shapes[i][1], DCS_BASIS_DFT, 1);
            dcs_bpdn *solver = workspace_on(kernels[k], &s);
            assert_ok(dcs_bpdn_factor(solver, s.a, &error));
            const dcs_dictionary *d = &solver->dictionary;
            for (size_t at = 0; at < d->rows * d->columns; at++) {
                const size_t row = at / d->columns, frequency = at % d->groups;
                double sum = 0;
                for (size_t j = 0; j < s.n && row < s.m && frequency <= s.n / 2; j++) {
                    const double angle = 2 * M_PI * (double)(j * frequency % s.n) / (double)s.n;
                    sum += s.a[row * s.n + j] *
                           (at % d->columns < d->groups ? cos(angle) : sin(angle));
                }
                assert_near(d->scale * d->psi[at], sum / sqrt((double)s.n), 1e-14);
            }
            assert_near(d->scale * d->norm, length_of(s.m * s.n, s.a), 1e-13);
            dcs_bpdn_destroy(solver);
            dcs_pool_release(&s.pool);
        }
    }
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
        cmocka_unit_test(large_supports_are_certified),
        cmocka_unit_test(the_interior_point_method_needs_no_help),
        cmocka_unit_test(admm_needs_no_help),
        cmocka_unit_test(with_admm_answers_are_certified_from_cold_and_warm_starts),
        cmocka_unit_test(newton_ends_solves_within_a_few_steps),
        cmocka_unit_test(warm_distances_are_those_of_cold_answers),
        cmocka_unit_test(runs_in_lanes_give_the_cold_answers),
        cmocka_unit_test(screening_misses_no_group),
        cmocka_unit_test(the_dictionary_is_the_dft_of_the_rows),
        cmocka_unit_test(an_answer_has_the_same_bits_alone_as_in_a_batch),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
