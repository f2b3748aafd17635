/* The API's contract: closed forms, statuses, refusals, and answers that depend on nothing else. */
#include <malloc.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "refusal.h"
#include "sample.h"
#include "solver/workspace.h"

static void finish_with(dcs_bpdn *solver, sample *s)
{
    dcs_bpdn_destroy(solver);
    dcs_pool_release(&s->pool);
}

TEST(the_identity_gives_the_soft_threshold)
{
    const double a[] = {1, 0, 0, 0, 1, 0, 0, 0, 1}, y[] = {5, -3, 1}, epsilon = 3;
    dcs_error error;
    dcs_bpdn *solver = NULL;
    dcs_bpdn_info info;
    double x[3];
    assert_ok(dcs_bpdn_create(&solver, 3, 3, DCS_BASIS_IDENTITY, NULL, &error));
    assert_ok(dcs_bpdn_factor(solver, a, &error));
    assert_ok(dcs_bpdn_solve(solver, 1, y, &epsilon, x, &info, &error));
    assert_near(x[0], 3, 1e-9); /* the threshold 2 leaves the residual (2, −2, 1) */
    assert_near(x[1], -1, 1e-9);
    assert_near(x[2], 0, 0);
    assert_near(info.objective, 4, 1e-9);
    dcs_bpdn_destroy(solver);
}

TEST(one_measurement_goes_to_the_strongest_coefficient)
{
    sample s = draw_sample(1, 1, 30, DCS_BASIS_DFT, 20);
    dcs_bpdn *solver = workspace_for(&s);
    solve_sample(solver, &s);
    double strongest = 0;
    for (size_t k = 0; k < s.n; k++) {
        strongest = fmax(strongest, modulus(&s, s.a, k));
    }
    for (size_t c = 0; c < s.count; c++) {
        const double optimum = fmax(fabs(s.y[c]) - s.epsilon[c], 0) / strongest;
        assert_near(s.info[c].objective, optimum, 1e-6 * optimum);
    }
    finish_with(solver, &s);
}

static void check_bad_neighbours(const dcs_kernel *kernel, size_t m, size_t n, size_t count)
{
    sample good = draw_sample(3, m, n, DCS_BASIS_DFT, count);
    sample bad = draw_sample(3, m, n, DCS_BASIS_DFT, count);
    memset(good.a, 0, n * sizeof *good.a); /* so that y must begin with 0 */
    memset(bad.a, 0, n * sizeof *bad.a);
    for (size_t c = 0; c < count; c++) {
        good.y[c * m] = bad.y[c * m] = 0;
    }
    bad.y[1] = NAN;
    bad.y[m + 2] = -INFINITY;
    bad.epsilon[2] = NAN;
    bad.epsilon[3] = -1;
    bad.epsilon[4] = INFINITY;
    bad.y[5 * m] = bad.epsilon[5] + 1;
    dcs_error error;
    dcs_bpdn *solver = NULL;
    assert_ok(dcs_bpdn_create_on(kernel, &solver, m, n, DCS_BASIS_DFT, NULL, &error));
    solve_sample(solver, &good);
    solve_sample(solver, &bad);
    for (size_t c = 0; c < 6; c++) {
        assert_int_equal(bad.info[c].status, c < 5 ? DCS_BPDN_INVALID : DCS_BPDN_INFEASIBLE);
        assert_near(length_of(n, bad.x + c * n), 0, 0);
    }
    assert_memory_equal(bad.x + 6 * n, good.x + 6 * n, (count - 6) * n * sizeof *good.x);
    measure_sample(solver, &bad);
    for (size_t c = 0; c < count; c++) {
        assert_int_equal(bad.info[c].status == DCS_BPDN_CERTIFIED, c >= 6);
    }
    assert_near(bad.distance[0], pow(length_of(n, bad.truth), 2), 1e-9);
    assert_near(bad.distance[5], bad.distance[0], 0);
    dcs_pool_release(&bad.pool);
    finish_with(solver, &good);
}

