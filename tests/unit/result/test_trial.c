#include "check.h"

#include "input/experiment.h"
#include "result/result.h"
#include "simulate/pilot.h"

typedef struct {
    dcs_pool pool;
    dcs_model model;
    dcs_result result;
} setting;

/* `keys` and `more` end with NULL. */
static void set_up(setting *s, const char *const *keys, const char *const *more)
{
    const char *all[24], *note;
    size_t count = 0;
    for (; *keys; keys++) {
        all[count++] = *keys;
    }
    for (; *more; more++) {
        all[count++] = *more;
    }
    dcs_error error;
    dcs_experiment experiment;
    dcs_site site;
    s->pool = (dcs_pool){0};
    const dcs_experiment_source source = {.overrides = all, .override_count = count};
    assert_ok(dcs_experiment_load(&s->pool, source, &experiment, &site, &note, &error));
    assert_ok(dcs_model_create(&s->pool, experiment.points, &site, &s->model, &error));
    assert_ok(dcs_model_analyse(&s->pool, &s->model, &error));
    assert_ok(dcs_result_create(&s->result, experiment.text, &error));
    assert_ok(dcs_result_describe(&s->result, &s->model, &error));
}

static void tear_down(setting *s)
{
    dcs_result_release(&s->result);
    dcs_pool_release(&s->pool);
}

#define KEYS(...) ((const char *const[]){__VA_ARGS__, NULL})

static void compare_engines(const char *const *keys)
{
    setting s[2];
    dcs_delivery deliveries[2];
    dcs_error error;
    set_up(&s[0], keys, KEYS("engine=algebraic"));
    set_up(&s[1], keys, KEYS("engine=packets"));
    for (size_t e = 0; e < 2; e++) {
        assert_ok(
            dcs_delivery_create(&s[e].pool, &s[e].model, (dcs_tick){0}, &deliveries[e], &error));
    }
    for (uint32_t trial = 0; trial < 4; trial++) {
        assert_ok(dcs_deliver(&deliveries[0], (dcs_draws){7, trial, false}, NULL, NULL, &error));
        assert_ok(dcs_deliver(&deliveries[1], (dcs_draws){7, trial, false}, NULL, NULL, &error));
        for (size_t i = 0; i < s[0].model.grid.cells * s[0].model.parameters.measurements; i++) {
            assert_near(deliveries[0].y[i], deliveries[1].y[i], 1e-10);
        }
    }
    tear_down(&s[0]);
    tear_down(&s[1]);
}

TEST(the_short_cut_delivers_what_the_packets_do)
{
    compare_engines(KEYS("I=0,1,40,450"));
    compare_engines(KEYS("N=33", "K=3", "R=1,4,16,40", "L=1,7,33", "p=0,0.999999", "I=0:3,50"));
    compare_engines(KEYS("N=33", "M=4", "R=1,4,40", "L=1,7,33", "p=0,0.4", "I=0:3,50"));
    compare_engines(KEYS("N=40", "topology=ring", "R=3,19,20", "I=0,9", "position_error=0.3"));
    compare_engines(KEYS("N=40", "topology=grid", "R=1, 2", "I=0,9", "weights=max_degree"));
    compare_engines(KEYS("N=40", "topology=random", "R=3", "L=4", "I=9", "weights=metropolis"));
}

TEST(it_does_so_over_failing_links_too)
{
    compare_engines(KEYS("N=50", "R=6", "I=0,1,30", "link_loss=0.3"));
    compare_engines(KEYS("N=50", "R=6", "L=3", "I=30", "link_loss=0.3", "link_model=symmetric"));
    compare_engines(KEYS("N=40", "topology=random", "R=3", "I=20", "link_loss=0.6"));
    compare_engines(KEYS("N=40", "topology=ring", "R=3", "I=20", "link_loss=0.1",
                         "weights=metropolis", "link_model=symmetric"));
}

static void run_trials(setting *s, uint64_t first, uint64_t end)
{
    dcs_error error;
    dcs_trial *trial;
    dcs_result *result = &s->result;
    assert_ok(dcs_tally_create(&result->data.pool, &result->grid,
                               dcs_tally_bins(s->model.layout.n, s->model.snr), &result->tally,
                               &error));
    assert_ok(dcs_trial_create(&trial, &s->model, (dcs_tick){0}, &error));
    for (uint64_t index = first; index < end; index++) {
        assert_ok(dcs_trial_run(trial, index, &result->tally, &error));
    }
    dcs_trial_destroy(trial);
    assert_ok(dcs_ranges_add(&result->data.pool, &result->done, (dcs_range){first, end}, &error));
    dcs_result_summarise(result);
}

TEST(nothing_passes_from_one_trial_to_the_next)
{
    const char *const *keys = KEYS("N=40", "M=12", "R=3, 5", "L=1,5,40", "I=0:5:30");
    const char *const *decoders = KEYS("decoder=paper,calibrated,oracle,erasure_aware");
    setting whole, late, early;
    dcs_error error;
    set_up(&whole, keys, decoders);
    set_up(&late, keys, decoders);
    set_up(&early, keys, decoders);
    run_trials(&whole, 0, 6);
    run_trials(&late, 2, 6);
    run_trials(&early, 0, 2);
    assert_ok(dcs_result_absorb(&late.result, &early.result, &error));
    const size_t decodings = whole.result.tally.decoders * whole.result.tally.cells;
    assert_memory_equal(whole.result.tally.sums, late.result.tally.sums,
                        decodings * sizeof(dcs_decoding_sums));
    tear_down(&whole);
    tear_down(&late);
    tear_down(&early);
}

