#include "check.h"

#include <string.h>

#include "network/ratio.h"

enum { N = 9, ROUNDS = 4, TRIALS = 20000 };

/* Each node starts with its own unit vector, so node j's value k is its part of node k's. */
TEST(the_transposed_round_gives_the_mean_of_what_nodes_hold_over_failing_links)
{
    dcs_error error;
    dcs_pool pool = {0};
    dcs_layout layout;
    dcs_graph graph;
    dcs_ratio ratio;
    assert_ok(dcs_layout_generate(&pool, DCS_TOPOLOGY_GRID, N, 0, &layout, &error));
    assert_ok(dcs_graph_create(&pool, &layout, 1, &graph, &error));
    assert_ok(dcs_ratio_create(&pool, N, N, dcs_graph_links(&graph), &ratio, &error));
    double units[N * N] = {0}, sums[N][N] = {0}, squares[N][N] = {0};
    for (size_t k = 0; k < N; k++) {
        units[k * N + k] = 1;
    }
    for (uint32_t trial = 0; trial < TRIALS; trial++) {
        const dcs_links links = {.draws = {1, trial, false}, .loss = 0.4};
        dcs_ratio_start(&ratio, &graph, units);
        for (size_t round = 1; round <= ROUNDS; round++) {
            dcs_ratio_round(&ratio, &graph, &links, round);
        }
        for (size_t j = 0; j < N; j++) {
            for (size_t k = 0; k < N; k++) {
                sums[j][k] += ratio.held[j * ratio.width + k];
                squares[j][k] += pow(ratio.held[j * ratio.width + k], 2);
            }
        }
    }

    double after[N * N], owed[N * N] = {0};
    for (size_t round = 0; round < ROUNDS; round++) {
        dcs_ratio_gains_round(&graph, 0.4, N, units, after, owed);
        memcpy(units, after, sizeof units);
    }
    for (size_t j = 0; j < N; j++) {
        for (size_t k = 0; k < N; k++) {
            const double mean = sums[j][k] / TRIALS;
            const double stderr_of_mean = sqrt((squares[j][k] / TRIALS - mean * mean) / TRIALS);
            assert_near(after[k * N + j], mean, 4.5 * stderr_of_mean);
        }
    }
    dcs_pool_release(&pool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_transposed_round_gives_the_mean_of_what_nodes_hold_over_failing_links),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
