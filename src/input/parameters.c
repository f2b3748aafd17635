/* Loading an experiment, and the files that it names. */
#include "input/parameters.h"

#include <string.h>

#include "input/resolve.h"
#include "input/site_files.h"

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

static dcs_code load(dcs_pool *scratch, const char *path, const char *const *overrides,
                     size_t override_count, dcs_draft *draft, dcs_site *site, dcs_error *error)
{
    if (path) {
        DCS_TRY(read_experiment(scratch, path, draft, error));
    }
    for (size_t i = 0; i < override_count; i++) {
        DCS_TRY(dcs_draft_override(draft, overrides[i], error));
    }
    double energy = 0;
    DCS_TRY(dcs_site_read(scratch, draft, site, &energy, error));
    DCS_TRY(dcs_resolve(draft, error));
    return site->field ? dcs_resolve_snr(draft, energy, error) : DCS_OK;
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
