#include "input/experiment.h"
#include "input_files.h"
#include "network/consensus.h"

static dcs_experiment swept;

static dcs_code sweep_with(const char *text, const char *override)
{
    write_text("e.ini", text);
    const dcs_experiment_source source = {"e.ini", NULL, &override, override != NULL};
    return dcs_experiment_load(&pool, source, &swept, &site, &note, &error);
}

#define SWEEP(text) sweep_with(text, NULL)

TEST(each_point_is_the_experiment_given_alone)
{
    assert_ok(SWEEP("M = 30, 10:10:20\nweights = metropolis, optimal\nK = 4, 40"));
    assert_int_equal(swept.point_count, 12);
    assert_string_equal(dcs_name_point(&swept, 10).text, "weights = metropolis, K = 40, M = 20");
    size_t point = 0;
    for (size_t w = 0; w < 2; w++) {
        for (int k = 4; k <= 40; k += 36) {
            for (int m = 10; m <= 30; m += 10) {
                assert_ok(LOAD(dcs_pool_print(&pool, "weights = %s\nK = %d\nM = %d",
                                              w ? "metropolis" : "optimal", k, m)));
                assert_string_equal(printed(&swept.points[point++]), printed(&loaded));
            }
        }
    }
}

TEST(lists_may_be_written_in_the_usual_ways)
{
    static const char *const variants[] = {"snr_db = -10:10:10\nbasis = dft, dct",
                                           "snr_db = 10 0 -10 0\nbasis = DCT dft",
                                           "snr_db = [-10; 0; 10]\nbasis = ['dct', 'dft']",
                                           "snr_db = \"-10, 0, 10\"\nbasis = dft,\n  dct ; both"};
    for (size_t i = 0; i < COUNT(variants); i++) {
        assert_ok(SWEEP(variants[i]));
        assert_contains(swept.text, "snr_db = -10, 0, 10\nbandwidth = 10\nbasis = dft, dct\n");
    }
    assert_ok(SWEEP("M = [30, 30]\nweights = max degree"));
    assert_int_equal(swept.axis_count, 0);
    assert_int_equal(swept.points->measurements, 30);
    assert_int_equal(swept.points->weights, DCS_WEIGHTS_MAX_DEGREE);
    assert_ok(SWEEP("M = 10; 20; 40"));
    assert_contains(note, "after M is taken as a comment");
    assert_ok(SWEEP("M = 1,500"));
    assert_contains(note, "M = 1,500 is taken to split two values");
}

TEST(the_text_restores_every_point)
{
    static const char *const texts[] = {"N = 40, 200\nK = 2, 30", "topology = line, grid",
                                        "link_loss = 0, 0.1\nlink_model = symmetric",
                                        "link_loss = 0, 0.1\nlink_model = one_way, symmetric"};
    for (size_t i = 0; i < COUNT(texts); i++) {
        dcs_experiment again;
        assert_ok(SWEEP(texts[i]));
        assert_ok(dcs_experiment_restore(&pool, swept.text, &again, &error));
        assert_int_equal(again.point_count, swept.point_count);
        assert_string_equal(again.confounded, swept.confounded);
        for (size_t point = 0; point < swept.point_count; point++) {
            assert_string_equal(printed(&again.points[point]), printed(&swept.points[point]));
        }
    }
    assert_null(note);
}

TEST(an_override_replaces_a_list)
{
    assert_ok(sweep_with("M = 10, 20", "M=15"));
    assert_int_equal(swept.point_count, 1);
    assert_ok(sweep_with("snr_db = 10, 20", "noise_variance=1"));
    assert_int_equal(swept.point_count, 1);
    assert_ok(sweep_with("noise_variance = 1, 2", "snr_db=0:2"));
    assert_int_equal(swept.point_count, 3);
}

