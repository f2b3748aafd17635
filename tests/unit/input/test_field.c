#include "input_files.h"

static const char named[] = "id,x,y\nA,0,0\nSt B,1,0\nC,0,1\n";
static const char numbered[] = "id,x,y\n11,0,0\n12,1,0\n13,0,1\n";
static const char unnamed[] = "x,y\n0,0\n1,0\n0,1\n";

static void assert_field(const char *positions, const char *text, const char *ids)
{
    static const double field[] = {1.5, 2, -3, 4, 5.25, 6.5};
    assert_ok(load_field(positions, text, NULL));
    assert_int_equal(loaded.nodes, 3);
    assert_int_equal(site.snapshots, 2);
    assert_memory_equal(site.field, field, sizeof field);
    assert_ids(ids);
}

TEST(ordinary_variants_give_the_clean_table)
{
    static const char *const variants[] = {
        "time,A,St B,C\n2014-01-01T00:00,1.5,2,-3\n2014-01-01T01:00,4,5.25,6.5\n",
        "A,St B,C\r\n1.5,2,-3\r\n4,5.25,6.5",
        "Zeit;A;St B;C\n01.01.2014 00:00;1,5;2;-3\n;;;\n01.01.2014 01:00;4;5,25;6,5\n",
        "Time (s)\tA\tSt B\tC\n0\t1,5\t2\t-3\n0,5\t4\t5,25\t6,5\n",
        "time A \"St B\" C\n2014-01-01 00:00 1.5 2 -3\n2014-01-01 01:00 4 5.25 6.5\n",
        "date,time,A,St B,C\n2014-01-01,00:00,1.5,2,-3\n2014-01-01,01:00,4,5.25,6.5\n",
        "Temperatures, January\n2014\n\nt,A,St B,C\n0,1.5,2,-3\n# gap\n1,4,5.25,6.5\n",
        "Run,7,2014\nA,St B,C\n1.5,2,-3\n4,5.25,6.5\n",
        ",A,St B,C\n0,1.5,2,-3\n1,4,5.25,6.5\n",
        "\"A\" \"St B\" \"C\"\n\"mon\" 1.5 2 -3\n\"tue\" 4 5.25 6.5\n",
        "# time,A,St B,C\n0,1.5,2,-3\n1,4,5.25,6.5\n"};
    for (size_t i = 0; i < COUNT(variants); i++) {
        assert_field(named, variants[i], "A|St B|C|");
        assert_null(note);
        assert_field(NULL, variants[i], "A|St B|C|");
        assert_null(note);
    }
}

TEST(columns_are_matched_by_id)
{
    assert_field(named, "c,time,ST B,a\n-3,0:00,2,1.5\n6.5,1:00,5.25,4\n", "A|St B|C|");
    assert_field(named, "# C A 'St B'\n-3 1.5 2\n6.5 4 5.25\n", "A|St B|C|");
    assert_field(numbered, "13,11,12\n-3,1.5,2\n6.5,4,5.25\n", "11|12|13|");
    assert_field(numbered, "13.0,11.0,12.0\n-3,1.5,2\n6.5,4,5.25\n", "11|12|13|");
    assert_contains(note, "line 1 is taken as the ids");
    assert_field(numbered, "Lab\ntime 13 11 12\n0 -3 1.5 2\n1 6.5 4 5.25\n", "11|12|13|");
    assert_field(NULL, "Zeit,5,9,2\n0:00,1.5,2,-3\n1:00,4,5.25,6.5\n", "5|9|2|");
    assert_field("id,x\na,0\nA,1\nb,2\n", "A,B,a\n2,-3,1.5\n5.25,6.5,4\n", "a|A|b|");
    assert_null(note);
}

TEST(without_ids_the_order_counts)
{
    assert_field(NULL, "1.5 2 -3\n4 5.25 6.5\n", NULL);
    assert_field(unnamed, "12:00,1.5,2,-3\n13:00,4,5.25,6.5\n", NULL);
    assert_null(note);
    assert_field(named, "1.5,2,-3\n4,5.25,6.5\n", "A|St B|C|");
    assert_contains(note, "f.csv has no ids, so the field's columns of values are taken in");
    assert_field(unnamed, "u,v,w\n1.5,2,-3\n4,5.25,6.5\n", "u|v|w|");
    assert_contains(note, "p.csv has no ids");
}

TEST(choices_are_noted)
{
    assert_field(unnamed, "0,1.5,2,-3\n60,4,5.25,6.5\n", NULL);
    assert_contains(note, "column 1 is taken as the time");
    assert_field(NULL, "0,1,2\n1.5,2.0,-3.0\n4,5.25,6.5\n", "0|1|2|");
    assert_contains(note, "line 1 is taken as the ids");
    assert_field(NULL, "t,a,b,c\ns,°C,°C,°C\n0,1.5,2,-3\n1,4,5.25,6.5\n", "a|b|c|");
    assert_contains(note, "line 2 is taken as units");
    assert_field(named, "A,St B,C,Flag\n1.5,2,-3,ok\n4,5.25,6.5,\n", "A|St B|C|");
    assert_contains(note, "the column 'Flag' is not used");
    assert_ok(load_field(NULL, "0,5,1\n60,2,2\n120,7,1\n", NULL));
    assert_contains(note, "column 1 only rises, but is taken as a node");
    assert_ok(load_field(NULL, "101,205,317\n1.5,2.5,3.5\n", NULL));
    assert_contains(note, "line 1 is taken as a snapshot, not as the ids");
    assert_ok(load_field(NULL, "0,5,1\n60,2,2\n120,7,1\n", "N=2"));
    assert_near(site.field[2], 2, 0);
}