/* No weights that a user can choose are known to diverge, so the step is forced. By I = 2000 the
 * values have overflowed. */
TEST(divergence_is_counted_and_kept_out_of_the_means)
{
    setting s;
    set_up(&s, KEYS("N=30", "R=3", "p=0.2", "L=5", "I=0,60,2000", "link_loss=0.1"),
           KEYS("decoder=paper,oracle,erasure_aware"));
    s.model.networks[0].mixing.step *= 2;
    run_trials(&s, 0, 5);
    const double *diverged = dcs_values(&s.result.data, "consensus_diverged");
    const double *zeta =
        dcs_scheme_values(&s.result, DCS_CONSENSUS, "zeta", DCS_CRITERION_SIMULATED);
    assert_near(diverged[0], 0, 0);
    assert_true(isfinite(zeta[0]));
    for (size_t i = 1; i < 3; i++) {
        assert_near(diverged[i], 5, 0);
        assert_true(isinf(zeta[i]));
        for (size_t d = 0; d < 3; d++) {
            assert_near(dcs_scheme_values(&s.result, DCS_CONSENSUS, "nmse", d)[i], 1, 1e-12);
            assert_near(dcs_scheme_values(&s.result, DCS_CONSENSUS, "coverage", d)[i], 0, 0);
        }
    }
    tear_down(&s);
}

/* With the step forced as above, trials diverge one after another as the rounds go on. Those that
 * are left have a huge disturbance, and where none is left the pilot has learnt nothing. */
TEST(the_pilot_leaves_diverged_trials_out_of_both_of_its_means)
{
    enum { TRIALS = 8 };
    setting s;
    dcs_error error;
    dcs_trial *trial;
    set_up(&s, KEYS("N=30", "R=3", "p=0", "L=5", "I=0:100", "link_loss=0.1"),
           KEYS("decoder=calibrated", "scheme=consensus"));
    s.model.networks[0].mixing.step *= 2;
    const dcs_grid *grid = &s.model.grid;
    dcs_sum *sums = DCS_TAKE(&s.pool, dcs_sum, dcs_pilot_sum_count(grid));
    double *own = DCS_TAKE(&s.pool, double, grid->cells);
    double *ideal = DCS_TAKE(&s.pool, double, grid->cells);
    size_t *kept = DCS_TAKE(&s.pool, size_t, grid->cells);
    assert_ok(dcs_pool_check(&s.pool, &error));
    assert_ok(dcs_trial_create(&trial, &s.model, (dcs_tick){0}, &error));
    const dcs_delivery *delivery = dcs_sink_delivery(dcs_trial_sink(trial));
    for (uint64_t index = 0; index < TRIALS; index++) {
        assert_ok(dcs_trial_pilot(trial, index, sums, &error));
        for (size_t cell = 0; cell < grid->cells; cell++) {
            if (!isnan(dcs_disturbance(delivery, cell))) {
                own[cell] += dcs_disturbance(delivery, cell);
                ideal[cell] += dcs_disturbance(delivery, DCS_IDEAL_CELL);
                kept[cell]++;
            }
        }
    }
    dcs_trial_destroy(trial);
    dcs_calibrate(&s.model, sums);
    size_t partly = 0, wholly = 0;
    for (size_t cell = DCS_IDEAL_CELL + 1; cell < grid->cells; cell++) {
        partly += kept[cell] > 0 && kept[cell] < TRIALS;
        wholly += kept[cell] == 0;
        assert_at_most(1, s.model.calibrated[cell]);
        if (kept[cell] > 0) {
            assert_near(s.model.calibrated[cell] / sqrt(own[cell] / ideal[cell]), 1, 1e-9);
        }
    }
    assert_true(partly > 0 && wholly > 0);
    tear_down(&s);
}

static dcs_code decode_to_nan(void *state, const dcs_task *task, double *estimate,
                              dcs_bpdn_status *status, dcs_error *error)
{
    (void)state, (void)task, (void)status, (void)error;
    estimate[0] = NAN;
    return DCS_OK;
}

TEST(an_estimate_that_is_not_finite_counts_as_zero_and_as_unconverged)
{
    setting s;
    set_up(&s, KEYS("N=20", "p=0.2", "L=3", "I=5"), KEYS("decoder=omp"));
    dcs_decoder faulty = *s.model.grid.decoders[0];
    faulty.decode = decode_to_nan;
    s.model.grid.decoders[0] = &faulty;

    dcs_error error;
    dcs_tally tally;
    dcs_trial *trial;
    assert_ok(
        dcs_tally_create(&s.pool, &s.model.grid, dcs_tally_bins(20, s.model.snr), &tally, &error));
    assert_ok(dcs_trial_create(&trial, &s.model, (dcs_tick){0}, &error));
    assert_ok(dcs_trial_run(trial, 0, &tally, &error));
    assert_int_equal(tally.cells, 3);
    for (size_t cell = 0; cell < tally.cells; cell++) {
        assert_near(dcs_sum_value(&tally.sums[cell].nmse), 1, 0);
        assert_int_equal(tally.counts[cell].outages, 1);
        assert_int_equal(tally.counts[cell].unconverged, 1);
    }
    dcs_trial_destroy(trial);
    tear_down(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_short_cut_delivers_what_the_packets_do),
        cmocka_unit_test(it_does_so_over_failing_links_too),
        cmocka_unit_test(nothing_passes_from_one_trial_to_the_next),
        cmocka_unit_test(divergence_is_counted_and_kept_out_of_the_means),
        cmocka_unit_test(the_pilot_leaves_diverged_trials_out_of_both_of_its_means),
        cmocka_unit_test(an_estimate_that_is_not_finite_counts_as_zero_and_as_unconverged),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