TEST(bad_problems_get_a_status_and_change_no_bit_of_the_others)
{
    dcs_error error;
    const dcs_kernel *picked = NULL;
    assert_ok(dcs_kernel_pick(&picked, &error));
    check_bad_neighbours(picked, 20, 100, 40);
    check_bad_neighbours(picked, 100, 420, 12);               /* on dgemm */
    check_bad_neighbours(&dcs_kernel_portable, 100, 420, 12); /* narrower than dgemm's registers */
}

TEST(a_matrix_that_is_not_finite_or_zero_gives_statuses)
{
    sample s = draw_sample(4, 5, 12, DCS_BASIS_DCT, 1);
    dcs_bpdn *solver = workspace_for(&s);
    const double entries[] = {NAN, INFINITY, 0};
    for (size_t i = 0; i < COUNT(entries); i++) {
        memset(s.a, 0, s.m * s.n * sizeof *s.a);
        s.a[7] = entries[i];
        solve_sample(solver, &s);
        assert_int_equal(s.info->status, i < 2 ? DCS_BPDN_INVALID : DCS_BPDN_INFEASIBLE);
        measure_sample(solver, &s);
        assert_int_equal(s.info->status, i < 2 ? DCS_BPDN_INVALID : DCS_BPDN_INFEASIBLE);
    }
    finish_with(solver, &s);
}

static void multiply(size_t count, double *values, int exponent)
{
    for (size_t i = 0; i < count; i++) {
        values[i] = ldexp(values[i], exponent);
    }
}

TEST(no_scale_of_the_data_is_too_large_or_small)
{
    const int exponents[][2] = {{1000, 1000}, {-1000, -1000}, {0, 1000}, {900, 0}, {-900, 60}};
    sample plain = draw_sample(5, 8, 21, DCS_BASIS_DFT, 12);
    dcs_bpdn *solver = workspace_for(&plain);
    solve_sample(solver, &plain);
    for (size_t e = 0; e < COUNT(exponents); e++) {
        sample s = draw_sample(5, 8, 21, DCS_BASIS_DFT, 12);
        multiply(s.m * s.n, s.a, exponents[e][0]);
        multiply(s.count * s.m, s.y, exponents[e][1]);
        multiply(s.count, s.epsilon, exponents[e][1]);
        solve_sample(solver, &s);
        multiply(s.count * s.n, s.x, exponents[e][0] - exponents[e][1]);
        for (size_t j = 0; j < s.count * s.n; j++) {
            assert_near(s.x[j], plain.x[j], 0); /* powers of two change no digit */
        }
        dcs_pool_release(&s.pool);
    }
    multiply(plain.m * plain.n, plain.a, -600);
    multiply(plain.m, plain.y, 600);
    solve_sample(solver, &plain);
    assert_int_equal(plain.info->status, DCS_BPDN_INVALID); /* x would overflow */
    multiply(plain.m * plain.n, plain.a, 1200);
    multiply(plain.m, plain.y, -1200);
    solve_sample(solver, &plain);
    assert_int_equal(plain.info->status, DCS_BPDN_INVALID); /* and now underflow */
    finish_with(solver, &plain);
}

TEST(the_iteration_limit_is_kept_and_reported)
{
    dcs_error error;
    sample s = draw_sample(6, 20, 100, DCS_BASIS_DFT, 20);
    dcs_bpdn *solver = workspace_for(&s);
    for (int limit = 1; limit < 14; limit += 3) {
        assert_ok(dcs_bpdn_set_max_iterations(solver, limit, &error));
        solve_sample(solver, &s);
        for (size_t c = 0; c < s.count; c++) {
            assert_in_range(s.info[c].iterations, 0, limit);
            assert_int_equal(s.info[c].status == DCS_BPDN_UNCONVERGED, s.info[c].gap > 1e-6);
        }
        assert_int_equal(s.info->status, DCS_BPDN_UNCONVERGED);
        s.info->status = DCS_BPDN_CERTIFIED; /* it is still feasible, and its gap is true */
        check_certificate(&s, 0, 1);
        measure_sample(solver, &s);
        assert_int_equal(s.info->status, DCS_BPDN_UNCONVERGED);
    }
    finish_with(solver, &s);
}

