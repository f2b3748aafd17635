/* Long tables, and the exports of other programs. */
#include "input_files.h"

/* Three nodes at four times. The reading of node k at time t is 10·t + k + 0.5. */
enum { NODES = 3, TIMES = 4, ROWS = NODES * TIMES };

static const size_t by_time[ROWS] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11};
static const size_t by_node[ROWS] = {0, 3, 6, 9, 1, 4, 7, 10, 2, 5, 8, 11};
static const size_t shuffled[ROWS] = {7, 11, 0, 5, 9, 2, 4, 10, 1, 8, 3, 6};

/* In `row`, @ stands for the time and $ for the node, from 1; * for the reading; ~ for the row's
 * number. */
static const char *long_table(const char *header, const char *row, const size_t *order)
{
    static char text[2048];
    snprintf(text, sizeof text, "%s", header);
    for (size_t i = 0; i < ROWS; i++) {
        const size_t t = order[i] / NODES, k = order[i] % NODES;
        for (const char *at = row; *at; at++) {
            if (*at == '*') {
                APPEND(text, "%zu.5", 10 * t + k);
            } else if (strchr("@$~", *at)) {
                APPEND(text, "%zu", 1 + (*at == '@' ? t : *at == '$' ? k : i));
            } else {
                APPEND(text, "%c", *at);
            }
        }
        APPEND(text, "%c", '\n');
    }
    return text;
}

static void assert_long(const char *header, const char *row, const char *setting)
{
    const size_t *const orders[] = {by_time, by_node, shuffled};
    for (size_t i = 0; i < COUNT(orders); i++) {
        assert_ok(load_field(NULL, long_table(header, row, orders[i]), setting));
        assert_int_equal(loaded.nodes, NODES);
        ASSERT_VALUES(0.5, 1.5, 2.5, 10.5, 11.5, 12.5, 20.5, 21.5, 22.5, 30.5, 31.5, 32.5);
        assert_contains(site.field_layout, "one reading a row");
    }
}

TEST(the_header_or_the_shape_shows_a_long_table)
{
    static const char *const variants[][2] = {
        {"time,node,temp\n", "2025-06-01 0@:00,$,*"},
        {"sensor_id;value;timestamp\n", "S$;*;170000000@"},
        {"Zeit\tMessstelle\tWert\n", "0@.06.2025\t2201600$\t*"},
        {"", "2025-06-01T0@:00:00Z,$,*"},
        {"", "2025-06-01 0@:00:00 mote$ *"},
        {"", "@,s$,*"},
        {",date,variable,value\n", "~,6/@/2025,St $,*"},
        {"y,ds,unique_id\n", "*,202506010@0000,$"},
        {"Yr,Mo,Dy,site,pm25\n", "25,6,@,$,*"},
        {"id,time,sensor,v\n", "~,@,$,*"},
        {"time,node,temp,flag\n", "@,$,*,ok"},
        {"time,node,value,quality\n", "@,$,*,1"},
        {"\"time\" \"node\" \"v\"\n", "\"~\" @ \"s$\" *"},
        {"STATION,NAME,DATE,TMAX\n", "US$,\"Town $, NY\",2025-06-0@,*"},
        {"Lab log\ntime,node,temp\n-,-,K\n", "@,$,*"}};
    for (size_t i = 0; i < COUNT(variants); i++) {
        assert_long(variants[i][0], variants[i][1], NULL);
    }
}

TEST(field_columns_names_or_numbers_the_columns)
{
    assert_long("sta,date,td,t (K),u,\n", "$,2014010@000000,mq,*,80,", "field_columns=date,sta,t");
    assert_null(note);
    assert_long("", "$ 7.1 @ * 3", "field_columns=3,1,4");
    assert_long("a,b,c,d\n", "$,7.1,@,*", "field_columns=3,1,4");
    assert_long("d,h,n,v,w\n", "2025-06-01,0@:00,$,*,1", "field_columns=d,h,n,v");
    assert_ok(
        load_field(NULL, long_table("time,node,v\n", "@,$,*", by_time), "field_columns=wide"));
    assert_ids("node|v|");
    assert_null(note);
}

TEST(a_table_that_may_be_long_is_never_wide_in_silence)
{
    static const char *const variants[][2] = {{"", "@,$,*"},
                                              {"a,b,c\n", "@,$,*"},
                                              {"time,mac,temp\n", "00:0@:0$,$,*"},
                                              {"time,depth,temp\n", "@,$.25,*"},
                                              {"time,lat,lon,t2m\n", "2025-06-0@,48.$,3.$,*"},
                                              {"date,k,v\n", "2025-06-01,~,*"},
                                              {"", "2004-03-01 00:0@:1$.5 @ $ * 37.1 2.69"},
                                              {"time,node,temp,humidity\n", "@,$,*,4$.5"}};
    for (size_t i = 0; i < COUNT(variants); i++) {
        const dcs_code code =
            load_field(NULL, long_table(variants[i][0], variants[i][1], by_time), NULL);
        assert_contains(code == DCS_OK ? note : error.message, "set field_columns = ");
    }
}

TEST(whole_readings_that_happen_to_recur_are_still_a_wide_table)
{
    assert_ok(load_field(
        NULL, "a,b,c\n18,18,18\n21,22,23\n23,22,21\n23,22,18\n19,23,18\n19,22,23\n", NULL));
    assert_ids("a|b|c|");
}

TEST(the_positions_order_the_nodes_and_show_the_ids_of_one_snapshot)
{
    static const char positions[] = "id,x\n3,0\n1,1\n2,2\n";
    assert_ok(
        load_field(positions, "date,k,v\n2025-06-01,1,7\n2025-06-01,2,8\n2025-06-01,3,9", NULL));
    ASSERT_VALUES(9, 7, 8);
    assert_ok(load_field(NULL, "time,node,v\n0,s10,1\n0,s9,2\n", NULL));
    assert_ids("s9|s10|");
}

