#include "check.h"

#include <gsl/gsl_randist.h>

#include "theory/formula.h"
#include "theory/paper.h"

static const dcs_mode PAPER_MODE = {0.9876883405951378, 4};
static const dcs_formula PAPER = {false, false, 100, 5, 3, 1, &PAPER_MODE};

static double paper_zeta(double p, size_t packets, double rounds)
{
    return dcs_formula_zeta(&PAPER, dcs_formula_sampling(&PAPER, p, packets),
                            dcs_formula_decay(&PAPER, rounds));
}

TEST(the_papers_setting_gives_the_reference_values)
{
    assert_near(dcs_reference_epsilon(100, 20, 0.01, 2), 1.3017451272, 5e-11);
    assert_near(dcs_line_rate(100, 10), 0.9876883406, 5e-11);
    assert_near(dcs_clustering_zeta(0.2, 5, 3), 1.18299951, 5e-9);
    assert_near(paper_zeta(0.5, 5, 300), 1.30036477, 5e-9);
    assert_near(dcs_formula_boundary(&PAPER, dcs_formula_sampling(&PAPER, 0, 5), 1.1), 362, 0);
}

TEST(the_edges_are_exact)
{
    assert_near(dcs_clustering_zeta(0, 5, 3), 1, 0);
    assert_near(dcs_clustering_zeta(0.999999, 1, 3), 1, 0);
    assert_near(paper_zeta(0, 100, 0), 1, 0);
    assert_near(dcs_line_rate(100, 100), 0, 0);
    assert_int_equal(dcs_line_delay(100, 49), 98);
    assert_int_equal(dcs_line_delay(100, 50), 99);
    /* Near p = 1 just one of the five clusters arrives. */
    assert_near(dcs_clustering_zeta(1 - 1e-15, 5, 3), sqrt(1 + 0.8 * 2), 1e-12);
}

TEST(exact_sampling_is_the_sum_over_the_truncated_binomial)
{
    const dcs_formula exact = {.exact = true, .nodes = 5000};
    const double ps[] = {1e-9, 0.05, 0.5, 0.9, 0.999999};
    const unsigned packets[] = {1, 2, 7, 100, 5000};
    for (size_t i = 0; i < COUNT(ps); i++) {
        for (size_t j = 0; j < COUNT(packets); j++) {
            double mass = 0, sum = 0;
            for (unsigned heard = 1; heard <= packets[j]; heard++) {
                const double chance = gsl_ran_binomial_pdf(packets[j] - heard, ps[i], packets[j]);
                mass += chance;
                sum += chance * (5000.0 - heard) / heard;
            }
            assert_near(dcs_formula_sampling(&exact, ps[i], packets[j]) / (sum / mass / 4999), 1,
                        1e-9);
        }
    }
    assert_near(dcs_formula_sampling(&exact, 0, 5000), 0, 0);
}

TEST(a_boundary_is_the_first_count_that_meets_the_target)
{
    for (size_t packets = 1; packets < 100; packets += 7) {
        const double sampling = dcs_formula_sampling(&PAPER, 0.3, packets);
        const double rounds = dcs_formula_boundary(&PAPER, sampling, 1.01);
        assert_at_most(paper_zeta(0.3, packets, rounds), 1.01);
        assert_true(paper_zeta(0.3, packets, rounds - 1) > 1.01);
    }
}

TEST(crossovers_are_found_or_absent)
{
    const double decays[] = {dcs_formula_decay(&PAPER, 300), dcs_formula_decay(&PAPER, 400),
                             dcs_formula_decay(&PAPER, 0), 0};
    double found[COUNT(decays)];
    dcs_formula_crossovers(&PAPER, 5, COUNT(decays), decays, found);
    assert_near(found[0], 0.28787, 5e-6);
    assert_near(found[1], 0.06604, 5e-6);
    assert_true(isnan(found[2]));
    assert_near(found[3], 0, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_papers_setting_gives_the_reference_values),
        cmocka_unit_test(the_edges_are_exact),
        cmocka_unit_test(exact_sampling_is_the_sum_over_the_truncated_binomial),
        cmocka_unit_test(a_boundary_is_the_first_count_that_meets_the_target),
        cmocka_unit_test(crossovers_are_found_or_absent),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
