#include "input_files.h"

static dcs_code load_positions(const char *text)
{
    write_text("p.csv", text);
    return LOAD_PATH(NULL, "positions=p.csv", "K=1");
}

static void assert_positions(const char *text, bool has_y, const char *ids)
{
    static const double x[] = {1.5, -2, 30.25}, y[] = {4, 5.5, 0}, zeros[3];
    assert_ok(load_positions(text));
    assert_int_equal(loaded.nodes, 3);
    assert_memory_equal(site.x, x, sizeof x);
    assert_memory_equal(site.y, has_y ? y : zeros, sizeof y);
    assert_ids(ids);
}

TEST(ordinary_variants_give_the_clean_table)
{
    static const char *const variants[] = {
        "id,x,y\nA,1.5,4\nSt B,-2,5.5\nC,30.25,0\n",
        "\uFEFFID,X,Y\r\nA,1.5,4\r\nSt B,-2,5.5\r\nC,30.25,0",
        "id;x;y\nA;1,5;4\nSt B;-2;5,5\nC;30,25;0\n",
        "sep=;\nid;x;y;\nA;1.5;4;\nSt B;-2;5.5;\nC;30.25;0;\n",
        "id\tx\ty\nA\t1,5\t4\nSt B\t\u22122\t5,5\nC\t30,25\t0\n",
        "  id   x (m)  y (m)\n  A  1,5  4\n\"St B\"  -2  5,5\n  C  30,25  0\n",
        "id\tx\ty\nA\t\t1.5\t4\n'St B'\t-2\t5.5\nC\t\t30.25\t0\n",
        "\"id\",\"x\",\"y\"\n\"A\",\"1,5\",\"4\"\n\"St B\",\"-2\",\"5,5\"\n\"C\",\"30,25\",\"0\"\n",
        "\nid, x, y\n\nA, 1.5, 4\n,,\nSt B, -2, 5.5\n# D, 1, 1\nC, 3.025e1, 0 # by the door\n\n",
        "Survey, x and y\nSite,2024,3\n\nid,x,y\nA,1.5,4\nSt B,-2,5.5\nC,30.25,0\n",
        "Mote ID X Y\nA 1.5 4\n'St B' -2 5.5\nC 30.25 0\n",
        "y_km,Station,x [km]\n4,A,1.5\n5.5,St B,-2\n0,C,30.25\n",
        ",id,x,y\n0,A,1.5,4\n1,St B,-2,5.5\n2,C,30.25,0\n",
        "| id | x | y |\n|---|--:|--:|\n| A | 1.5 | 4 |\n| St B | -2 | 5.5 |\n| C | 30.25 | 0 |\n",
        "# y x id\n4 1.5 A\n5.5 -2 \"St B\"\n0 30.25 C\n",
        "# x y positions\nA 1.5 4\n\"St B\" -2 5.5\nC 30.25 0\n",
        "A,1.5,4\nSt B,-2,5.5\nC,30.25,0\n",
        "1.5,4,A\n-2,5.5,St B\n30.25,0,C\n"};
    for (size_t i = 0; i < COUNT(variants); i++) {
        assert_positions(variants[i], true, "A|St B|C|");
        assert_null(note);
    }
}

TEST(ids_and_y_may_be_left_out)
{
    assert_positions("1.5 4\n-2 5.5\n30.25 0\n", true, NULL);
    assert_positions("1.5\n-2\n30.25\n", false, NULL);
    assert_positions("x\n1,5\n-2\n30,25\n", false, NULL);
    assert_positions("a 1.5\nb -2\nc 30.25\n", false, "a|b|c|");
    assert_positions("node,x\n7,1.5\n8,-2\n9,30.25\n", false, "7|8|9|");
    assert_ok(load_positions("0 0\n1 0\n2 0\n"));
    assert_true(site.x[2] == 2 && !site.ids);
}

TEST(ids_stay_text)
{
    assert_positions("001 1.5 4\n2 -2 5.5\n1e3 30.25 0\n", true, "001|2|1e3|");
    assert_positions("id,x,y\n\"a,\"\"b\"\"\",1.5,4\nNA,-2,5.5\n=1+1,30.25,0\n", true,
                     "a,\"b\"|NA|=1+1|");
}

TEST(whole_ids_that_were_saved_as_reals_lose_their_zeros)
{
    assert_positions("1.0e+00 1.5 4\n2.0e+00 -2 5.5\n1.0e+01 30.25 0\n", true, "1|2|10|");
    assert_positions("id x\n1.0 1.5\n1.1 -2\n1.10 30.25\n", false, "1.0|1.1|1.10|");
}