TEST(one_instant_may_be_written_in_two_zones)
{
    assert_ok(load_field(NULL,
                         "time,node,v\n2025-06-01T02:00+02:00,a,1\n2025-06-01T00:00Z,b,2\n"
                         "2025-05-31T23:00Z,a,3\n2025-05-31T22:00-01:00,b,4\n",
                         NULL));
    ASSERT_VALUES(3, 4, 1, 2);
}

TEST(a_reading_may_be_repeated_but_not_contradicted)
{
    assert_ok(load_field(NULL, "time,node,v\n0,a,1\n0,b,2\n0,a,1.0\n0,b,NA\n", NULL));
    ASSERT_VALUES(1, 2);
    assert_refused(load_field(NULL, "time,node,v\n0,a,1\n0,b,2\n0,a,3\n", NULL),
                   "line 4: the reading of 'a' is given twice for one time, as 3 here and as 1 on "
                   "line 2");
}

TEST(clocks_that_are_not_aligned_are_refused_unless_gaps_are_filled)
{
    static const char text[] = "time,node,v\n0,a,0\n1,b,8\n4,a,4\n5,b,16\n";
    assert_refused(load_field(NULL, text, NULL), "set gaps = fill");
    assert_ok(load_field(NULL, text, "gaps=fill"));
    ASSERT_VALUES(0, 8, 1, 8, 4, 14, 4, 16);
}

TEST(faults_of_a_long_table_are_named)
{
    static const char text[] = "time,node,v\n0,a,1\n0,b,2\n";
    assert_refused(load_field(NULL, text, "field_columns=time,node,w"),
                   "take three of time, node, v");
    assert_refused(load_field(NULL, text, "field_columns=1,2,4"), "there is no such column");
    assert_refused(load_field(NULL, text, "field_columns=1,2,2"), "column 2 twice");
    assert_refused(load_field(NULL, text, "field_columns=time,node"), "has 2 words");
    assert_refused(load_field(NULL, "time,node,v\n0,a,1\n0,b,2\n1,a,3\n1,,4\n", NULL),
                   "line 5: column 2 (node): the id is missing");
}

TEST(exports_have_no_more_nodes_than_were_measured)
{
    static const char *const variants[][2] = {
        {"Yr,Mo,Dy,n,e,s\n25,6,1,1.5,2.5,3.5\n25,6,2,4.5,5,6\n", "n|e|s|"},
        {"YY MM DD hh mm n e s\n25 6 1 0 0 1.5 2.5 3.5\n25 6 1 0 10 4.5 5 6\n", "n|e|s|"},
        {"n,e,s,stamp\n1.5,2.5,3.5,202506010000\n4.5,5,6,202506010010\n", "n|e|s|"},
        {",Unnamed: 0,n,e,s\n0,0,1.5,2.5,3.5\n1,1,4.5,5,6\n", "n|e|s|"},
        {",11,12,13\n0,1.5,2.5,3.5\n1,4.5,5,6\n", "11|12|13|"},
        {",v,v,v\nnode,5,6,7\ntime,,,\n0,1.5,2.5,3.5\n1,4.5,5,6\n", "5|6|7|"},
        {"\"n\" \"e\" \"s\"\n\"1\" 1.5 2.5 3.5\n\"2\" 4.5 5 6\n", "n|e|s|"},
        {"time,n,e,s\n-,-,-,-\n0,1.5,2.5,3.5\n1,4.5,5,6\n", "n|e|s|"},
        {"Mo,Da,Hr\n1.5,2.5,3.5\n4.5,5,6\n", "Mo|Da|Hr|"}};
    for (size_t i = 0; i < COUNT(variants); i++) {
        assert_ok(load_field(NULL, variants[i][0], NULL));
        assert_ids(variants[i][1]);
        ASSERT_VALUES(1.5, 2.5, 3.5, 4.5, 5, 6);
    }
}

TEST(nodes_in_rows_are_noted_or_refused)
{
    assert_ok(load_field(NULL, "4.5,2,3,1,5\n1.5,5,6,2,7\n", NULL));
    assert_contains(note, "is taken as 5 nodes, one a column, and 2 snapshots, one a row");
    assert_refused(load_field(NULL, "id,2025-06-01,2025-06-02\na,1.5,2\nb,4,5\n", NULL),
                   "transpose it");
}

TEST(an_array_file_is_named_with_the_way_in)
{
    assert_refused(load_field(NULL, "\x93NUMPY\x01", NULL), "the file is a NumPy .npy file");
    assert_contains(error.message, "dcsmc.run");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_header_or_the_shape_shows_a_long_table),
        cmocka_unit_test(field_columns_names_or_numbers_the_columns),
        cmocka_unit_test(a_table_that_may_be_long_is_never_wide_in_silence),
        cmocka_unit_test(whole_readings_that_happen_to_recur_are_still_a_wide_table),
        cmocka_unit_test(the_positions_order_the_nodes_and_show_the_ids_of_one_snapshot),
        cmocka_unit_test(one_instant_may_be_written_in_two_zones),
        cmocka_unit_test(a_reading_may_be_repeated_but_not_contradicted),
        cmocka_unit_test(clocks_that_are_not_aligned_are_refused_unless_gaps_are_filled),
        cmocka_unit_test(faults_of_a_long_table_are_named),
        cmocka_unit_test(exports_have_no_more_nodes_than_were_measured),
        cmocka_unit_test(nodes_in_rows_are_noted_or_refused),
        cmocka_unit_test(an_array_file_is_named_with_the_way_in),
    };
    return cmocka_run_group_tests(tests, enter_folder, remove_folder);
}
