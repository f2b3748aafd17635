#include <stdlib.h>

#include "refusal.h"
#include "text/list.h"

static const dcs_bounds whole = {.most = 1e6, .whole = true};
static const dcs_bounds real = {.most = 1e60};
static const dcs_bounds probability = {.most = 1, .below = true};

static dcs_pool pool;
static dcs_error error;
static dcs_list list;

static dcs_code parse(const char *text, dcs_bounds bounds)
{
    return dcs_list_parse(&pool, text, bounds, &list, &error);
}

static void assert_list(const char *text, dcs_bounds bounds, const double *values, size_t count)
{
    assert_ok(parse(text, bounds));
    assert_int_equal(list.count, count);
    assert_memory_equal(list.values, values, count * sizeof *values);
}

#define assert_values(text, bounds, ...)                                                           \
    assert_list(text, bounds, (double[]){__VA_ARGS__}, COUNT(((double[]){__VA_ARGS__})))

TEST(any_separator_bracket_or_quote)
{
    static const char *const forms[] = {
        "0, 0.1, 0.2",  "0,0.1,0.2",       "0 0.1\t0.2",          "[0, 0.1, 0.2]", "[0; 0.1; 0.2]",
        "(0, .1, .2,)", "{ 0 1e-1 2E-1 }", "'0', \"0.1\", “0.2”", "0 : 0.1 : 0.2", "[0:0.1:0.2]"};
    for (size_t i = 0; i < COUNT(forms); i++) {
        assert_values(forms[i], probability, 0, 0.1, 0.2);
    }
}

TEST(values_are_sorted_and_merged)
{
    assert_values("5, 3, 1:3, 5.0, 4:-2:0", whole, 0, 1, 2, 3, 4, 5);
}

TEST(ranges_hold_the_decimals_that_are_meant)
{
    assert_values("0:0.05:0.5", probability, 0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45,
                  0.5);
    assert_values("0:0.3:0.99", probability, 0, 0.3, 0.6, 0.9);
    assert_values("1e-30:1e-30:3e-30", real, 1e-30, 2e-30, 3e-30);
    assert_values("5:5:5, 7:7, 0:0", whole, 0, 5, 7);
}

TEST(commas_without_spaces_split_where_nothing_else_can_be_meant)
{
    assert_values("1,5", whole, 1, 5);
    assert_values("0,100,200", whole, 0, 100, 200);
    assert_values("1,2,5", real, 1, 2, 5);
    assert_values("2.5,5", real, 2.5, 5);
    assert_values("0,1e-3,1e-2", probability, 0, 1e-3, 1e-2);
    assert_values("5,10", real, 5, 10);
    assert_true(dcs_list_reads_as_one("5,10", real));
    assert_true(dcs_list_reads_as_one("1,500", whole));
    assert_false(dcs_list_reads_as_one("1,5", whole));
    assert_false(dcs_list_reads_as_one("1, 500", whole));
}

TEST(commas_that_may_be_decimal_are_refused)
{
    assert_refused(parse("0,5", probability), "write 0.5 for one number, or '0, 5'");
    assert_refused(parse("0:0,05:0,5", probability), "write 0.05 for one");
    assert_refused(parse("0,5e-2", probability), "ambiguous");
    assert_refused(parse("7,5", real), "ambiguous");
    assert_refused(parse("1,5 2,5", real), "ambiguous");
    assert_refused(parse("[1,5; 2,5]", real), "ambiguous");
    assert_refused(parse("500, 1,500", whole), "write 1500 for one");
    assert_refused(parse("1,000", whole), "thousands");
    assert_refused(parse("1 000", whole), "thousands");
    assert_refused(parse("1.000", whole), "thousands");
}

TEST(wrong_ranges_get_their_cause)
{
    static const char *const cases[][2] = {{"0:450:10", "step in the middle"},
                                           {"10:100:10", "step in the middle"},
                                           {"10:1", "does not lead from 10 to 1"},
                                           {"0:0:5", "step of 0"},
                                           {"0:0.5:5", "fraction"},
                                           {"1-10", "start:stop"},
                                           {"1..10", "start:stop"},
                                           {"1:", "not a range"},
                                           {"1:2:3:4", "not a range"},
                                           {"[]", "empty"},
                                           {"-1", "negative"},
                                           {"a", "not a number"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_refused(parse(cases[i][0], whole), cases[i][1]);
    }
    assert_refused(parse("0:0.5", probability), "in steps of 1");
    assert_refused(parse("0:0.1:1", probability), "1 is too large");
}

TEST(huge_ranges_are_refused_before_they_are_expanded)
{
    assert_refused(parse("0:1e12", whole), "1e12 is too large");
    assert_refused(parse("0:1e-12:0.5", probability), "500000000001 values");
    assert_refused(parse("0:1e-300:0.5", probability), "over 17 digits");
    assert_refused(parse("0:1e6 0:1e6", whole), "over the limit of 2000000");
}

TEST(even_steps_print_as_ranges)
{
    assert_ok(parse("1 2 3 4 5 10 20 30 40 41 42", whole));
    assert_string_equal(dcs_list_print(&pool, list), "1:5, 10:10:40, 41, 42");
    assert_ok(parse("0.1 0.2 0.3 0.4", real));
    assert_string_equal(dcs_list_print(&pool, list), "0.1:0.1:0.4");
}

TEST(random_ranges_equal_their_values_written_out)
{
    dcs_stream stream;
    gsl_rng *rng = seeded(&stream, 4);
    for (int trial = 0; trial < 500; trial++) {
        const unsigned long start = gsl_rng_uniform_int(rng, 100000),
                            step = 1 + gsl_rng_uniform_int(rng, 999),
                            steps = 1 + gsl_rng_uniform_int(rng, 30);
        const int e = (int)gsl_rng_uniform_int(rng, 60) - 40;
        double values[31];
        for (unsigned long k = 0; k <= steps; k++) {
            values[k] = strtod(dcs_pool_print(&pool, "%lue%d", start + k * step, e), NULL);
        }
        const char *text = dcs_pool_print(&pool, "%lue%d:%lue%d:%lue%d", start, e, step, e,
                                          start + steps * step, e);
        assert_list(text, real, values, steps + 1);
    }
}

TEST(random_lists_survive_printing)
{
    dcs_stream stream;
    gsl_rng *rng = seeded(&stream, 5);
    for (int trial = 0; trial < 500; trial++) {
        char text[1024] = "";
        for (int i = 0; i < 25; i++) {
            APPEND(text, trial % 2 ? "%.17g " : "%.3g ",
                   0.1 * (double)gsl_rng_uniform_int(rng, 30));
        }
        assert_ok(parse(text, real));
        assert_list(dcs_list_print(&pool, list), real, list.values, list.count);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_separator_bracket_or_quote),
        cmocka_unit_test(values_are_sorted_and_merged),
        cmocka_unit_test(ranges_hold_the_decimals_that_are_meant),
        cmocka_unit_test(commas_without_spaces_split_where_nothing_else_can_be_meant),
        cmocka_unit_test(commas_that_may_be_decimal_are_refused),
        cmocka_unit_test(wrong_ranges_get_their_cause),
        cmocka_unit_test(huge_ranges_are_refused_before_they_are_expanded),
        cmocka_unit_test(even_steps_print_as_ranges),
        cmocka_unit_test(random_ranges_equal_their_values_written_out),
        cmocka_unit_test(random_lists_survive_printing),
    };
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    dcs_pool_release(&pool);
    return failures;
}