TEST(defaults_that_follow_the_sweep_are_named)
{
    assert_ok(SWEEP("K = 4, 40\nM = 10, 20"));
    assert_contains(note, "bandwidth follows K, which confounds");
    assert_contains(swept.text, "# bandwidth follows the sweep");
    assert_ok(SWEEP("K = 4, 16\nN = 50, 100"));
    assert_contains(note, "bandwidth follows N and K");
    assert_contains(note, "the SNR follows N");
    assert_contains(note, "L ends at the least N");
    assert_contains(printed(&swept.points[3]), "L = 1:10, 15:5:50\n");
    assert_ok(SWEEP("topology = line, grid"));
    assert_contains(note, "basis follows topology");
    assert_ok(SWEEP("K = 2, 4"));
    assert_null(note);
    assert_ok(SWEEP("K = 4, 40\nN = 100, 200\nbandwidth = 30\nsnr_db = 10"));
    assert_null(note);
}

TEST(a_bad_sweep_is_refused_by_name)
{
    static const char *const cases[][2] = {
        {"K = 4, 30\nbandwidth = 10", "at K = 30: e.ini, line 2: bandwidth: 10 is too small"},
        {"N = 20, 50\nL = 30", "at N = 20: e.ini, line 2: L: 30 is more than"},
        {"topology = line, grid\nposition_error = 0, 1", "at topology = grid, position_error = 1"},
        {"M = 0, 5", "M: 0 is too small"},
        {"M = 10, 2.5", "fraction"},
        {"M = 1,000", "starts with a zero"},
        {"lambda = 2,5", "ambiguous"},
        {"M = 10, 20; 30", "may be a comment or more of the list"},
        {"weights = optimal, metropolys", "did you mean metropolis?"},
        {"seed = 1:5", "cannot be swept"},
        {"link_model = one_way, symmetric", "every point of its sweep would be the same"},
        {"field = f.csv\nK = 1, 2", "K: it has no effect with a field"},
        {"field = f.csv\nN = 3, 4", "N: the file of field settles the number of nodes"},
        {"field = f.csv\nnoise_variance = 1, 1e40", "at noise_variance = 1e40"},
        {"M = 1:1000\nN = 100:200", "101000 points or more, over the limit of 100000"},
        {"M = 1:2000", "10304000 cells (2000 points"},
        {"N = 99, 100\nK = 1, 2\nM = 1, 2\nlambda = 1, 2\nenergy = 1, 2\nsnr_db = 1, 2\n"
         "link_loss = 0, 0.1",
         "6 other keys have several values"}};
    write_text("f.csv", "1,5,2\n4,0,3\n");
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_refused(SWEEP(cases[i][0]), cases[i][1]);
    }
    assert_refused(LOAD("M = 10, 20"), "M has 2 values, and this takes one");
}

static dcs_code match(const char *there, const char *here)
{
    dcs_experiment a, b;
    assert_ok(dcs_experiment_restore(&pool, there, &a, &error));
    assert_ok(dcs_experiment_restore(&pool, here, &b, &error));
    return dcs_experiment_match(&a, &b, DCS_CHANGES_TRIALS, &error);
}

TEST(sweeps_match_only_if_all_points_do)
{
    assert_ok(match("M = 10, 20", "M = 20, 10\nnu = 2"));
    assert_refused(match("M = 10, 20", "M = 10"), "M is 10, 20 there and 10 here");
    assert_refused(match("", "basis = dft, dct"), "basis is dft there and dft, dct here");
    assert_refused(match("snr_db = 1, 2", ""), "snr_db is 1, 2 there and not set here");
    assert_refused(match("N = 100, 200", "N = 100, 200\nbandwidth = 10"),
                   "at N = 200: bandwidth is 20 there and 10 here");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_point_is_the_experiment_given_alone),
        cmocka_unit_test(lists_may_be_written_in_the_usual_ways),
        cmocka_unit_test(the_text_restores_every_point),
        cmocka_unit_test(an_override_replaces_a_list),
        cmocka_unit_test(defaults_that_follow_the_sweep_are_named),
        cmocka_unit_test(a_bad_sweep_is_refused_by_name),
        cmocka_unit_test(sweeps_match_only_if_all_points_do),
    };
    return cmocka_run_group_tests(tests, enter_folder, remove_folder);
}