TEST(ids_that_start_with_a_hash_are_not_dropped_in_silence)
{
    assert_positions("id,x,y\n1,1.5,4\n#2,7,7\n3,-2,5.5\n4,30.25,0\n#5,8,8\n", true, "1|3|4|");
    assert_contains(note, "p.csv: from line 3 on, # makes a comment of 2 rows");
    assert_positions("#0 7 7\nA 1.5 4\nB -2 5.5\nC 30.25 0\n", true, "A|B|C|");
    assert_contains(note, "from line 1 on, # makes a comment of 1 row,");
    assert_refused(load_positions("id,x,y\n#1,0,0\n#2,1,1\n"), "quote an id that starts with it");
    assert_positions("id,x,y\n\"#1\",1.5,4\n\"#2\",-2,5.5\n\"#3\",30.25,0\n", true, "#1|#2|#3|");
    assert_null(note);
}

TEST(choices_are_noted)
{
    assert_positions("id,x,y\nCaf\xE9,1.5,4\nB,-2,5.5\nC,30.25,0\n", true, "Café|B|C|");
    assert_contains(note, "Windows-1252, which gives the id 'Café'");
    assert_positions("nom,x,y,altitude\nA,1.5,4,1\nB,-2,5.5,1\nC,30.25,0,1\n", true, "A|B|C|");
    assert_contains(note, "column 1 is taken as the ids");
    assert_contains(note, "the column 'altitude' is not used");
    assert_positions("The lab in 2004\n1 1.5 4\n2 -2 5.5\n3 30.25 0\n", true, "1|2|3|");
    assert_contains(note, "line 1 is taken as a title");
    assert_positions("id,x,y\n,m,m\nA,1.5,4\nB,-2,5.5\nC,30.25,0\n", true, "A|B|C|");
    assert_contains(note, "line 2 is taken as units");
    assert_positions("9 1.5 4\n2 -2 5.5\n3 30.25 0\n", true, "9|2|3|");
    assert_contains(note, "taken as id, x and y");
}

