#include "check.h"

#include <string.h>

#include "network/channel.h"
#include "network/spectrum.h"
#include "network/trees.h"

enum { MOST = 140 };

typedef struct {
    dcs_pool pool;
    dcs_layout layout;
    double radius;
    dcs_network network;
} setting;

/* `radius` is in units of the least that connects the nodes. */
static void set_up(setting *s, dcs_topology topology, size_t n, double radius, uint64_t seed,
                   dcs_weights weights)
{
    dcs_error error;
    s->pool = (dcs_pool){0};
    assert_ok(dcs_layout_generate(&s->pool, topology, n, seed, &s->layout, &error));
    assert_ok(dcs_layout_connecting_radius(&s->layout, &s->radius, &error));
    s->radius *= radius;
    assert_ok(dcs_network_create(&s->pool, &s->layout, s->radius, weights, &s->network, &error));
}

/* From the geometry, not from the graph. */
static bool in_range(const setting *s, size_t i, size_t j)
{
    const double apart = fabs((double)i - (double)j);
    if (s->layout.topology == DCS_TOPOLOGY_RING) {
        return fmin(apart, (double)s->layout.n - apart) <= s->radius;
    }
    return hypot(s->layout.x[i] - s->layout.x[j], s->layout.y[i] - s->layout.y[j]) <=
           s->radius * (1 + 1e-13);
}

static void assert_heard(const setting *s, const dcs_schedule *schedule, size_t sender,
                         size_t receiver)
{
    assert_true(in_range(s, sender, receiver));
    assert_true(schedule->slot_of[sender] < schedule->slots);
    for (size_t other = 0; other < s->layout.n; other++) {
        assert_false(other != sender && schedule->slot_of[other] == schedule->slot_of[sender] &&
                     in_range(s, other, receiver));
    }
}

static void assert_no_collision(const setting *s)
{
    const dcs_network *network = &s->network;
    for (size_t k = 0; k < s->layout.n; k++) {
        size_t neighbours = 0;
        for (size_t j = 0; j < s->layout.n; j++) {
            if (j != k && in_range(s, k, j)) {
                assert_heard(s, &network->broadcast, k, j);
                neighbours++;
            }
        }
        assert_int_equal(dcs_graph_degree(&network->graph, k), neighbours);
        const size_t head = dcs_head_of(&network->clusters, k);
        assert_int_equal(dcs_head_of(&network->clusters, head), head);
        if (head == k) {
            assert_int_equal(network->cluster_trees.schedule.slot_of[k], DCS_SILENT);
        } else {
            assert_heard(s, &network->cluster_trees.schedule, k, head);
        }
    }
}

TEST(no_schedule_on_a_random_graph_collides)
{
    for (uint64_t seed = 0; seed < 120; seed++) {
        setting s;
        set_up(&s, DCS_TOPOLOGY_RANDOM, 2 + seed, 1 + (double)(seed % 8) / 2, seed, 0);
        assert_no_collision(&s);
        dcs_pool_release(&s.pool);
    }
}

TEST(lines_rings_and_grids_take_the_least_slots_without_collision)
{
    for (size_t n = 2; n <= 45; n++) {
        for (size_t radius = 1; radius <= n + 1; radius += 1 + radius / 8) {
            const size_t period = 2 * radius + 1 < n ? 2 * radius + 1 : n, runs = n / period;
            for (dcs_topology topology = 0; topology <= DCS_TOPOLOGY_GRID; topology++) {
                setting s;
                set_up(&s, topology, n, (double)radius, 0, 0);
                assert_no_collision(&s);
                if (topology == DCS_TOPOLOGY_LINE) {
                    assert_int_equal(s.network.broadcast.slots, period);
                    assert_int_equal(s.network.cluster_trees.schedule.slots, period - 1);
                    assert_int_equal(s.network.clusters.count, (n + period - 1) / period);
                } else if (topology == DCS_TOPOLOGY_RING) {
                    assert_int_equal(s.network.broadcast.slots, (n + runs - 1) / runs);
                }
                dcs_pool_release(&s.pool);
            }
        }
    }
}

