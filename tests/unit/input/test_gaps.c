/* Gaps in a field, and ids that are in one file alone. */
#include "input_files.h"

TEST(the_usual_marks_are_gaps)
{
    static const char *const marks[] = {"",  "NA",    "NaN",    "n/a",        "#N/A", "null",
                                        "-", "-9999", "-999.0", "-99.989998", "1e20", "9.96921e36"};
    for (size_t i = 0; i < COUNT(marks); i++) {
        char text[128];
        snprintf(text, sizeof text, "time,a,b\n0,1,2\n1,%s,4\n2,5,6\n", marks[i]);
        assert_ok(load_field(NULL, text, NULL));
        ASSERT_VALUES(1, 2, 5, 6);
        assert_contains(note, "1 of 6 values is a gap");
        assert_contains(site.omissions, "left out 1 of 3 snapshots");
    }
}

TEST(missing_lists_words_and_numbers)
{
    static const char text[] = "time,a,b\n0,1,2\n1,mq,4\n2,5,0.0\n3,7,8\n";
    assert_refused(load_field(NULL, text, NULL), "if it marks a gap, set missing = mq");
    assert_ok(load_field(NULL, text, "missing=MQ, 0"));
    ASSERT_VALUES(1, 2, 7, 8);
}

TEST(a_code_is_a_gap_even_where_it_fills_most_of_the_field)
{
    assert_ok(load_field(NULL, "a,b\n-99.99,-99.99\n-99.99,3\n-99.99,-99.99\n14,15\n", NULL));
    ASSERT_VALUES(14, 15);
}

TEST(a_code_among_readings_of_its_size_is_a_reading)
{
    assert_ok(load_field(NULL, "a,b\n1010.2,999.9\n1003,998\n", NULL));
    ASSERT_VALUES(1010.2, 999.9, 1003, 998);
    assert_ok(load_field(NULL, "a,b\n-70,-99\n-85,-91\n", NULL));
    ASSERT_VALUES(-70, -99, -85, -91);
    assert_ok(load_field(NULL, "a,b\n99,99.9\n99,99\n", NULL));
    ASSERT_VALUES(99, 99.9, 99, 99);
}

TEST(zeros_that_stand_apart_are_kept_with_a_note)
{
    assert_ok(load_field(NULL, "a,b,c\n59.3,60,61\n58.5,0,60.2\n60.3,0,58.4\n59,62,60\n", NULL));
    assert_int_equal(site.snapshots, 4);
    assert_contains(note, "if they are gaps, set missing = 0");
}

TEST(dropping_keeps_the_most_values)
{
    /* All three nodes have 2 snapshots in common, and a and c have 4. */
    assert_ok(load_field("id,x\na,0\nb,1\nc,5\n",
                         "time,a,b,c\n0,1,,2\n1,3,,4\n2,5,9,6\n3,7,9,8\n4,,,1\n", NULL));
    assert_ids("a|c|");
    assert_true(site.x[1] == 5);
    ASSERT_VALUES(1, 2, 3, 4, 5, 6, 7, 8);
    assert_contains(note, "f.csv: 4 of 15 values are gaps: left out 1 of 3 nodes ('b') and 1 of "
                          "5 snapshots");
    /* A tie goes to more nodes. */
    assert_ok(load_field(NULL, "time,a,b,c\n0,1,,2\n1,3,4,5\n2,6,7,8\n", NULL));
    ASSERT_VALUES(3, 4, 5, 6, 7, 8);
    assert_refused(load_field(NULL, "time,a,b\n0,1,\n1,,2\n", NULL), "set gaps = fill");
}

TEST(filling_is_linear_in_time_and_level_at_the_ends)
{
    assert_ok(load_field(NULL, "time,a,b,c\n00:00,2,,\n00:10,,5,\n00:40,10,7,\n00:50,11,,\n",
                         "gaps=fill"));
    assert_ids("a|b|");
    ASSERT_VALUES(2, 5, 4, 5, 10, 7, 11, 7);
    assert_contains(site.omissions, "filled 3 by interpolation in time, and left out 1 of 3 nodes");
    assert_ok(load_field(NULL, "a,b\n2,1\nNA,1\n4,1\n", "gaps=fill"));
    ASSERT_VALUES(2, 1, 3, 1, 4, 1);
    assert_contains(note, "from row to row");
}

TEST(refusing_counts_every_gap)
{
    assert_refused(load_field(NULL, "time,a,b,c\n0,1,2,3\n1,,2,-9999\n2,NA,2,3\n", "gaps=refuse"),
                   "3 of 9 values are gaps (counting -9999), in 2 of the 3 nodes; the first is of "
                   "node 'a' at the time of line 3");
}

TEST(snapshots_that_are_all_zero_are_left_out)
{
    assert_ok(
        load_field(NULL, "date,a,b\n2025-06-01,1.5,0\n2025-06-02,0,0\n2025-06-03,0,2\n", NULL));
    ASSERT_VALUES(1.5, 0, 0, 2);
    assert_contains(note, "left out 1 of 3 snapshots as all zero");
}

TEST(an_id_in_one_file_alone_is_left_out_if_most_match)
{
    static const char positions[] = "id,x\na,0\nb,1\nc,2\nd,3\n";
    assert_ok(load_field(positions, "d,e,a,c\n1,2,3,4\n", NULL));
    assert_ids("a|c|d|");
    ASSERT_VALUES(3, 4, 1);
    assert_contains(note, "f.csv: left out 1 id with no position: 'e'\n");
    assert_contains(note, "p.csv: left out 1 id with no readings: 'b'");
    assert_contains(site.omissions, "1 id had no readings ('b')");
    assert_refused(load_field(positions, "a,b,u,v,w\n1,2,3,4,5\n", NULL), "2 of the 5 columns");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_usual_marks_are_gaps),
        cmocka_unit_test(missing_lists_words_and_numbers),
        cmocka_unit_test(a_code_is_a_gap_even_where_it_fills_most_of_the_field),
        cmocka_unit_test(a_code_among_readings_of_its_size_is_a_reading),
        cmocka_unit_test(zeros_that_stand_apart_are_kept_with_a_note),
        cmocka_unit_test(dropping_keeps_the_most_values),
        cmocka_unit_test(filling_is_linear_in_time_and_level_at_the_ends),
        cmocka_unit_test(refusing_counts_every_gap),
        cmocka_unit_test(snapshots_that_are_all_zero_are_left_out),
        cmocka_unit_test(an_id_in_one_file_alone_is_left_out_if_most_match),
    };
    return cmocka_run_group_tests(tests, enter_folder, remove_folder);
}
