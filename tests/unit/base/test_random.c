#include "check.h"

#include "base/hash.h"
#include "base/pool.h"
#include "base/random.h"

/* The known answer that Random123 publishes for Philox4x32-10 with a zero key and counter. */
TEST(the_first_block_is_philox)
{
    const uint32_t expected[] = {0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8};
    dcs_stream stream;
    const gsl_rng *rng = dcs_stream_open(&stream, (dcs_draws){0}, DCS_DRAW_SIGNAL);
    for (size_t i = 0; i < COUNT(expected); i++) {
        assert_int_equal(gsl_rng_get(rng), expected[i]);
    }
}

TEST(every_part_of_the_key_changes_the_stream)
{
    const double values[] = {
        dcs_uniform_at((dcs_draws){1, 2, false}, DCS_DRAW_NOISE, 3),
        dcs_uniform_at((dcs_draws){1 + (UINT64_C(1) << 32), 2, false}, DCS_DRAW_NOISE, 3),
        dcs_uniform_at((dcs_draws){2, 2, false}, DCS_DRAW_NOISE, 3),
        dcs_uniform_at((dcs_draws){1, 3, false}, DCS_DRAW_NOISE, 3),
        dcs_uniform_at((dcs_draws){1, 2, true}, DCS_DRAW_NOISE, 3),
        dcs_uniform_at((dcs_draws){1, 2, false}, DCS_DRAW_MATRIX, 3),
        dcs_uniform_at((dcs_draws){1, 2, false}, DCS_DRAW_NOISE, 3 + (UINT64_C(1) << 40)),
    };
    for (size_t i = 0; i < COUNT(values); i++) {
        for (size_t j = 0; j < i; j++) {
            assert_true(fabs(values[i] - values[j]) > 0);
        }
    }
}

TEST(gaussians_have_their_moments)
{
    enum { N = 200000 };
    static double values[N];
    dcs_draw_gaussians((dcs_draws){.seed = 1}, DCS_DRAW_NOISE, 2, N, values);
    double sum = 0, squares = 0, fourths = 0;
    for (size_t i = 0; i < N; i++) {
        const double unit = values[i] / 2;
        sum += unit;
        squares += unit * unit;
        fourths += pow(unit, 4);
    }
    assert_near(sum / N, 0, 4 * sqrt(1.0 / N));
    assert_near(squares / N, 1, 4 * sqrt(2.0 / N));
    assert_near(fourths / N, 3, 4 * sqrt(96.0 / N));
}

TEST(ordered_samples_are_uniform)
{
    enum { NODES = 4, DRAWS = 60000 };
    double seen[NODES][NODES] = {{0}};
    for (uint32_t trial = 0; trial < DRAWS; trial++) {
        dcs_stream stream;
        uint32_t order[NODES];
        dcs_draw_order(dcs_stream_open(&stream, (dcs_draws){.trial = trial}, DCS_DRAW_REPORTERS),
                       NODES, 2, order);
        seen[order[0]][order[1]]++;
    }
    for (size_t i = 0; i < NODES; i++) {
        for (size_t j = 0; j < NODES; j++) {
            const double share = i == j ? 0 : 1.0 / 12;
            assert_near(seen[i][j] / DRAWS, share, 4 * sqrt(share * (1 - share) / DRAWS));
        }
    }
}

TEST(the_hash_is_fnv_1a)
{
    assert_int_equal(dcs_hash(DCS_HASH_START, "a", 1), UINT64_C(0xaf63dc4c8601ec8c));
}

TEST(a_pool_remembers_a_refusal)
{
    dcs_pool pool = {0};
    dcs_error error;
    assert_int_equal((uintptr_t)DCS_TAKE(&pool, char, 3) % 64, 0);
    assert_ok(dcs_pool_check(&pool, &error));
    assert_null(DCS_TAKE(&pool, double, SIZE_MAX / 4));
    assert_non_null(DCS_TAKE(&pool, double, 1));
    assert_int_equal(dcs_pool_check(&pool, &error), DCS_NO_MEMORY);
    dcs_pool_release(&pool);
}

TEST(a_batch_has_the_draws_of_its_positions)
{
    for (uint64_t batch = 0; batch < 200; batch++) {
        const dcs_draws draws = {batch * 0x9e3779b97f4a7c15, (uint32_t)(batch * 0x85ebca6b),
                                 batch % 2};
        uint64_t positions[DCS_BATCH_DRAWS];
        for (uint64_t i = 0; i < DCS_BATCH_DRAWS; i++) {
            positions[i] = (batch + i) * 0xd1342543de82ef95;
        }
        const double tie =
            dcs_uniform_at(draws, DCS_DRAW_LINKS, positions[batch % DCS_BATCH_DRAWS]);
        const double limits[] = {0, tie, nextafter(tie, 1), 0.2, 1};
        for (size_t at = 0; at < COUNT(limits); at++) {
            const uint64_t below = dcs_uniforms_below(draws, DCS_DRAW_LINKS, positions, limits[at]);
            for (size_t i = 0; i < DCS_BATCH_DRAWS; i++) {
                assert_int_equal(below >> i & 1,
                                 dcs_uniform_at(draws, DCS_DRAW_LINKS, positions[i]) < limits[at]);
            }
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_batch_has_the_draws_of_its_positions),
        cmocka_unit_test(the_first_block_is_philox),
        cmocka_unit_test(every_part_of_the_key_changes_the_stream),
        cmocka_unit_test(gaussians_have_their_moments),
        cmocka_unit_test(ordered_samples_are_uniform),
        cmocka_unit_test(the_hash_is_fnv_1a),
        cmocka_unit_test(a_pool_remembers_a_refusal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
