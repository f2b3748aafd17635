/* One value, read as a real, a count, a time and a list, against strtod and against printing. */
#include <math.h>
#include <string.h>

#include "fuzz.h"
#include "text/list.h"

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

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    dcs_pool pool = {0};
    const char *text = dcs_pool_print(&pool, "%.*s", (int)size, (const char *)data);
    check_numbers(text);
    check_list(&pool, text, (dcs_bounds){.most = 1e4, .whole = true});
    check_list(&pool, text, (dcs_bounds){.most = 1, .below = true});
    check_list(&pool, text, (dcs_bounds){.most = 1e60, .above = true});
    dcs_pool_release(&pool);
    return 0;
}
