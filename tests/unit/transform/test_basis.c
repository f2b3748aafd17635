#include "transform/basis.h"

#include "refusal.h"

enum { LONGEST = 1009 };

/* Entry j of the k-th basis vector, from its definition. */
static double entry(dcs_basis basis, size_t n, size_t j, size_t k)
{
    const double length = (double)n, at = (double)j;
    if (basis == DCS_BASIS_IDENTITY) {
        return j == k;
    }
    if (k == 0) {
        return 1 / sqrt(length);
    }
    if (basis == DCS_BASIS_DCT) {
        return sqrt(2 / length) * cos(M_PI * (at + 0.5) * (double)k / length);
    }
    const size_t frequency = (k + 1) / 2;
    const double angle = 2 * M_PI * (double)frequency * at / length;
    return sqrt((2 * frequency == n ? 1 : 2) / length) * (k % 2 == 1 ? cos(angle) : sin(angle));
}

static double coefficient(dcs_basis basis, size_t n, const double *x, size_t k)
{
    double sum = 0;
    for (size_t j = 0; j < n; j++) {
        sum += entry(basis, n, j, k) * x[j];
    }
    return sum;
}

/* `defined_as` gives the vectors that the transform should have. */
static void check_transform(dcs_basis basis, size_t n, const double *matrix, dcs_basis defined_as)
{
    dcs_error error;
    dcs_pool pool = {0};
    dcs_transform *transform = NULL;
    assert_ok(dcs_transform_create(&transform, basis, n, matrix, &pool, &error));
    double x[2 * LONGEST], theta[2 * LONGEST], back[LONGEST];
    for (size_t j = 0; j < 2 * n; j++) {
        x[j] = cos((double)(j * j));
    }
    dcs_analyse(transform, 2, x, theta);
    dcs_synthesise(transform, theta, back);
    for (size_t k = 0; k < n; k++) {
        assert_near(theta[n + k], coefficient(defined_as, n, x + n, k), 1e-11);
        assert_near(back[k], x[k], 1e-13);
    }
    dcs_pool_release(&pool);
}

TEST(transforms_match_their_definitions)
{
    /* Either side of the longest tabulated length; every radix; primes, and twice a prime. */
    const size_t lengths[] = {1, 2, 3, 4, 11, 97, 100, 128, 129, 135, 256, 262, 490, 1000, LONGEST};
    for (size_t i = 0; i < COUNT(lengths); i++) {
        for (dcs_basis basis = DCS_BASIS_DFT; basis <= DCS_BASIS_IDENTITY; basis++) {
            check_transform(basis, lengths[i], NULL, basis);
        }
    }
}

TEST(many_signals_at_once_match_the_definitions)
{
    enum { MOST = 129 };
    static double x[MOST * MOST], theta[MOST * MOST];
    for (size_t j = 0; j < COUNT(x); j++) {
        x[j] = cos((double)(j * j));
    }
    const size_t sizes[][2] = {{33, 33}, {34, 34}, {40, 41}, {97, 50}, {128, 128}, {MOST, 40}};
    for (size_t s = 0; s < COUNT(sizes); s++) {
        const size_t n = sizes[s][0], count = sizes[s][1];
        for (dcs_basis basis = DCS_BASIS_DFT; basis <= DCS_BASIS_DCT; basis++) {
            dcs_error error;
            dcs_pool pool = {0};
            dcs_transform *transform = NULL;
            assert_ok(dcs_transform_create(&transform, basis, n, NULL, &pool, &error));
            dcs_analyse(transform, count, x, theta);
            for (size_t at = 0; at < count * n; at++) {
                assert_near(theta[at], coefficient(basis, n, x + at / n * n, at % n), 1e-11);
            }
            dcs_pool_release(&pool);
        }
    }
}

enum { N = 9 };

static void fill_cosines(double matrix[N][N])
{
    for (size_t j = 0; j < N; j++) {
        for (size_t k = 0; k < N; k++) {
            matrix[j][k] = entry(DCS_BASIS_DCT, N, j, k);
        }
    }
}

TEST(a_matrix_holds_the_basis_in_its_columns)
{
    double matrix[N][N];
    fill_cosines(matrix);
    check_transform(DCS_BASIS_MATRIX, N, &matrix[0][0], DCS_BASIS_DCT);
}

static void check_bad_basis(dcs_basis basis, const double *matrix, const char *cause)
{
    dcs_error error;
    dcs_pool pool = {0};
    dcs_transform *transform = NULL;
    assert_refused(dcs_transform_create(&transform, basis, N, matrix, &pool, &error), cause);
    dcs_pool_release(&pool);
}

TEST(any_wrong_entry_of_a_matrix_is_refused)
{
    double matrix[N][N];
    for (size_t at = 0; at < (size_t)N * N; at++) {
        fill_cosines(matrix);
        matrix[at / N][at % N] += at % 2 == 0 ? 1e-4 : NAN;
        check_bad_basis(DCS_BASIS_MATRIX, &matrix[0][0], "not orthonormal");
    }
}

TEST(a_basis_and_a_matrix_that_do_not_go_together_are_refused)
{
    double matrix[N][N];
    fill_cosines(matrix);
    check_bad_basis(DCS_BASIS_MATRIX, NULL, "DCS_BASIS_MATRIX");
    check_bad_basis(DCS_BASIS_DCT, &matrix[0][0], "DCS_BASIS_MATRIX");
    check_bad_basis((dcs_basis)7, NULL, "number 7");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(transforms_match_their_definitions),
        cmocka_unit_test(many_signals_at_once_match_the_definitions),
        cmocka_unit_test(a_matrix_holds_the_basis_in_its_columns),
        cmocka_unit_test(any_wrong_entry_of_a_matrix_is_refused),
        cmocka_unit_test(a_basis_and_a_matrix_that_do_not_go_together_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
