/* Loading an experiment, and the files that it names. */
#include "input/parameters.h"

#include <inttypes.h>
#include <string.h>

#include "input/field.h"
#include "input/positions.h"
#include "input/resolve.h"
#include "text/scan.h"

static dcs_code read_experiment(dcs_pool *scratch, const char *path, dcs_draft *draft,
                                dcs_error *error)
{
    dcs_text text;
    DCS_TRY(dcs_text_read(scratch, path, DCS_MAX_EXPERIMENT_BYTES, &text, error));
    /* Standard input and the shell's <(...) lie in no folder of the user's. */
    const bool piped = strcmp(path, "/dev/stdin") == 0 || strncmp(path, "/dev/fd/", 8) == 0 ||
                       strncmp(path, "/proc/self/fd/", 14) == 0;
    const char *slash = piped ? NULL : strrchr(path, '/');
    const char *folder = slash ? dcs_pool_print(scratch, "%.*s/", (int)(slash - path), path) : ".";
    DCS_TRY(dcs_pool_check(scratch, error));
    if (!*text.text) {
        dcs_note_add(&draft->note, "%s is empty, so the defaults are used", path);
    }
    return dcs_draft_read(draft, text, folder, error);
}

static dcs_code read_named_file(dcs_pool *scratch, const dcs_draft *draft, const dcs_key *key,
                                const char *path, size_t limit, dcs_text *text, dcs_error *error)
{
    const dcs_code code = dcs_text_read(scratch, path, limit, text, error);
    if (code != DCS_OK) {
        dcs_draft_blame(draft, key, error);
    }
    return code;
}

/* Shows the user an id that a wrong guess at the code page would have garbled. */
static void note_encoding(dcs_text text, const dcs_site_draft *reading)
{
    for (size_t k = 0; text.guessed && reading->site.ids && k < reading->nodes; k++) {
        for (const char *at = reading->site.ids[k]; *at; at++) {
            if ((unsigned char)*at >= 0x80) {
                dcs_note_add(reading->note,
                             "%s is not UTF-8 and is read as Windows-1252, which gives the id '%s'",
                             text.name, dcs_excerpt_of(reading->site.ids[k]).text);
                return;
            }
        }
    }
}

/* Reads the positions and the field, which settle N. */
static dcs_code read_site(dcs_pool *scratch, dcs_draft *draft, dcs_site_draft *reading,
                          dcs_error *error)
{
    dcs_parameters *v = &draft->values;
    const bool nodes_given = dcs_draft_given(draft, DCS_KEY(nodes)) != DCS_FROM_DEFAULT;
    dcs_text text;
    reading->nodes = nodes_given ? v->nodes : 0;
    if (v->positions) {
        DCS_TRY(read_named_file(scratch, draft, DCS_KEY(positions), v->positions,
                                DCS_MAX_POSITIONS_BYTES, &text, error));
        DCS_TRY(dcs_positions_parse(text, reading, error));
        note_encoding(text, reading);
    }
    if (v->field) {
        DCS_TRY(read_named_file(scratch, draft, DCS_KEY(field), v->field, DCS_MAX_FIELD_BYTES,
                                &text, error));
        DCS_TRY(dcs_field_parse(text, v->center, reading, error));
        note_encoding(text, reading);
    }
    if (nodes_given && reading->nodes != v->nodes) {
        return DCS_REFUSE_KEY(draft, DCS_KEY(nodes), error,
                              "%" PRIu64 " disagrees with the %zu nodes in %s; leave N out",
                              v->nodes, reading->nodes, v->positions ? v->positions : v->field);
    }
    v->nodes = reading->nodes ? reading->nodes : v->nodes;
    return DCS_OK;
}

static dcs_code load(dcs_pool *scratch, const char *path, const char *const *overrides,
                     size_t override_count, dcs_draft *draft, dcs_site *site, dcs_error *error)
{
    if (path) {
        DCS_TRY(read_experiment(scratch, path, draft, error));
    }
    for (size_t i = 0; i < override_count; i++) {
        DCS_TRY(dcs_draft_override(draft, overrides[i], error));
    }
    dcs_site_draft reading = {.pool = draft->pool, .scratch = scratch, .note = &draft->note};
    DCS_TRY(read_site(scratch, draft, &reading, error));
    DCS_TRY(dcs_resolve(draft, error));
    *site = reading.site;
    return site->field ? dcs_resolve_snr(draft, reading.mean_energy, error) : DCS_OK;
}

dcs_code dcs_parameters_load(dcs_pool *pool, const char *path, const char *const *overrides,
                             size_t override_count, dcs_parameters *parameters, dcs_site *site,
                             const char **note, dcs_error *error)
{
    dcs_draft draft;
    DCS_TRY(dcs_draft_create(pool, &draft, error));
    dcs_pool scratch = {0};
    const dcs_code code = load(&scratch, path, overrides, override_count, &draft, site, error);
    dcs_pool_release(&scratch);
    DCS_TRY(code);
    *parameters = draft.values;
    *note = *draft.note.text ? dcs_pool_print(pool, "%s", draft.note.text) : NULL;
    return dcs_pool_check(pool, error);
}

dcs_code dcs_parameters_restore(dcs_pool *pool, const char *text, dcs_parameters *parameters,
                                dcs_error *error)
{
    dcs_draft draft;
    dcs_text decoded;
    DCS_TRY(dcs_draft_create(pool, &draft, error));
    DCS_TRY(dcs_text_decode(pool, "the stored experiment", text, strlen(text), &decoded, error));
    DCS_TRY(dcs_draft_read(&draft, decoded, ".", error));
    DCS_TRY(dcs_resolve(&draft, error));
    *parameters = draft.values;
    return DCS_OK;
}