TEST(what_is_wrong_or_ambiguous_is_located)
{
    static const char *const cases[][3] = {
        {named, "A,St B,C\n1,2,3\n4,5\n", "line 3: column 3 (C): the row ends before"},
        {named, "A,St B,C\n1,2,3\n4,5,6,7\n", "line 3: the row has 4 cells"},
        {named, "t,A,St B,C\n0,1,2,3\nMean,1,2,3\n", "line 3: the row that starts with 'Mean'"},
        {named, "A,D,E\n1,2,3\n", "line 1: 1 of the 3 columns of values match an id of"},
        {numbered, "time,21,22,23\n0,1,2,3\n", "Only here: '21', '22', '23'. Only there: '11',"},
        {named, "A,St B,C,a\n1,2,3,4\n", "two columns have the id 'a'"},
        {NULL, "a,b,b\n1,2,3\n", "two nodes have the id 'b'"},
        {NULL, "a,b,c\n1,inf,3\n", "line 2: column 2 (b): 'inf' is not a number"},
        {NULL, "t,a,b\n0,1,2\nmax,1,2\n", "line 3: 'max' is not a time"},
        {NULL, "a,b,Average\n1,3,2\n", "line 1: the column 'Average' sums up the others"},
        {NULL, "a,,c\n1,2,3\n", "column 2 has no id"},
        {NULL, "1.O,2,3\n4,5,6\n", "line 1: column 1: the value is not a number"},
        {NULL, "1,5\n#DIV/0!,4\n", "line 2: column 1: '#DIV/0!' is not a number"},
        {NULL, "a,b\n1,2\n1e28,4\n", "line 3: column 1 (a): 1e28 is too large"},
        {NULL, "time,a\n0,1\n", "the number of columns of values is 1"},
        {NULL, "a,b\n0,0\n0,0\n", "every snapshot is all zero"},
        {NULL, "2e20,1\n", "noise_variance (by default): 0.01 against an energy of 4e+40"},
        {numbered, "11,12,13\n", "nothing under the header"},
        {unnamed, "1,5\n3,4\n", "2 columns of values, but 3 nodes"},
        {unnamed, "5,1,2,3\n4,4,5,6\n", "line 2: there is one column more"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_refused(load_field(cases[i][0], cases[i][1], NULL), cases[i][2]);
    }
    assert_refused(load_field(NULL, "a,b\n1,2\n", "N=5"), "--set N: 5 disagrees with the 2 nodes");
}

TEST(centring_takes_off_the_overall_mean)
{
    static const double centred[] = {-3, -1, 0, 4};
    assert_ok(load_field(NULL, "1,3\n4,8\n", "center=yes"));
    assert_memory_equal(site.field, centred, sizeof centred);
    assert_ok(load_field(NULL, "0.1,0.3\n0.2,0.2\n0.7,-0.3\n", "center=yes"));
    assert_int_equal(site.snapshots, 2);
    assert_contains(note, "left out 1 of 3 snapshots as all zero after centring");
}

TEST(the_number_of_values_is_limited_before_any_is_read)
{
    enum { NODES = 20000, ROWS = DCS_MAX_FIELD_VALUES / NODES + 1 };
    char *text = DCS_TAKE(&pool, char, 10 * NODES + 4 * ROWS), *end = text;
    for (int k = 0; k < NODES; k++) {
        end += sprintf(end, "n%d,", k);
    }
    for (int t = 0; t < ROWS; t++) {
        end += sprintf(end, "\n1,2");
    }
    assert_refused(load_field(NULL, text, NULL),
                   "5001 snapshots of 20000 nodes are over the limit");
}

TEST(random_column_orders_give_the_same_bits)
{
    enum { NODES = 9, SNAPSHOTS = 5 };
    dcs_stream stream;
    gsl_rng *rng = seeded(&stream, 8);
    double values[SNAPSHOTS][NODES];
    dcs_draw_gaussians((dcs_draws){.seed = 8}, DCS_DRAW_NOISE, 3, sizeof values / sizeof **values,
                       (double *)values);
    char positions[256] = "id x\n";
    for (int k = 0; k < NODES; k++) {
        APPEND(positions, "%d %d\n", k + 1, k);
    }
    const double *first = NULL;
    for (int trial = 0; trial < 100; trial++) {
        uint32_t order[NODES + 1]; /* the last stands for the time */
        dcs_draw_order(rng, NODES + 1, NODES + 1, order);
        const char separator = ",;\t "[trial % 4];
        char text[4096] = "";
        for (int t = -1; t < SNAPSHOTS; t++) {
            for (size_t i = 0; i <= NODES; i++) {
                if (order[i] == NODES) {
                    APPEND(text, "%s", t < 0 ? "time" : "2014-01-01");
                } else {
                    APPEND(text, "%.17g", t < 0 ? order[i] + 1 : values[t][order[i]]);
                }
                APPEND(text, "%c", i < NODES ? separator : '\n');
            }
        }
        assert_ok(load_field(positions, text, NULL));
        assert_memory_equal(site.field, values, sizeof values);
        assert_ok(load_field(positions, text, "center=yes"));
        first = first ? first : site.field;
        assert_memory_equal(site.field, first, sizeof values);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ordinary_variants_give_the_clean_table),
        cmocka_unit_test(columns_are_matched_by_id),
        cmocka_unit_test(without_ids_the_order_counts),
        cmocka_unit_test(choices_are_noted),
        cmocka_unit_test(what_is_wrong_or_ambiguous_is_located),
        cmocka_unit_test(centring_takes_off_the_overall_mean),
        cmocka_unit_test(the_number_of_values_is_limited_before_any_is_read),
        cmocka_unit_test(random_column_orders_give_the_same_bits),
    };
    return cmocka_run_group_tests(tests, enter_folder, remove_folder);
}