/* By Bellman and Ford's method, from the geometry. */
static void count_hops(const setting *s, const dcs_forest *forest, size_t *hops)
{
    const size_t n = s->layout.n;
    for (size_t k = 0; k < n; k++) {
        hops[k] = forest->parent[k] == DCS_NONE ? 0 : n;
    }
    for (bool changed = true; changed;) {
        changed = false;
        for (size_t pair = 0; pair < n * n; pair++) {
            if (hops[pair / n] > hops[pair % n] + 1 && in_range(s, pair / n, pair % n)) {
                hops[pair / n] = hops[pair % n] + 1;
                changed = true;
            }
        }
    }
}

static void assert_sound_trees(const setting *s, const dcs_forest *forest)
{
    size_t hops[MOST], gateways = 0;
    count_hops(s, forest, hops);
    const uint32_t *slot_of = forest->schedule.slot_of;
    for (size_t k = 0; k < s->layout.n; k++) {
        const size_t parent = forest->parent[k];
        if (parent == DCS_NONE) {
            gateways++;
            assert_int_equal(slot_of[k], DCS_SILENT);
        } else {
            assert_int_equal(hops[k], hops[parent] + 1);
            assert_heard(s, &forest->schedule, k, parent);
            assert_true(slot_of[k] < slot_of[parent]);
        }
    }
    assert_int_equal(gateways, forest->count);
}

TEST(trees_are_shortest_and_their_children_send_first_without_collision)
{
    dcs_error error;
    for (uint64_t seed = 0; seed < 120; seed++) {
        setting s;
        const size_t n = 2 + seed, counts[] = {1, 2, 1 + n / 10, 1 + n / 2, n};
        set_up(&s, (dcs_topology)(seed % 4), n, 1 + (double)(seed % 7) / 2, seed, 0);
        for (size_t i = 0; i < COUNT(counts); i++) {
            dcs_forest forest;
            assert_ok(
                dcs_trees_grow(&s.pool, &s.layout, &s.network.graph, counts[i], &forest, &error));
            assert_sound_trees(&s, &forest);
        }
        dcs_pool_release(&s.pool);
    }
}

TEST(the_packet_channel_notices_a_collision)
{
    setting s;
    dcs_error error;
    double before[10] = {0}, after[10];
    uint32_t signals[10];
    set_up(&s, DCS_TOPOLOGY_LINE, 10, 2, 0, 0);
    s.network.broadcast.slot_of[4] = 0; /* the paper's 2R slots would do this */
    assert_int_equal(
        dcs_channel_round(&s.network, &(dcs_links){0}, 1, 1, before, after, signals, &error),
        DCS_FAILED);
    assert_non_null(strstr(error.message, "collided"));
    dcs_pool_release(&s.pool);
}

static size_t reachable(const dcs_layout *layout, double radius)
{
    size_t queue[MOST] = {0}, count = 1;
    bool seen[MOST] = {true};
    for (size_t at = 0; at < count; at++) {
        for (size_t j = 0; j < layout->n; j++) {
            if (!seen[j] && sqrt(dcs_layout_squared_distance(layout, queue[at], j)) <= radius) {
                seen[j] = true;
                queue[count++] = j;
            }
        }
    }
    return count;
}

TEST(the_connecting_radius_is_the_least)
{
    for (uint64_t seed = 0; seed < 20; seed++) {
        setting s;
        set_up(&s, DCS_TOPOLOGY_RANDOM, 50, 1, seed, 0);
        assert_int_equal(reachable(&s.layout, s.radius), 50);
        assert_true(reachable(&s.layout, s.radius * (1 - 1e-9)) < 50);
        dcs_pool_release(&s.pool);
    }
}

/* Σ_k power_k·([P^(2I)]_kk − 1/N), by running I rounds on the identity matrix. */
static double literal_decay(const dcs_network *network, const double *power, size_t rounds)
{
    static double matrices[2][MOST * MOST];
    const size_t n = network->graph.n;
    for (size_t at = 0; at < n * n; at++) {
        matrices[0][at] = at % (n + 1) == 0;
    }
    for (size_t round = 0; round < rounds; round++) {
        dcs_consensus_round(&network->mixing, &(dcs_links){0}, round + 1, n, matrices[round % 2],
                            matrices[1 - round % 2]);
    }
    long double decay = 0;
    for (size_t at = 0; at < n * n; at++) {
        decay += power[at / n] * pow(matrices[rounds % 2][at] - 1 / (double)n, 2);
    }
    return (double)decay;
}

