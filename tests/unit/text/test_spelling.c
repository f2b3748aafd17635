#include "refusal.h"
#include "text/spelling.h"

static const char *word(size_t index)
{
    static const char *const words[] = {"N", "trials", "pilot_trials", "tolerance", "seed"};
    return index < COUNT(words) ? words[index] : NULL;
}

TEST(case_hyphens_and_spaces_do_not_count)
{
    size_t index = 0;
    assert_true(dcs_find_word("Pilot-Trials", word, &index));
    assert_int_equal(index, 2);
    assert_int_equal(dcs_compare_words("CAFÉ NORD", "café_nord"), 0);
    assert_true(dcs_compare_words("a", "AB") < 0);
    assert_false(dcs_find_word("trial", word, &index));
}

TEST(slips_find_their_word)
{
    static const char *const cases[][2] = {{"trails", "trials"},       {"TRIAL", "trials"},
                                           {"num_trials", "trials"},   {"tol", "tolerance"},
                                           {"tolerence", "tolerance"}, {"sede", "seed"},
                                           {"pilot", "pilot_trials"},  {"NN", "N"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        const char *nearest = dcs_nearest_word(cases[i][0], word);
        assert_string_equal(nearest ? nearest : "", cases[i][1]);
    }
}

TEST(strangers_find_nothing)
{
    assert_null(dcs_nearest_word("colour", word));
    assert_null(dcs_nearest_word("z", word));
    assert_null(dcs_nearest_word("", word));
    assert_null(dcs_nearest_word("trials_trials_trials_trials_trials_trials_trials", word));
}

TEST(words_are_listed_as_in_a_sentence)
{
    assert_string_equal(dcs_list_words(word).text, "N, trials, pilot_trials, tolerance or seed");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(case_hyphens_and_spaces_do_not_count),
        cmocka_unit_test(slips_find_their_word),
        cmocka_unit_test(strangers_find_nothing),
        cmocka_unit_test(words_are_listed_as_in_a_sentence),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