TEST(what_is_wrong_or_ambiguous_is_located)
{
    static const char *const cases[][2] = {
        {"", "p.csv: the file has no row with a plain number"},
        {"x,y\n1,2\n", "has 1 row of positions"},
        {"id,x,y\nA,1,2\nB,,3\nC,4,5\n", "p.csv, line 3: column 2 (x): the value is missing"},
        {"A,1\nB,2,3\nC,4,5\n", "line 1: column 3 (y): the value is missing"},
        {"id,x,y\nA,1,2\nB,3,NaN\n", "line 3: column 3 (y): the value is missing ('NaN')"},
        {"id,x,y\nA,1,2\nB,3 m,4\n", "line 3: column 2 (x): '3 m' has 'm' after"},
        {"id,x,y\nA,1,2\nB,1e99,4\n", "line 3: column 2 (x): 1e99 is too large"},
        {"id,x,y\nA,1,5,2\nB,3,4\n", "line 2: the row has 4 cells"},
        {"id,x,y\nA,1,2\n,3,4\n", "line 3: the id is missing"},
        {"id,x,y\nA,1,2\nB,3,4\nA,5,6\n", "line 4: the id 'A' is on line 2 too"},
        {"id,x,y\n\"A\nB\",1,2\nC,3,4\n", "line 2: a quote is not closed"},
        {"id,x,y\nA,1,2\nB,3,4\nTotal,4,6\n", "line 4: the row that starts with 'Total' sums"},
        {"id,x,y\nA,1,2\nB,3,4\nSource: a survey\n", "line 4: the row that starts with 'Source"},
        {"x;y\n1,5;2\n1.234;4\n",
         "line 3: column 1 (x): '1.234' has a point, but a number on line 2"},
        {"x\ty\n1,234\t2\n987\t4\n", "line 2: every comma in a number has three digits"},
        {"x;y\n1.234;2\n987;4\n", "line 2: every point in a number has three digits"},
        {"x,y\n1,2\n-,-\n3,4\n", "line 3: column 1 (x): the value is missing ('-')"},
        {"x (m),y (km)\n1,2\n3,4\n", "line 1: x and y are in different units"},
        {"a,b\n1,2\n3,4\n", "line 1: no column is named x"},
        {"id,x,why\nA,1,2\nB,3,4\n", "line 1: no column is named y, and 'why'"},
        {"x,X,y\n1,2,3\n4,5,6\n", "columns 1 and 2 are both x"},
        {"1 0.5\n2 7\n3 2\n", "id and x, or x and y"},
        {"A 21,5\nB 3,25\n", "line 1: the commas may split cells or be decimal marks"},
        {"0.5 1 2\n1.5 3 4\n", "which of the 3 columns"},
        {"7 4 1\n2 9 2\n5 5 3\n", "which of the 3 columns"},
        {"A 48.85 -3.01\nB 47.65 -2.75\n", "look like latitude and longitude"},
        {"x,y\n-122.4194,37.7749\n-122.2712,37.8044\n", "look like latitude and longitude"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_refused(load_positions(cases[i][0]), cases[i][1]);
    }
}

TEST(a_unit_or_projected_columns_clear_the_doubt_about_degrees)
{
    assert_ok(load_positions("x (m),y (m)\n-122.4194,37.7749\n-122.2712,37.8044\n"));
    assert_ok(load_positions("lat,lon,x,y\n48.85,-3.01,0,0\n47.65,-2.75,19,-133\n"));
    assert_near(site.y[1], -133, 0);
}

TEST(the_number_of_nodes_is_limited)
{
    char *text = DCS_TAKE(&pool, char, 2 * DCS_MAX_NODES + 3);
    for (size_t k = 0; k <= DCS_MAX_NODES; k++) {
        memcpy(text + 2 * k, "1\n", 3);
    }
    assert_ok(load_positions(text + 2));
    assert_refused(load_positions(text), "100001 rows");
}

TEST(random_tables_read_back_exactly)
{
    static const char *const separators[] = {",", ";", "\t", " ", "   ", ", ", " | "};
    static const char *const titles[] = {"", "Sensors\n", "# x is east\n", "Site 7, hall B;\n\n"};
    static const char *const ends[] = {"\n", "\r\n", "\n\n"}, *const names[] = {"id", "x", "Y"};
    dcs_stream stream;
    gsl_rng *rng = seeded(&stream, 7);
    for (int trial = 0; trial < 500; trial++) {
        const char *separator = PICK(rng, separators), *end = PICK(rng, ends);
        const bool commas = trial % 2, quoted = trial % 3 == 0 || (commas && *separator == ',');
        const size_t nodes = 2 + gsl_rng_uniform_int(rng, 20);
        uint32_t order[3];
        dcs_draw_order(rng, 3, 3, order);
        char text[4096] = "";
        APPEND(text, "%s%s%s%s%s%s", PICK(rng, titles), names[order[0]], separator, names[order[1]],
               separator, names[order[2]]);
        double values[22][3];
        for (size_t k = 0; k < nodes; k++) {
            for (size_t i = 0; i < 3; i++) {
                char cell[32];
                snprintf(cell, sizeof cell, "%.2f", 1000 * gsl_rng_uniform(rng) - 500);
                values[k][order[i]] = strtod(cell, NULL);
                cell[strlen(cell) - 3] = commas ? ',' : '.';
                if (order[i] == 0) {
                    snprintf(cell, sizeof cell, trial % 5 ? "n%zu" : "%zu", k);
                }
                APPEND(text, quoted ? "%s\"%s\"" : "%s%s", i ? separator : end, cell);
            }
        }
        assert_ok(load_positions(text));
        assert_int_equal(loaded.nodes, nodes);
        for (size_t k = 0; k < nodes; k++) {
            assert_near(site.x[k], values[k][1], 0);
            assert_near(site.y[k], values[k][2], 0);
            assert_int_equal(strtoul(site.ids[k] + (trial % 5 != 0), NULL, 10), k);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ordinary_variants_give_the_clean_table),
        cmocka_unit_test(ids_and_y_may_be_left_out),
        cmocka_unit_test(ids_stay_text),
        cmocka_unit_test(whole_ids_that_were_saved_as_reals_lose_their_zeros),
        cmocka_unit_test(choices_are_noted),
        cmocka_unit_test(ids_that_start_with_a_hash_are_not_dropped_in_silence),
        cmocka_unit_test(what_is_wrong_or_ambiguous_is_located),
        cmocka_unit_test(a_unit_or_projected_columns_clear_the_doubt_about_degrees),
        cmocka_unit_test(the_number_of_nodes_is_limited),
        cmocka_unit_test(random_tables_read_back_exactly),
    };
    return cmocka_run_group_tests(tests, enter_folder, remove_folder);
}
