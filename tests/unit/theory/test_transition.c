#include "check.h"

#include "theory/transition.h"

TEST(the_curve_has_the_published_values)
{
    static const struct {
        size_t m;
        double single, paired; /* K/M at N = 1000 */
    } cases[] = {{100, 0.189, 0.264}, {250, 0.267, 0.346}, {500, 0.386, 0.458}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const size_t m = cases[i].m;
        assert_near(dcs_transition_sparsity(1000, m, false) / (double)m, cases[i].single, 5e-4);
        assert_near(dcs_transition_sparsity(1000, m, true) / (double)m, cases[i].paired, 5e-4);
    }
}

TEST(the_curve_rises_below_m_and_ends_at_n)
{
    double before = 0;
    for (size_t m = 1; m < 100000; m += m / 8 + 1) {
        const double k = dcs_transition_sparsity(100000, m, false);
        assert_true(before < k && k < dcs_transition_sparsity(100000, m, true) && k < (double)m);
        before = k;
    }
    assert_near(dcs_transition_sparsity(100, 100, false), 100, 0);
    assert_near(dcs_transition_sparsity(100, 150, true), 100, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_curve_has_the_published_values),
        cmocka_unit_test(the_curve_rises_below_m_and_ends_at_n),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
