#include <unistd.h>

#include "refusal.h"
#include "text/scan.h"
#include "text/text.h"

static dcs_pool pool;
static dcs_error error;
static dcs_text text;

#define DECODE(literal) dcs_text_decode(&pool, "f", literal, sizeof(literal) - 1, &text, &error)

#define assert_decodes(literal, expected)                                                          \
    assert_ok(DECODE(literal));                                                                    \
    assert_string_equal(text.text, expected)

TEST(every_encoding_gives_utf8)
{
    assert_decodes("a=é", "a=é");
    assert_false(text.guessed);
    assert_decodes("\xEF\xBB\xBF"
                   "a=é",
                   "a=é");
    assert_decodes("\xFF\xFE"
                   "a\0=\0\xE9\0",
                   "a=é");
    assert_decodes("\xFE\xFF\0a\0=\0\xE9", "a=é");
    assert_decodes("a\0=\0\xE9\0", "a=é");
    assert_decodes("\0a\0=\0\xE9", "a=é");
    assert_decodes("\xFF\xFE\0\0"
                   "a\0\0\0",
                   "a");
    assert_decodes("\xFF\xFE\x3D\xD8\x00\xDE", "\U0001F600");
    assert_decodes("\x80=\xE9", "€=é");
    assert_true(text.guessed);
    assert_decodes("", "");
}

TEST(every_line_end_gives_a_newline)
{
    assert_decodes("a\r\nb\rc\n\nd\x1A", "a\nb\nc\n\nd");
    static const char *const lines[] = {"a", "b", "c", "", "d"};
    for (size_t i = 0; i < COUNT(lines); i++) {
        assert_string_equal(dcs_next_line(&text.text), lines[i]);
    }
    assert_null(dcs_next_line(&text.text));
}

TEST(what_is_not_text_is_named)
{
    assert_refused(DECODE("PK\x03\x04..."), "save it as CSV");
    assert_refused(DECODE("\x89HDF\r\n"), "HDF5");
    assert_refused(DECODE("\x1F\x8B"), "gunzip");
    assert_refused(DECODE("N = 1\r\nK = 2\0"), "f, line 2: the control character 0x00");
    assert_refused(DECODE("\xFF\xFE"
                          "a\0\n\0b"),
                   "f, line 2: these bytes are not UTF-16LE");
    assert_refused(DECODE("\xEF\xBB\xBF\n\n\xE9"), "f, line 3: these bytes are not UTF-8");
    assert_refused(DECODE("\x81"), "save the file as UTF-8");
}

static dcs_code read_from_pipe(size_t size, size_t limit)
{
    static char bytes[10000];
    memset(bytes, 'a', sizeof bytes);
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    assert_int_equal(write(ends[1], bytes, size), size);
    close(ends[1]);
    const char *path = dcs_pool_print(&pool, "/dev/fd/%d", ends[0]);
    const dcs_code code = dcs_text_read(&pool, path, limit, &text, &error);
    close(ends[0]);
    return code;
}

TEST(pipes_are_read_up_to_the_limit)
{
    assert_ok(read_from_pipe(9000, 9000));
    assert_int_equal(strlen(text.text), 9000);
    assert_refused(read_from_pipe(9001, 9000), "over the limit");
}

TEST(unreadable_files_give_the_reason)
{
    assert_refused(dcs_text_read(&pool, "no/such.ini", 100, &text, &error), "no/such.ini: No such");
    assert_refused(dcs_text_read(&pool, ".", 100, &text, &error), "directory");
}

TEST(quotes_and_spaces_come_off)
{
    static const char *const cases[][2] = {{" \u00A0a b\u200B\t", "a b"},
                                           {"\" a \"", " a "},
                                           {"'it''s'", "it's"},
                                           {"“a”", "a"},
                                           {"\"\"", ""},
                                           {"\"a\" \"b\"", "\"a\" \"b\""},
                                           {"'s-Gravenhage", "'s-Gravenhage"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_string_equal(dcs_unquote(dcs_pool_print(&pool, "%s", cases[i][0])), cases[i][1]);
    }
}

static void assert_clean(const char *at)
{
    for (; *at; at += dcs_character_length(at)) {
        assert_true(dcs_character_length(at) > 0);
        assert_true((unsigned char)*at >= ' ' || *at == '\n' || *at == '\t');
    }
}

TEST(random_bytes_give_clean_text_or_a_refusal)
{
    static const char alphabet[] = "aa\r\n\xC3\xA9\xE2\x82\xAC\xFF\xFE\xED\xA0\xF4";
    dcs_stream stream;
    gsl_rng *rng = seeded(&stream, 3);
    size_t accepted = 0;
    for (int trial = 0; trial < 5000; trial++) {
        char bytes[101] = "";
        const size_t size = gsl_rng_uniform_int(rng, trial % 2 ? 8 : sizeof bytes);
        for (size_t i = 0; i < size; i++) {
            bytes[i] = PICK(rng, alphabet);
        }
        assert_clean(dcs_excerpt_of(bytes).text);
        if (dcs_text_decode(&pool, "f", bytes, size, &text, &error) == DCS_OK) {
            assert_clean(text.text);
            accepted++;
        }
    }
    assert_in_range(accepted, 1000, 4900);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_encoding_gives_utf8),
        cmocka_unit_test(every_line_end_gives_a_newline),
        cmocka_unit_test(what_is_not_text_is_named),
        cmocka_unit_test(pipes_are_read_up_to_the_limit),
        cmocka_unit_test(unreadable_files_give_the_reason),
        cmocka_unit_test(quotes_and_spaces_come_off),
        cmocka_unit_test(random_bytes_give_clean_text_or_a_refusal),
    };
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    dcs_pool_release(&pool);
    return failures;
}
