/* An experiment file, then overrides, with a 0x01 byte before each. What is accepted must print as
 * text that restores to the same experiment. Files that it names are not opened. */
#include <string.h>

#include "fuzz.h"
#include "input/resolve.h"

static dcs_code load(dcs_pool *pool, const uint8_t *data, size_t size, dcs_draft *draft,
                     dcs_error *error)
{
    const uint8_t *mark = memchr(data, 1, size);
    const size_t length = mark ? (size_t)(mark - data) : size;
    dcs_text text;
    DCS_TRY(dcs_draft_create(pool, draft, error));
    DCS_TRY(dcs_text_decode(pool, "e.ini", data, length, &text, error));
    DCS_TRY(dcs_draft_read(draft, text, "/", error));
    char *rest = mark ? dcs_pool_print(pool, "%.*s", (int)(size - length - 1), mark + 1) : NULL;
    while (rest) {
        DCS_TRY(dcs_draft_override(draft, strsep(&rest, "\1"), error));
    }
    return dcs_resolve(draft, error);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    dcs_pool pool = {0};
    dcs_error error;
    dcs_draft draft;
    if (accepted(load(&pool, data, size, &draft, &error), &error)) {
        const char *first = NULL, *second = NULL;
        dcs_parameters restored;
        REQUIRE(dcs_parameters_print(&pool, &draft.values, &first, &error) == DCS_OK);
        REQUIRE(dcs_parameters_restore(&pool, first, &restored, &error) == DCS_OK);
        REQUIRE(dcs_parameters_print(&pool, &restored, &second, &error) == DCS_OK);
        REQUIRE(strcmp(first, second) == 0);
        REQUIRE(dcs_parameters_match(&draft.values, &restored, DCS_CHANGES_NOTHING, NULL) ==
                DCS_OK);
    }
    dcs_pool_release(&pool);
    return 0;
}
