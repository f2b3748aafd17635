/* A positions file, a field, and the keys field_columns and missing, with a 0x01 byte between them.
 * Any may be empty. The size picks the keys gaps and center. What is accepted must be whole and
 * finite. */
#include <math.h>
#include <string.h>

#include "fuzz.h"
#include "input/field.h"
#include "input/positions.h"
#include "input/projection.h"

typedef struct {
    const uint8_t *data;
    size_t size;
} bytes;

static bytes next_part(bytes *rest)
{
    const uint8_t *mark = memchr(rest->data, 1, rest->size);
    const bytes part = {rest->data, mark ? (size_t)(mark - rest->data) : rest->size};
    const size_t used = part.size + (mark != NULL);
    *rest = (bytes){rest->data + used, rest->size - used};
    return part;
}

static dcs_code parse_key(dcs_pool *pool, bytes part, dcs_words *words, dcs_error *error)
{
    const char *text = dcs_pool_print(pool, "%.*s", (int)part.size, (const char *)part.data);
    return part.size > 0 ? dcs_words_parse(pool, text, words, error) : DCS_OK;
}

static dcs_code load(bytes rest, dcs_site_draft *draft, dcs_error *error)
{
    dcs_pool *scratch = draft->scratch;
    dcs_parameters keys = {.center = rest.size % 2, .gaps = (dcs_gap_policy)(rest.size % 3)};
    const bytes positions = next_part(&rest), field = next_part(&rest);
    DCS_TRY(parse_key(scratch, next_part(&rest), &keys.field_columns, error));
    DCS_TRY(parse_key(scratch, next_part(&rest), &keys.missing, error));
    dcs_text text;
    if (positions.size > 0) {
        DCS_TRY(dcs_text_decode(scratch, "p.csv", positions.data, positions.size, &text, error));
        DCS_TRY(dcs_positions_parse(text, draft, error));
    }
    if (field.size > 0 || positions.size == 0) {
        DCS_TRY(dcs_text_decode(scratch, "f.csv", field.data, field.size, &text, error));
        DCS_TRY(dcs_field_parse(text, &keys, draft, error));
    }
    return dcs_project(draft, error);
}

static void check_site(const dcs_site *site, size_t nodes)
{
    REQUIRE(nodes >= 2 && nodes <= DCS_MAX_NODES);
    for (size_t k = 0; k < nodes; k++) {
        REQUIRE(!site->x || isfinite(site->x[k] * site->x[k] + site->y[k] * site->y[k]));
        REQUIRE(!site->z || isfinite(site->z[k] * site->z[k]));
        if (site->ids) {
            require_one_line(site->ids[k]);
            REQUIRE(k == 0 || strcmp(site->ids[k], site->ids[0]) != 0);
        }
    }
    const char *const lines[] = {site->positions_layout, site->field_layout, site->omissions};
    for (size_t i = 0; i < sizeof lines / sizeof *lines; i++) {
        if (lines[i] && *lines[i]) {
            require_one_line(lines[i]);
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
    const dcs_code code = load((bytes){data, size}, &draft, &error);
    dcs_pool_release(&scratch); /* nothing in the site may point into it */
    if (accepted(code, &error)) {
        check_site(&draft.site, draft.nodes);
    }
    for (char *rest = *note.text ? note.text : NULL; rest;) {
        require_one_line(strsep(&rest, "\n"));
    }
    dcs_pool_release(&pool);
    return 0;
}
