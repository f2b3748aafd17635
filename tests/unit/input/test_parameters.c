#include <locale.h>
#include <sys/stat.h>

#include "input/keys.h"
#include "input_files.h"
#include "network/layout.h"
#include "sensing/signal.h"

static const char clean[] = "[network]\nN = 50\ntopology = ring\n"
                            "[sensing]\ndecoder = paper, oracle\n"
                            "[grid]\np = 0, 0.25, 0.5\n[run]\ntrials = 1000000\n";

static void assert_same_as_clean(void)
{
    const char *variant = printed(&loaded);
    assert_null(note);
    assert_ok(LOAD(clean));
    assert_string_equal(variant, printed(&loaded));
}

TEST(the_defaults_are_the_papers)
{
    assert_ok(LOAD_PATH(NULL, NULL));
    assert_string_equal(
        printed(&loaded),
        "[network]\nN = 100\ncost = 1\nbit_cost = 0\ntopology = line\nposition_error = 0\n"
        "link_loss = 0\nweights = optimal\naveraging = plain\n\n"
        "[signal]\nK = 4\nenergy = 3\nnoise_variance = 0.01\nbandwidth = 10\n"
        "basis = dft\n\n"
        "[sensing]\nM = 20\nbits = 0\nlambda = 2\nscheme = clustering, consensus\ndecoder = paper, "
        "calibrated\n"
        "method = auto\ntolerance = 1e-6\nmax_iterations = 100000\n\n"
        "[grid]\np = 0, 0.05, 0.2, 0.5\nL = 1:10, 15:5:100\nI = 0:10:450\nR = 10\n\n"
        "[run]\ntrials = 1000\nseed = 1\nengine = algebraic\npilot_trials = 400\n"
        "nu = 1.1\ntarget_nmse = 0.1\nprecision = 0\ncheckpoint_seconds = 60\n");
    assert_true(isnan(loaded.snr_db));
    assert_null(note);
    assert_null(site.x);
    assert_null(site.field);
}

TEST(ordinary_variants_give_the_clean_experiment)
{
    static const char *const variants[] = {
        "\uFEFFN=50\r\ntopology=ring\r\ndecoder=paper,oracle\r\np=0,0.25,0.5\r\ntrials=1e6",
        "[NETWORK]\nn = 50\nTopology = RING\nDECODER = Oracle PAPER\nP = 0 .25 .5\nTrials = "
        "1_000_000",
        "[run]\n  N = 50\n\ttopology: ring\n   decoder = paper,\n oracle\n p = 0:0.25:0.5\n  "
        "trials = 1E+06",
        "N = 50 # caf\xE9\ntopology = ring ; line\ndecoder = paper, oracle ; both\n"
        "p = 0, 0.25, 0.5 ; 3 values\ntrials = 1000000 ; 1000",
        "N = \"50\"\ntopology = 'ring'\ndecoder = [\"paper\", \"oracle\"]\np = \"0.5, 0, 0.25, "
        "0\"\n"
        "trials = “1000000”"};
    for (size_t i = 0; i < COUNT(variants); i++) {
        assert_ok(LOAD(variants[i]));
        assert_same_as_clean();
    }
}

TEST(utf16_gives_the_clean_experiment)
{
    char bytes[2 * sizeof clean] = "\xFF\xFE";
    for (size_t i = 0; clean[i]; i++) {
        bytes[2 + 2 * i] = clean[i];
    }
    write_bytes("wide.ini", bytes, sizeof bytes);
    assert_ok(LOAD_PATH("wide.ini", NULL));
    assert_same_as_clean();
}

TEST(the_locale_changes_nothing)
{
    static const char text[] =
        "NOISE_VARIANCE = 0.12345678901234566\np = 0:0.05:0.5\nfield = f.csv";
    write_text("f.csv", "0,5;1,2345678901234567\n");
    assert_ok(LOAD(text));
    const char *expected = printed(&loaded);
    /* Turkish has decimal commas, and a small I that is not i. */
    if (system("localedef -i tr_TR -f ISO-8859-9 ./tr_TR 2>/dev/null") != 0) {
        skip_because("localedef cannot make a Turkish locale; install the package locales");
    }
    assert_int_equal(setenv("LOCPATH", folder, 1), 0);
    assert_non_null(setlocale(LC_ALL, "tr_TR"));
    assert_string_equal(localeconv()->decimal_point, ",");
    assert_ok(LOAD(text));
    assert_string_equal(printed(&loaded), expected);
    assert_near(site.field[1], 1.2345678901234567, 0);
    assert_non_null(setlocale(LC_ALL, "C"));
}

