#include "refusal.h"
#include "text/ini.h"

static dcs_error error;
static char entries[512];

/* Lists what `source` holds in `entries`, as "line[section]" and "line key<value>". */
static dcs_code read_all(const char *source)
{
    char text[512];
    snprintf(text, sizeof text, "%s", source);
    dcs_ini ini = {.source = {.name = "f", .text = text}};
    dcs_ini_entry entry;
    *entries = '\0';
    DCS_TRY(dcs_ini_next(&ini, &entry, &error));
    while (entry.name) {
        if (entry.value) {
            APPEND(entries, "%zu %s<%s>", entry.line, entry.name, entry.value);
        } else {
            APPEND(entries, "%zu[%s]", entry.line, entry.name);
        }
        DCS_TRY(dcs_ini_next(&ini, &entry, &error));
    }
    return DCS_OK;
}

static void assert_entries(const char *source, const char *expected)
{
    assert_ok(read_all(source));
    assert_string_equal(entries, expected);
}

TEST(indentation_joins_nothing)
{
    assert_entries(" [ a ] # c\n\nx=1\n\t y : 2:3\n    z = 4", "1[a]3 x<1>4 y<2:3>5 z<4>");
}

TEST(comments_end_at_quotes_and_brackets)
{
    assert_entries("# c\n; c\na = 1 # c\nb = 2;c", "3 a<1>4 b<2>");
    assert_entries("a = \"x # y\" # c\nb = [1; 2] ; c", "1 a<\"x # y\">2 b<[1; 2]>");
    assert_entries("a = it's # isn't", "1 a<it's>");
}

TEST(values_go_on_over_lines)
{
    assert_entries("a = 1, # c\n# c\n  2:5\nb = 3", "1 a<1, 2:5>4 b<3>");
    assert_entries("a = [\n1\n2\n]\nb =\n 3 \\\n4", "1 a<[ 1 2 ]>5 b<3  4>");
    assert_entries("a = 1,\nb =\n[c]", "1 a<1,>2 b<>3[c]");
}

TEST(broken_lines_are_located)
{
    assert_refused(read_all("a = 1\nb 2"), "f, line 2: 'b 2' sets no key");
    assert_refused(read_all("= 1"), "f, line 1: '= 1' sets no key");
    assert_refused(read_all("\n[a\n"), "f, line 2: '[a' is not a section");
    assert_refused(read_all("[a] b = 1"), "a line of its own");
    assert_refused(read_all("\na = [1,\n2\nb = 3"), "f, line 2: a: a bracket is not closed");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(indentation_joins_nothing),
        cmocka_unit_test(comments_end_at_quotes_and_brackets),
        cmocka_unit_test(values_go_on_over_lines),
        cmocka_unit_test(broken_lines_are_located),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
