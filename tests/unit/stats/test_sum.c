#include "check.h"

#include "base/random.h"
#include "stats/sum.h"

enum { TERMS = 4000 };

static void draw_terms(uint32_t trial, double scale, double decades, double *terms)
{
    for (size_t i = 0; i < TERMS; i++) {
        terms[i] = scale * pow(10, -decades * dcs_uniform_at((dcs_draws){.trial = trial}, 0, i));
    }
}

TEST(no_order_or_grouping_changes_a_bit)
{
    static double terms[TERMS];
    static uint32_t order[TERMS];
    for (uint32_t trial = 0; trial < 60; trial++) {
        draw_terms(trial, 1e30, trial * 2.0, terms);
        dcs_stream stream;
        dcs_draw_order(dcs_stream_open(&stream, (dcs_draws){.trial = trial}, DCS_DRAW_REPORTERS),
                       TERMS, TERMS, order);
        dcs_sum straight = {0}, merged = {0}, parts[500] = {{0}};
        const size_t groups = 1 + trial * trial % 500;
        for (size_t i = 0; i < TERMS; i++) {
            dcs_sum_add(&straight, terms[i]);
            dcs_sum_add(&parts[i % groups], terms[order[i]]);
        }
        for (size_t g = 0; g < COUNT(parts); g++) {
            dcs_sum_merge(&merged, &parts[g]);
        }
        assert_memory_equal(&straight, &merged, sizeof merged);
    }
}

TEST(sums_are_accurate_at_every_scale)
{
    static double terms[TERMS];
    for (int exponent = -280; exponent <= 300; exponent += 7) {
        draw_terms(1, pow(10, exponent), 12, terms);
        dcs_sum sum = {0};
        double total = 0, lost = 0; /* Kahan's */
        for (size_t i = 0; i < TERMS; i++) {
            dcs_sum_add(&sum, terms[i]);
            const double term = terms[i] - lost, next = total + term;
            lost = (next - total) - term;
            total = next;
        }
        assert_near(dcs_sum_value(&sum) / total, 1, 5e-16);
    }
}

TEST(the_most_terms_fit)
{
    const double term = nextafter(0x1p13, 0); /* all ones, at the top of a bin */
    dcs_sum sum = {0};
    dcs_sum_add(&sum, 0);
    assert_near(dcs_sum_value(&sum), 0, 0);
    dcs_sum_add(&sum, term);
    for (int doubling = 0; doubling < 32; doubling++) {
        const dcs_sum copy = sum;
        dcs_sum_merge(&sum, &copy);
    }
    assert_near(dcs_sum_value(&sum), term * 0x1p32, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_order_or_grouping_changes_a_bit),
        cmocka_unit_test(sums_are_accurate_at_every_scale),
        cmocka_unit_test(the_most_terms_fit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
