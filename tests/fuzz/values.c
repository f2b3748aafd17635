/* One value, read as a real, a count, a duration, a list, words, an angle and a date, against
 * strtod and against printing. */
#include <math.h>
#include <string.h>

#include "fuzz.h"
#include "text/angle.h"
#include "text/list.h"
#include "text/times.h"
#include "text/words.h"

static void check_numbers(const char *text)
{
    dcs_error error;
    double real = NAN, seconds = NAN;
    uint64_t count = 0;
    if (accepted(dcs_parse_real(text, &real, &error), &error)) {
        char *end = NULL;
        const double peer = strtod(text, &end);
        REQUIRE(*end || real == peer);
        REQUIRE(strtod(dcs_format_real(real).text, NULL) == real);
    }
    if (accepted(dcs_parse_count(text, &count, &error), &error)) {
        REQUIRE((double)count == real);
    }
    if (accepted(dcs_parse_duration(text, &seconds, &error), &error)) {
        REQUIRE(seconds > 0);
    }
}

static void check_list(dcs_pool *pool, const char *text, dcs_bounds bounds)
{
    dcs_error error;
    dcs_list list, again;
    if (!accepted(dcs_list_parse(pool, text, bounds, &list, &error), &error)) {
        return;
    }
    for (size_t i = 0; i < list.count; i++) {
        REQUIRE(dcs_check_bounds(list.values[i], bounds, NULL) == DCS_OK);
        REQUIRE(i == 0 || list.values[i - 1] < list.values[i]);
    }
    REQUIRE(dcs_list_parse(pool, dcs_list_print(pool, list), bounds, &again, &error) == DCS_OK);
    REQUIRE(again.count == list.count);
    REQUIRE(memcmp(again.values, list.values, list.count * sizeof *list.values) == 0);
}

static void check_words(dcs_pool *pool, const char *text)
{
    dcs_error error;
    dcs_words words, again;
    if (!accepted(dcs_words_parse(pool, text, &words, &error), &error)) {
        return;
    }
    REQUIRE(dcs_words_parse(pool, dcs_words_print(pool, words), &again, &error) == DCS_OK);
    REQUIRE(again.count == words.count);
    for (size_t i = 0; i < words.count; i++) {
        REQUIRE(strcmp(again.each[i], words.each[i]) == 0);
    }
}

static void check_angle(const char *text)
{
    dcs_angle angle;
    if (dcs_scan_angle(text, &angle) && angle.hemisphere) {
        const bool negative = angle.hemisphere == 'S' || angle.hemisphere == 'W';
        REQUIRE(isfinite(angle.degrees) && (negative ? angle.degrees <= 0 : angle.degrees >= 0));
    }
}

static void check_time(const char *text)
{
    static const dcs_time_part parts[] = {DCS_TIME_YEAR, DCS_TIME_MONTH, DCS_TIME_ANY};
    double time = NAN;
    const char *guessed = NULL;
    const bool is_date = !strchr(text, '\n') && dcs_is_date_or_clock(text);
    REQUIRE(dcs_scan_times(&text, 1, parts, 1, &time, &guessed) ? isfinite(time) : !is_date);
    REQUIRE(!dcs_scan_times(&text, 1, parts, 3, &time, &guessed) || isfinite(time));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    dcs_pool pool = {0};
    const char *text = dcs_pool_print(&pool, "%.*s", (int)size, (const char *)data);
    check_numbers(text);
    check_words(&pool, text);
    check_angle(text);
    check_time(text);
    check_list(&pool, text, (dcs_bounds){.most = 1e4, .whole = true});
    check_list(&pool, text, (dcs_bounds){.most = 1, .below = true});
    check_list(&pool, text, (dcs_bounds){.most = 1e60, .above = true});
    dcs_pool_release(&pool);
    return 0;
}
