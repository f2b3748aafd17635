/* A positions file, a 0x01 byte and a field; either may be empty. What is accepted must be whole
 * and finite. */
#include <math.h>
#include <string.h>

#include "fuzz.h"
#include "input/field.h"
#include "input/positions.h"

static dcs_code load(const uint8_t *data, size_t size, dcs_site_draft *draft, dcs_error *error)
{
    const uint8_t *mark = memchr(data, 1, size);
    const size_t length = mark ? (size_t)(mark - data) : size;
    dcs_text text;
    if (length > 0) {
        DCS_TRY(dcs_text_decode(draft->scratch, "p.csv", data, length, &text, error));
        DCS_TRY(dcs_positions_parse(text, draft, error));
    }
    if (mark) {
        DCS_TRY(
            dcs_text_decode(draft->scratch, "f.csv", mark + 1, size - length - 1, &text, error));
        DCS_TRY(dcs_field_parse(text, size % 2, draft, error));
    }
    return DCS_OK;
}

static void check_site(const dcs_site *site, size_t nodes)
{
    REQUIRE(nodes >= 2 && nodes <= DCS_MAX_NODES);
    for (size_t k = 0; k < nodes; k++) {
        REQUIRE(!site->x || isfinite(site->x[k] * site->x[k] + site->y[k] * site->y[k]));
        if (site->ids) {
            require_one_line(site->ids[k]);
            REQUIRE(k == 0 || strcmp(site->ids[k], site->ids[0]) != 0);
        }
    }
    REQUIRE(!site->field == !site->snapshots);
    for (size_t t = 0; t < site->snapshots; t++) {
        double energy = 0;
        for (size_t k = 0; k < nodes; k++) {
            energy += site->field[t * nodes + k] * site->field[t * nodes + k];
        }
        REQUIRE(energy > 0 && isfinite(energy));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    dcs_pool pool = {0}, scratch = {0};
    dcs_note note = {""};
    dcs_error error;
    dcs_site_draft draft = {.pool = &pool, .scratch = &scratch, .note = &note};
    const dcs_code code = load(data, size, &draft, &error);
    dcs_pool_release(&scratch); /* nothing in the site may point into it */
    if (accepted(code, &error) && size > 0) {
        check_site(&draft.site, draft.nodes);
    }
    if (*note.text) {
        require_one_line(note.text);
    }
    dcs_pool_release(&pool);
    return 0;
}