TEST(bits_depend_neither_on_the_past_nor_on_alignment)
{
    dcs_error error;
    sample s = draw_sample(7, 19, 100, DCS_BASIS_DFT, 30);
    sample other = draw_sample(8, 19, 100, DCS_BASIS_DFT, 31);
    dcs_bpdn *fresh = workspace_for(&s), *used = workspace_for(&s);
    measure_sample(fresh, &s);
    memcpy(other.a, other.a + s.n, s.n * sizeof *s.a); /* another rank, and infeasible problems */
    solve_sample(used, &other);
    measure_sample(used, &other);
    double *a = other.x + 1, *y = other.y + 1, *truth = other.dual + 3;
    memcpy(a, s.a, s.m * s.n * sizeof *a);
    memcpy(y, s.y, s.count * s.m * sizeof *y);
    memcpy(truth, s.truth, s.n * sizeof *truth);
    assert_ok(dcs_bpdn_factor(used, a, &error));
    assert_ok(dcs_bpdn_distances(used, s.count, NULL, y, s.epsilon, truth, other.distance,
                                 other.info, &error));
    assert_memory_equal(other.distance, s.distance, s.count * sizeof *s.distance);
    assert_memory_equal(other.info, s.info, s.count * sizeof *s.info);
    finish_with(fresh, &s);
    finish_with(used, &other);
}

/* cmocka's assertions belong to the main thread, so a failure here shows as a wrong x. */
static void *solve_in_thread(void *argument)
{
    sample *s = argument;
    dcs_bpdn *solver = NULL;
    if (dcs_bpdn_create(&solver, s->m, s->n, s->basis, NULL, NULL) == DCS_OK &&
        dcs_bpdn_factor(solver, s->a, NULL) == DCS_OK) {
        dcs_bpdn_solve(solver, s->count, s->y, s->epsilon, s->x, s->info, NULL);
    }
    dcs_bpdn_destroy(solver);
    return NULL;
}

TEST(workspaces_in_separate_threads_do_not_disturb_each_other)
{
    sample samples[4];
    pthread_t threads[4];
    for (uint32_t t = 0; t < 4; t++) {
        samples[t] = draw_sample(t, 20, 131, DCS_BASIS_DFT, 200);
    }
    for (size_t t = 0; t < 4; t++) {
        assert_int_equal(pthread_create(threads + t, NULL, solve_in_thread, samples + t), 0);
    }
    for (uint32_t t = 0; t < 4; t++) {
        assert_int_equal(pthread_join(threads[t], NULL), 0);
        sample alone = draw_sample(t, 20, 131, DCS_BASIS_DFT, 200);
        dcs_bpdn *solver = workspace_for(&alone);
        solve_sample(solver, &alone);
        assert_memory_equal(samples[t].x, alone.x, alone.count * alone.n * sizeof *alone.x);
        dcs_pool_release(&samples[t].pool);
        finish_with(solver, &alone);
    }
}

