#include "check.h"

#include "network/erasures.h"

enum { PACKETS = 4, PATTERNS = 1 << PACKETS, DRAWS = 200000 };

static void check_law(double p)
{
    double seen[PATTERNS] = {0};
    for (uint32_t trial = 0; trial < DRAWS; trial++) {
        dcs_erasure_draw numbers[PACKETS];
        bool arrived[PACKETS];
        dcs_draw_erasures((dcs_draws){.seed = 1, .trial = trial}, DCS_DRAW_HEAD_ERASURES, PACKETS,
                          numbers);
        const size_t count = dcs_arrivals(numbers, p, PACKETS, arrived);
        unsigned pattern = 0;
        for (unsigned i = 0; i < PACKETS; i++) {
            pattern |= (unsigned)arrived[i] << i;
        }
        assert_int_equal(count, __builtin_popcount(pattern));
        seen[pattern]++;
    }
    assert_near(seen[0], 0, 0);
    for (unsigned pattern = 1; pattern < PATTERNS; pattern++) {
        const int count = __builtin_popcount(pattern);
        const double chance = pow(1 - p, count) * pow(p, PACKETS - count) / (1 - pow(p, PACKETS));
        /* One count more, for patterns too rare for the normal approximation. */
        assert_near(seen[pattern], DRAWS * chance, 4 * sqrt(DRAWS * chance * (1 - chance)) + 1);
    }
}

TEST(every_pattern_has_its_conditional_probability)
{
    const double ps[] = {0, 0.2, 0.8, 0.999999};
    for (size_t i = 0; i < COUNT(ps); i++) {
        check_law(ps[i]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_pattern_has_its_conditional_probability),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