static void check_spectrum(dcs_topology topology, size_t n, double radius, dcs_weights weights,
                           bool even)
{
    setting s;
    dcs_error error;
    double power[MOST];
    dcs_mode modes[MOST];
    for (size_t k = 0; k < n; k++) {
        power[k] = even ? 2 : 1 + (double)(k * k % 7) / 4;
    }
    set_up(&s, topology, n, radius, 3, weights);
    assert_ok(dcs_spectrum(&s.network.mixing, power, modes, &error));
    assert_true(modes[0].modulus < 1);
    const dcs_formula formula = {
        .exact = true, .nodes = n, .clusters = 1, .snr = 2, .mode_count = n - 1, .modes = modes};
    for (size_t rounds = 0; rounds <= 12; rounds += 1 + rounds * 2) {
        assert_near(dcs_formula_decay(&formula, (double)rounds),
                    literal_decay(&s.network, power, rounds), 1e-10);
    }
    dcs_pool_release(&s.pool);
}

TEST(the_spectrum_predicts_what_rounds_do)
{
    const size_t sizes[] = {2, 3, 16, 31, 139, 140};
    const double radii[] = {1, 2.5, 8, 200};
    for (dcs_topology topology = 0; topology <= DCS_TOPOLOGY_RANDOM; topology++) {
        for (size_t i = 0; i < COUNT(sizes) * COUNT(radii); i++) {
            for (size_t variant = 0; variant < 6; variant++) {
                if (sizes[i / 4] < 100 || (topology == DCS_TOPOLOGY_LINE && radii[i % 4] < 10)) {
                    check_spectrum(topology, sizes[i / 4], radii[i % 4], variant % 3, variant < 3);
                }
            }
        }
    }
}

TEST(the_papers_line_has_the_reference_mu2)
{
    setting s;
    dcs_error error;
    double power[100] = {0};
    dcs_mode modes[99];
    set_up(&s, DCS_TOPOLOGY_LINE, 100, 10, 0, DCS_WEIGHTS_OPTIMAL);
    assert_ok(dcs_spectrum(&s.network.mixing, power, modes, &error));
    assert_near(modes[0].modulus, 0.9706501149, 5e-11);
    dcs_pool_release(&s.pool);
}

TEST(only_symmetric_failures_keep_the_average)
{
    setting s;
    set_up(&s, DCS_TOPOLOGY_GRID, 30, 1.5, 0, DCS_WEIGHTS_METROPOLIS);
    s.network.mixing.step = 1;
    for (dcs_link_model model = 0; model <= DCS_LINKS_SYMMETRIC; model++) {
        double before[30], after[30], change = 0;
        dcs_draw_gaussians((dcs_draws){0}, DCS_DRAW_NOISE, 1, 30, before);
        dcs_consensus_round(&s.network.mixing, &(dcs_links){.loss = 0.3, .model = model}, 1, 1,
                            before, after);
        for (size_t k = 0; k < 30; k++) {
            change += after[k] - before[k];
        }
        assert_true(model == DCS_LINKS_SYMMETRIC ? fabs(change) < 1e-13 : fabs(change) > 1e-6);
    }
    dcs_pool_release(&s.pool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_schedule_on_a_random_graph_collides),
        cmocka_unit_test(lines_rings_and_grids_take_the_least_slots_without_collision),
        cmocka_unit_test(trees_are_shortest_and_their_children_send_first_without_collision),
        cmocka_unit_test(the_packet_channel_notices_a_collision),
        cmocka_unit_test(the_connecting_radius_is_the_least),
        cmocka_unit_test(the_spectrum_predicts_what_rounds_do),
        cmocka_unit_test(the_papers_line_has_the_reference_mu2),
        cmocka_unit_test(only_symmetric_failures_keep_the_average),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
