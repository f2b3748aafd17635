#include <float.h>
#include <stdlib.h>

#include "refusal.h"
#include "text/number.h"

TEST(reals_in_every_spelling)
{
    static const struct {
        const char *text;
        double value;
    } cases[] = {{"0.15", 0.15},
                 {".5", 0.5},
                 {"5.", 5},
                 {" +1E-6\t", 1e-6},
                 {"\u22122.5", -2.5},
                 {"1_000.000_1", 1000.0001},
                 {"\u00A07", 7},
                 {"0e999999999999", 0},
                 {"1e-999", 0},
                 {"9007199254740993", 9007199254740992.0},
                 {"1.7976931348623157e308", DBL_MAX}};
    dcs_error error;
    for (size_t i = 0; i < COUNT(cases); i++) {
        double value = NAN;
        assert_ok(dcs_parse_real(cases[i].text, &value, &error));
        assert_near(value, cases[i].value, 0);
    }
    double zero = NAN;
    assert_ok(dcs_parse_real("-0", &zero, &error));
    assert_false(signbit(zero));
}

TEST(what_is_not_a_real_gets_its_cause)
{
    static const char *const cases[][2] = {
        {"", "missing"},          {"nan", "not a number"},  {"inf", "not a number"},
        {"-", "not a number"},    {".", "not a number"},    {"1e999", "too large"},
        {"20%", "fraction, 0.2"}, {"0,5", "decimal point"}, {"1 000", "thousands"},
        {"1.2.3", "thousands"},   {"20 dB", "'dB'"},        {"0x10", "'x10'"},
        {"1/3", "arithmetic"},    {"1__0", "'__0'"},        {"1e", "'e'"}};
    dcs_error error;
    for (size_t i = 0; i < COUNT(cases); i++) {
        double value = 0;
        assert_refused(dcs_parse_real(cases[i][0], &value, &error), cases[i][1]);
    }
}

TEST(counts_are_exact)
{
    static const struct {
        const char *text;
        uint64_t value;
    } cases[] = {{"1e6", 1000000},
                 {"1_000_000", 1000000},
                 {"1.5E+3", 1500},
                 {"20.0", 20},
                 {"0", 0},
                 {"9007199254740993", UINT64_C(9007199254740993)},
                 {"18446744073709551615", UINT64_MAX}};
    dcs_error error;
    uint64_t value = 0;
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_ok(dcs_parse_count(cases[i].text, &value, &error));
        assert_int_equal(value, cases[i].value);
    }
    assert_refused(dcs_parse_count("18446744073709551616", &value, &error), "too large");
    assert_refused(dcs_parse_count("1e99999999", &value, &error), "too large");
    assert_refused(dcs_parse_count("-1", &value, &error), "negative");
    assert_refused(dcs_parse_count("1.0000000000000000001", &value, &error), "fraction");
    assert_refused(dcs_parse_count("10.000", &value, &error), "thousands");
    assert_refused(dcs_parse_count("10,000", &value, &error), "thousands");
}

TEST(durations_follow_slurm)
{
    static const struct {
        const char *text;
        double seconds;
    } cases[] = {{"5", 300},         {"5:30", 330},           {"1:02:03", 3723},
                 {"2-3", 183600},    {"2-3:04", 183840},      {"2-03:04:05", 183845},
                 {"90s", 90},        {"0.5s", 0.5},           {"2m", 120},
                 {"1.5H", 5400},     {"1d", 86400},           {"0", INFINITY},
                 {"0:00", INFINITY}, {"UNLIMITED", INFINITY}, {"infinite", INFINITY}};
    static const char *const wrong[] = {
        "", "1.5", "-5", "-1s", "5:", "1:2:3:4", "1-2-3", "1w", "s"};
    dcs_error error;
    double seconds = 0;
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_ok(dcs_parse_duration(cases[i].text, &seconds, &error));
        assert_true(seconds == cases[i].seconds);
    }
    for (size_t i = 0; i < COUNT(wrong); i++) {
        assert_refused(dcs_parse_duration(wrong[i], &seconds, &error), "not a time");
    }
}

TEST(reals_print_as_people_write_them)
{
    static const char *const texts[] = {
        "0", "0.1", "-2.5", "1000000", "1e9", "1e-6", "0.0001", "1e60", "0.30000000000000004"};
    for (size_t i = 0; i < COUNT(texts); i++) {
        assert_string_equal(dcs_format_real(strtod(texts[i], NULL)).text, texts[i]);
    }
}

TEST(random_decimals_agree_with_strtod)
{
    dcs_stream stream;
    gsl_rng *rng = seeded(&stream, 1);
    for (int i = 0; i < 20000; i++) {
        char text[64];
        snprintf(text, sizeof text, "%lu.%lue%d", gsl_rng_get(rng) >> gsl_rng_uniform_int(rng, 32),
                 gsl_rng_get(rng) >> gsl_rng_uniform_int(rng, 32),
                 (int)gsl_rng_uniform_int(rng, 61) - 30);
        double value = NAN;
        assert_true(dcs_scan_real(text, '.', &value));
        assert_near(value, strtod(text, NULL), 0);
    }
}

TEST(random_doubles_survive_printing)
{
    dcs_stream stream;
    gsl_rng *rng = seeded(&stream, 2);
    for (int i = 0; i < 20000; i++) {
        const double fraction = gsl_rng_uniform(rng) + 0x1p-32 * gsl_rng_uniform(rng) - 0.5;
        const double value = ldexp(fraction, (int)gsl_rng_uniform_int(rng, 2090) - 1066);
        assert_near(strtod(dcs_format_real(value).text, NULL), value, 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reals_in_every_spelling),
        cmocka_unit_test(what_is_not_a_real_gets_its_cause),
        cmocka_unit_test(counts_are_exact),
        cmocka_unit_test(durations_follow_slurm),
        cmocka_unit_test(reals_print_as_people_write_them),
        cmocka_unit_test(random_decimals_agree_with_strtod),
        cmocka_unit_test(random_doubles_survive_printing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
