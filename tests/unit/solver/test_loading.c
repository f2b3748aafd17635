/* One workspace, loaded with matrices of many heights, in the basis or not, warm or cold. */
#include <string.h>

#include "refusal.h"
#include "sample.h"
#include "transform/basis.h"

enum { N = 40, COUNT_EACH = 10 };

static const size_t HEIGHTS[] = {40, 3, 21, 1, 39, 8, 8, 9};

static dcs_bpdn *tallest_workspace(dcs_basis basis, dcs_bpdn_method method)
{
    dcs_error error;
    dcs_bpdn *solver = workspace_for(&(sample){.m = N, .n = N, .basis = basis});
    assert_ok(dcs_bpdn_set_method(solver, method, &error));
    return solver;
}

static void solve_loaded(dcs_bpdn *solver, sample *s)
{
    dcs_error error;
    assert_ok(dcs_bpdn_solve_with_dual(solver, s->count, s->y, s->epsilon, s->x, s->dual, s->info,
                                       &error));
}

TEST(fewer_rows_give_the_bits_of_a_workspace_made_for_them)
{
    dcs_error error;
    for (dcs_bpdn_method method = DCS_BPDN_AUTO; method <= DCS_BPDN_ADMM; method++) {
        dcs_bpdn *tall = tallest_workspace(DCS_BASIS_DFT, method);
        for (uint32_t i = 0; i < COUNT(HEIGHTS); i++) {
            sample s = draw_sample(i, HEIGHTS[i], N, DCS_BASIS_DFT, COUNT_EACH);
            sample own = draw_sample(i, HEIGHTS[i], N, DCS_BASIS_DFT, COUNT_EACH);
            dcs_bpdn *fitted = workspace_for(&own);
            assert_ok(dcs_bpdn_set_method(fitted, method, &error));
            solve_sample(fitted, &own);
            assert_ok(dcs_bpdn_load(tall, s.m, s.a, &error));
            solve_loaded(tall, &s);
            assert_memory_equal(s.x, own.x, s.count * N * sizeof *s.x);
            assert_memory_equal(s.dual, own.dual, s.count * s.m * sizeof *s.dual);
            dcs_bpdn_destroy(fitted);
            dcs_pool_release(&s.pool);
            dcs_pool_release(&own.pool);
        }
        assert_refused(dcs_bpdn_load(tall, N + 1, &(double){0}, &error), "41 rows");
        assert_refused(dcs_bpdn_load(tall, 0, &(double){0}, &error), "0 rows");
        dcs_bpdn_destroy(tall);
    }
}

TEST(a_dictionary_stands_for_its_matrix)
{
    dcs_error error;
    for (dcs_basis basis = DCS_BASIS_DFT; basis <= DCS_BASIS_IDENTITY; basis++) {
        sample s = draw_sample(1, 13, N, basis, COUNT_EACH);
        dcs_transform *transform = NULL;
        double psi[13 * N];
        assert_ok(dcs_transform_create(&transform, basis, N, NULL, &s.pool, &error));
        dcs_analyse(transform, s.m, s.a, psi);
        dcs_bpdn *solver = tallest_workspace(basis, DCS_BPDN_AUTO);
        assert_ok(dcs_bpdn_load_dictionary(solver, s.m, psi, &error));
        solve_loaded(solver, &s);
        for (size_t c = 0; c < s.count; c++) {
            check_certificate(&s, c, 1e-6);
        }
        dcs_bpdn_destroy(solver);
        dcs_pool_release(&s.pool);
    }
}

/* Solves one problem under a matrix that drifts, and returns the steps that it took. */
static int drift(dcs_bpdn *solver, double distances[COUNT_EACH])
{
    dcs_error error;
    sample s = draw_sample(2, 20, N, DCS_BASIS_DFT, 1);
    const double epsilon = 0.3 * length_of(s.m, s.y);
    int steps = 0;
    for (size_t c = 0; c < COUNT_EACH; c++) {
        for (size_t j = 0; j < s.m * N; j++) {
            s.a[j] += 1e-3 * sin((double)(j * j));
        }
        assert_ok(dcs_bpdn_load(solver, s.m - c / 8, s.a, &error));
        assert_ok(dcs_bpdn_distances(solver, 1, NULL, s.y, &epsilon, s.truth, distances + c, s.info,
                                     &error));
        assert_int_equal(s.info->status, DCS_BPDN_CERTIFIED);
        steps += s.info->iterations;
    }
    dcs_pool_release(&s.pool);
    return steps;
}

TEST(a_warm_start_outlives_the_matrix_until_it_is_set_again)
{
    double cold[COUNT_EACH], warm[COUNT_EACH], again[COUNT_EACH];
    dcs_bpdn *solver = tallest_workspace(DCS_BASIS_DFT, DCS_BPDN_AUTO);
    const int cold_steps = drift(solver, cold);
    dcs_bpdn_set_warm_start(solver, true);
    assert_at_most(drift(solver, warm), 0.7 * cold_steps);
    dcs_bpdn_set_warm_start(solver, true);
    drift(solver, again);
    assert_memory_equal(again, warm, sizeof warm);
    for (size_t c = 0; c < COUNT_EACH; c++) {
        assert_near(warm[c], cold[c], 1e-3 * cold[c]);
    }
    dcs_bpdn_destroy(solver);
}

TEST(every_solve_is_counted_once_under_its_method)
{
    dcs_error error;
    sample s = draw_sample(3, 20, N, DCS_BASIS_DFT, COUNT_EACH);
    for (size_t c = 0; c < s.count; c++) {
        s.epsilon[c] = (c == 0 ? 2 : 0.3) * length_of(s.m, s.y + c * s.m); /* the first is θ = 0 */
    }
    dcs_bpdn *solver = workspace_for(&s);
    measure_sample(solver, &s);
    dcs_solve_counts counts = dcs_bpdn_take_counts(solver);
    assert_int_equal(counts.newton, s.count - 1);
    assert_int_equal(counts.admm + counts.interior, 0);
    assert_ok(dcs_bpdn_set_method(solver, DCS_BPDN_ADMM, &error));
    measure_sample(solver, &s);
    counts = dcs_bpdn_take_counts(solver);
    assert_int_equal(counts.admm, s.count - 1);
    assert_int_equal(counts.newton + counts.interior, 0);
    assert_refused(dcs_bpdn_set_method(solver, (dcs_bpdn_method)2, &error), "method");
    dcs_bpdn_destroy(solver);
    dcs_pool_release(&s.pool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fewer_rows_give_the_bits_of_a_workspace_made_for_them),
        cmocka_unit_test(a_dictionary_stands_for_its_matrix),
        cmocka_unit_test(a_warm_start_outlives_the_matrix_until_it_is_set_again),
        cmocka_unit_test(every_solve_is_counted_once_under_its_method),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