TEST(a_list_line_may_be_long)
{
    char text[8000] = "I = 0";
    for (int i = 1; i <= 1200; i++) {
        APPEND(text, ", %d", i);
    }
    assert_true(strlen(text) > 5000);
    assert_ok(LOAD(text));
    assert_contains(printed(&loaded), "I = 0:1200\n");
}

TEST(refusals_name_the_file_line_key_cause_and_remedy)
{
    static const char *const cases[][2] = {
        {"\ntrails = 5", "e.ini, line 2: unknown key 'trails'; did you mean trials?"},
        {"nodes = 5", "did you mean N?"},
        {"snr = 5", "did you mean snr_db?"},
        {"run.seed = 5", "did you mean seed?"},
        {"colour = 5", "'dcsmc help keys' lists"},
        {"[netwrok]", "line 1: unknown section [netwrok]; did you mean [network]?"},
        {"[old]", "use network, signal, sensing, grid or run"},
        {"seed = 1\n[run]\nSEED = 1", "line 3: seed: the key is given twice, here and on line 1"},
        {"p = 1", "line 1: p: 1 is too large; give a number from 0 to below 1"},
        {"p = 0,5", "line 1: p: the comma in '0,5' is ambiguous"},
        {"p = 20%", "p: '20%' is a percentage; write it as a fraction, 0.2"},
        {"p = 0.1; 0.2 ; two", "may be a comment or more of the list"},
        {"decoder = paper; oracle", "may be a comment or more of the list"},
        {"field = run#2.csv", "quote the path"},
        {"noise_variance = -1", "noise_variance: -1 is negative"},
        {"noise_variance = 1e-40", "SNR of 384.8 dB"},
        {"snr_db = 3\nnoise_variance = 1", "line 1: snr_db: noise_variance is given too"},
        {"seed =", "seed: the value is missing"},
        {"N = 2.5", "N: '2.5' is a fraction"},
        {"center = maybe", "neither yes nor no"},
        {"decoder = paper, orakle", "'orakle' is not a choice; did you mean oracle?"},
        {"decoder = []", "is not a choice"},
        {"N = 20\nL = 5, 21", "line 2: L: 21 is more than the N = 20"},
        {"N = 4",
         "e.ini: K (by default): 4 is too large for N = 4 and basis dft; set K to at most 3"},
        {"bandwidth = 50", "from 2 to 49"},
        {"basis = dct\nbandwidth = 2", "from 3 to 99"},
        {"topology = file", "add positions = FILE"},
        {"topology = grid\nbasis = dct\nposition_error = 1", "position_error: with this topology"},
        {"basis = graph\nposition_error = 1", "position_error: with basis graph"},
        {"\npositions = none.csv", "e.ini, line 2: positions: cannot read"},
        {"I = 0:1e12", "I: 1e12 is too large"},
        {"I = 0:1e5", "I: the grid has 11200112 cells"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_refused(LOAD(cases[i][0]), cases[i][1]);
    }
}

TEST(limits_hold_on_both_sides)
{
    static const char *const cases[][2] = {
        {"N=100000", "N=100001"},
        {"M=10000", "M=10001"},
        {"M=1", "M=0"},
        {"trials=4e9", "trials=4000000001"},
        {"trials=1", "trials=0"},
        {"I=1e6", "I=1000001"},
        {"L=1", "L=0"},
        {"R=1e-9", "R=0"},
        {"nu=1.0001", "nu=1"},
        {"link_loss=0.999", "link_loss=1"},
        {"lambda=6", "lambda=6.1"},
        {"K=99", "K=100"},
        {"snr_db=250", "snr_db=251"},
        {"tolerance=1e-12", "tolerance=1e-13"},
        {"seed=18446744073709551615", "seed=18446744073709551616"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_ok(LOAD_PATH(NULL, cases[i][0]));
        const int length = (int)strcspn(cases[i][1], "=");
        const char *start = dcs_pool_print(&pool, "--set %.*s: ", length, cases[i][1]);
        assert_refused(LOAD_PATH(NULL, cases[i][1]), start);
    }
    assert_ok(LOAD_PATH(NULL, "p=0", "L=1:100", "I=1:1e5"));
    assert_refused(LOAD_PATH(NULL, "p=0", "L=1:100", "I=0:1e5"), "10000100 cells");
}

TEST(an_oversized_file_is_refused_by_its_size)
{
    write_text("big", "");
    assert_int_equal(truncate("big", DCS_MAX_FIELD_BYTES + 1), 0);
    assert_refused(LOAD_PATH("big", NULL), "1000.0 MB, over the limit of 64 MB");
    assert_refused(LOAD_PATH(NULL, "positions=big"), "over the limit of 64 MB");
    assert_refused(LOAD_PATH(NULL, "field=big"), "over the limit of 1000 MB");
}

TEST(defaults_follow_other_keys)
{
    assert_ok(LOAD("N = 17"));
    assert_contains(printed(&loaded), "L = 1:10, 15\n");
    assert_int_equal(loaded.bandwidth, 2);
    assert_ok(LOAD("N = 17\ntopology = grid"));
    assert_int_equal(loaded.basis, DCS_SIGNAL_GRAPH);
    assert_int_equal(loaded.bandwidth, 4);
    assert_ok(LOAD("N = 4\nbasis = dct"));
    assert_int_equal(loaded.bandwidth, 3);
    assert_ok(LOAD("N = 2\nK = 1"));
    assert_int_equal(loaded.bandwidth, 0);
}

TEST(overrides_win_in_order)
{
    assert_ok(LOAD_WITH("seed = 2\nnoise_variance = 1", "seed=3", " SEED = 4\r", "snr_db=10"));
    assert_int_equal(loaded.seed, 4);
    assert_true(loaded.snr_db == 10 && isnan(loaded.noise_variance));
    assert_ok(LOAD_WITH("snr_db = 10", "noise_variance=1"));
    assert_true(loaded.noise_variance == 1 && isnan(loaded.snr_db));
    assert_refused(LOAD_PATH(NULL, "snr_db=10", "noise_variance=1"), "--set snr_db: noise_var");
    assert_refused(LOAD_PATH(NULL, "seed"), "--set seed: there is no '='");
    assert_refused(LOAD_PATH(NULL, "sed=1"), "--set: unknown key 'sed'; did you mean seed?");
}

TEST(paths_start_from_where_they_are_written)
{
    assert_int_equal(mkdir("a \"b\" #1", 0700), 0);
    write_text("a \"b\" #1/e.ini", "positions = p.csv\nK = 1");
    write_text("a \"b\" #1/p.csv", "0\n1\n2\n");
    write_text("p.csv", "0\n1\n");
    assert_ok(LOAD_PATH("a \"b\" #1/e.ini", "positions=p.csv"));
    assert_int_equal(loaded.nodes, 2);
    assert_ok(LOAD_PATH("a \"b\" #1/e.ini", NULL));
    assert_int_equal(loaded.nodes, 3);
    assert_int_equal(loaded.topology, DCS_TOPOLOGY_FILE);

    const char *path = loaded.positions, *text = printed(&loaded);
    assert_true(path && *path == '/');
    assert_ok(LOAD(text));
    assert_string_equal(loaded.positions, path);
    assert_int_equal(remove("a \"b\" #1/p.csv"), 0);
    assert_ok(dcs_parameters_restore(&pool, text, &loaded, &error));
    assert_string_equal(printed(&loaded), text);

    assert_refused(LOAD("positions = p.csv\nN = 3"), "line 2: N: 3 disagrees with the 2 nodes");
    assert_refused(LOAD("positions = p.csv\ntopology = line"),
                   "line 2: topology: 'line' disagrees");
}

TEST(what_has_no_effect_is_noted_and_dropped)
{
    write_text("f.csv", "1,5,2\n4,0,3\n");
    assert_ok(LOAD("field = f.csv\nK = 9\nenergy = 2\nlink_model = symmetric"));
    assert_contains(note, "K has no effect with a field\nenergy has no effect");
    assert_contains(note, "link_model has no effect");
    assert_null(strstr(printed(&loaded), "\nK ="));
    assert_int_equal(loaded.sparsity, 4);
    assert_refused(LOAD("field = f.csv\nposition_error = 1"), "with a field");
    assert_ok(LOAD(""));
    assert_contains(note, "e.ini is empty");
    assert_ok(LOAD("I = 1,500"));
    assert_contains(note, "I = 1,500 is taken to split two values");
}

static dcs_code match(const char *there, const char *here, dcs_effect least)
{
    dcs_parameters a, b;
    assert_ok(dcs_parameters_restore(&pool, there, &a, &error));
    assert_ok(dcs_parameters_restore(&pool, here, &b, &error));
    return dcs_parameters_match(&a, &b, least, &error);
}

TEST(matching_looks_only_at_keys_that_matter)
{
    assert_refused(match("", "seed=2", DCS_CHANGES_TRIALS), "seed is 1 there and 2 here");
    assert_ok(match("", "nu=2\ncost=2\ntrials=5", DCS_CHANGES_TRIALS));
    assert_refused(match("", "nu=2", DCS_CHANGES_REPORT), "nu is 1.1 there and 2 here");
    assert_ok(match("", "trials=5\nprecision=0.1", DCS_CHANGES_REPORT));
    assert_refused(match("", "trials=5", DCS_CHANGES_LENGTH), "trials is 1000 there");
    assert_ok(match("field=/a", "field=/b\ncheckpoint_seconds=1", DCS_CHANGES_LENGTH));
    assert_refused(match("K=6", "field=/b", DCS_CHANGES_TRIALS), "field is not set there and set");
    assert_refused(match("", "snr_db=3", DCS_CHANGES_TRIALS), "0.01 there and not set here");
    char text[512] = "I =";
    for (int i = 0; i < 50; i++) {
        APPEND(text, " %d", i * i);
    }
    assert_refused(match(text, dcs_pool_print(&pool, "%s 9999", text), DCS_CHANGES_TRIALS),
                   "2401, 9999 here");
}

static void append_random_setting(gsl_rng *rng, const dcs_key *key, char *line, size_t size)
{
    const double least = key->bounds.least, span = fmin(key->bounds.most - least, 40);
    const double value = least + span * gsl_rng_uniform_pos(rng);
    if (key->choice) {
        snprintf(line, size, "%s = %s\n", key->name, key->choice(gsl_rng_uniform_int(rng, 2)));
    } else if (key->type != DCS_KEY_PATH) {
        snprintf(line, size, "%s = %.17g\n", key->name, key->bounds.whole ? floor(value) : value);
    }
}

TEST(random_experiments_survive_printing)
{
    dcs_stream stream;
    gsl_rng *rng = seeded(&stream, 6);
    size_t valid = 0;
    for (int trial = 0; trial < 400; trial++) {
        char text[4096] = "";
        for (size_t k = 0; k < dcs_key_count; k++) {
            if (gsl_rng_uniform(rng) < 0.3) {
                append_random_setting(rng, &dcs_keys[k], text + strlen(text), 100);
            }
        }
        dcs_parameters first, second;
        if (dcs_parameters_restore(&pool, text, &first, &error) != DCS_OK) {
            continue;
        }
        valid++;
        assert_ok(dcs_parameters_restore(&pool, printed(&first), &second, &error));
        assert_string_equal(printed(&first), printed(&second));
        for (const dcs_key *key = dcs_keys; key < dcs_keys + dcs_key_count; key++) {
            if (key->type == DCS_KEY_REAL || key->type == DCS_KEY_COUNT) {
                assert_memory_equal((char *)&first + key->offset, (char *)&second + key->offset, 8);
            }
        }
    }
    assert_in_range(valid, 150, 400);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_defaults_are_the_papers),
        cmocka_unit_test(ordinary_variants_give_the_clean_experiment),
        cmocka_unit_test(utf16_gives_the_clean_experiment),
        cmocka_unit_test(the_locale_changes_nothing),
        cmocka_unit_test(a_list_line_may_be_long),
        cmocka_unit_test(refusals_name_the_file_line_key_cause_and_remedy),
        cmocka_unit_test(limits_hold_on_both_sides),
        cmocka_unit_test(an_oversized_file_is_refused_by_its_size),
        cmocka_unit_test(defaults_follow_other_keys),
        cmocka_unit_test(overrides_win_in_order),
        cmocka_unit_test(paths_start_from_where_they_are_written),
        cmocka_unit_test(what_has_no_effect_is_noted_and_dropped),
        cmocka_unit_test(matching_looks_only_at_keys_that_matter),
        cmocka_unit_test(random_experiments_survive_printing),
    };
    return cmocka_run_group_tests(tests, enter_folder, remove_folder);
}