TEST(bad_arguments_are_refused)
{
    dcs_error error;
    dcs_bpdn *solver = NULL;
    dcs_bpdn_info info;
    double one = 1, x = 0;
    assert_refused(dcs_bpdn_create(NULL, 1, 1, DCS_BASIS_DFT, NULL, &error), "NULL");
    assert_refused(dcs_bpdn_create(&solver, 0, 1, DCS_BASIS_DFT, NULL, &error), "0×1");
    assert_refused(dcs_bpdn_create(&solver, 2, SIZE_MAX, DCS_BASIS_DFT, NULL, &error), "sides");
    assert_refused(dcs_bpdn_create(&solver, 1, 1, DCS_BASIS_MATRIX, &x, &error), "orthonormal");
    assert_null(solver);
    assert_ok(dcs_bpdn_create(&solver, 1, 1, DCS_BASIS_MATRIX, &one, &error));
    assert_refused(dcs_bpdn_set_tolerance(solver, NAN, &error), "tolerance");
    assert_refused(dcs_bpdn_set_tolerance(solver, 0, &error), "tolerance");
    assert_refused(dcs_bpdn_set_max_iterations(solver, 0, &error), "max_iterations");
    assert_refused(dcs_bpdn_solve(solver, 1, &one, &one, &x, &info, &error), "dcs_bpdn_factor");
    assert_refused(dcs_bpdn_factor(solver, NULL, &error), "NULL");
    assert_ok(dcs_bpdn_factor(solver, &one, &error));
    assert_refused(dcs_bpdn_solve(solver, 1, &one, &one, NULL, &info, &error), "NULL");
    assert_ok(dcs_bpdn_solve(solver, 0, NULL, NULL, NULL, NULL, &error));
    dcs_bpdn_destroy(solver);
    dcs_bpdn_destroy(NULL);
}

TEST(the_environment_picks_the_kernel)
{
    dcs_error error;
    dcs_bpdn *solver = NULL;
    const char *name = NULL;
    assert_int_equal(setenv("DCSMC_KERNEL", "sse9", 1), 0);
    assert_refused(dcs_bpdn_create(&solver, 2, 3, DCS_BASIS_DFT, NULL, &error), "'sse9'");
    assert_refused(dcs_bpdn_pick_kernel(&name, &error), "DCSMC_KERNEL");
    assert_int_equal(setenv("DCSMC_KERNEL", "portable", 1), 0);
    assert_ok(dcs_bpdn_create(&solver, 2, 3, DCS_BASIS_DFT, NULL, &error));
    assert_string_equal(dcs_bpdn_kernel(solver), "portable");
    dcs_bpdn_destroy(solver);
}

TEST(the_estimate_of_memory_is_a_close_upper_bound)
{
#if defined(__GLIBC__) && __GLIBC_MINOR__ >= 33
    const size_t shapes[][2] = {{1, 1}, {20, 100}, {300, 300}, {900, 40}, {3, 50021}, {500, 10007}};
    for (size_t i = 0; i < COUNT(shapes); i++) {
        const struct mallinfo2 before = mallinfo2();
        dcs_bpdn *solver = workspace_for(&(sample){.m = shapes[i][0], .n = shapes[i][1]});
        const struct mallinfo2 after = mallinfo2();
        dcs_bpdn_destroy(solver);
        const size_t taken = after.uordblks + after.hblkhd - before.uordblks - before.hblkhd;
        if (taken == 0) {
            skip_because("a sanitizer's allocator keeps no count of its bytes");
        }
        const double estimate = dcs_bpdn_bytes(shapes[i][0], shapes[i][1], DCS_BASIS_DFT);
        assert_at_most((double)taken, estimate);
        assert_at_most(estimate, 3 * (double)taken + 1e6);
    }
#else
    skip_because("this C library has no mallinfo2");
#endif
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_identity_gives_the_soft_threshold),
        cmocka_unit_test(one_measurement_goes_to_the_strongest_coefficient),
        cmocka_unit_test(bad_problems_get_a_status_and_change_no_bit_of_the_others),
        cmocka_unit_test(a_matrix_that_is_not_finite_or_zero_gives_statuses),
        cmocka_unit_test(no_scale_of_the_data_is_too_large_or_small),
        cmocka_unit_test(the_iteration_limit_is_kept_and_reported),
        cmocka_unit_test(bits_depend_neither_on_the_past_nor_on_alignment),
        cmocka_unit_test(workspaces_in_separate_threads_do_not_disturb_each_other),
        cmocka_unit_test(bad_arguments_are_refused),
        cmocka_unit_test(the_estimate_of_memory_is_a_close_upper_bound),
        cmocka_unit_test(the_environment_picks_the_kernel),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
