#include "check.h"

#include <string.h>

#include "base/random.h"
#include "stats/ranges.h"

enum { TRIALS = 60 };

static void compare(const dcs_ranges *set, const bool *has)
{
    size_t size = 0, runs = 0;
    for (uint64_t first = 0; first < TRIALS; first++) {
        size += has[first];
        runs += has[first] && (first == 0 || !has[first - 1]);
        dcs_range gap = {first, first};
        while (gap.first < TRIALS && has[gap.first]) {
            gap.end = ++gap.first;
        }
        while (gap.end < TRIALS && !has[gap.end]) {
            gap.end++;
        }
        const dcs_range found = dcs_ranges_first_gap(set, (dcs_range){first, TRIALS});
        assert_int_equal(found.first, gap.first);
        assert_int_equal(found.end, gap.end);
    }
    assert_int_equal(dcs_ranges_size(set), size);
    assert_int_equal(set->count, runs);
}

TEST(ranges_behave_as_a_set_of_flags)
{
    for (uint32_t trial = 0; trial < 50; trial++) {
        dcs_pool pool = {0};
        dcs_ranges set = {0};
        bool has[TRIALS] = {false};
        dcs_stream stream;
        const gsl_rng *rng = dcs_stream_open(&stream, (dcs_draws){.trial = trial}, 0);
        for (int step = 0; step < 80; step++) {
            const uint64_t first = gsl_rng_uniform_int(rng, TRIALS - 3);
            const uint64_t length = gsl_rng_uniform_int(rng, 5);
            const bool overlaps = memchr(has + first, true, length) != NULL;
            assert_int_equal(dcs_ranges_add(&pool, &set, (dcs_range){first, first + length}, NULL),
                             overlaps ? DCS_BAD_INPUT : DCS_OK);
            memset(has + first, true, overlaps ? 0 : length);
            compare(&set, has);
        }
        dcs_pool_release(&pool);
    }
}

TEST(gaps_are_listed_with_their_ends)
{
    dcs_range items[] = {{0, 10}, {20, 40}, {41, 50}};
    const dcs_ranges set = {3, 3, items};
    char text[100];
    dcs_ranges_describe_gaps(&set, (dcs_range){0, 60}, text, sizeof text);
    assert_string_equal(text, "10-19, 40, 50-59");
    dcs_ranges_describe_gaps(&set, (dcs_range){0, 60}, text, 55);
    assert_string_equal(text, "10-19, ...");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ranges_behave_as_a_set_of_flags),
        cmocka_unit_test(gaps_are_listed_with_their_ends),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
