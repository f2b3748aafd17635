/* Loading an experiment, and the files that it names. */
#include "input/experiment.h"

#include <math.h>
#include <string.h>

#include "input/expand.h"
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

static dcs_code read_stored(dcs_draft *draft, const char *name, const char *stored,
                            dcs_error *error)
{
    dcs_text text;
    DCS_TRY(dcs_text_decode(draft->pool, name, stored, strlen(stored), &text, error));
    return dcs_draft_read(draft, text, ".", error);
}

static dcs_code load(dcs_pool *scratch, dcs_experiment_source source, dcs_draft *draft,
                     dcs_experiment *experiment, dcs_site *site, dcs_error *error)
{
    if (source.stored) {
        DCS_TRY(read_stored(draft, source.path, source.stored, error));
    } else if (source.path) {
        DCS_TRY(read_experiment(scratch, source.path, draft, error));
    }
    for (size_t i = 0; i < source.override_count; i++) {
        DCS_TRY(dcs_draft_override(draft, source.overrides[i], error));
    }
    const dcs_parameters *v = &draft->values;
    if ((v->positions || v->field) && dcs_draft_swept(draft, DCS_KEY(nodes)).count > 1) {
        return DCS_REFUSE_KEY(draft, DCS_KEY(nodes), error,
                              "the file of %s settles the number of nodes, so it cannot be swept; "
                              "leave N out",
                              v->positions ? "positions" : "field");
    }
    double energy = 0;
    DCS_TRY(dcs_site_read(scratch, draft, site, &energy, error));
    return dcs_expand(draft, site->field ? energy : NAN, experiment, error);
}

dcs_code dcs_experiment_load(dcs_pool *pool, dcs_experiment_source source,
                             dcs_experiment *experiment, dcs_site *site, const char **note,
                             dcs_error *error)
{
    dcs_draft draft;
    DCS_TRY(dcs_draft_create(pool, &draft, error));
    dcs_pool scratch = {0};
    const dcs_code code = load(&scratch, source, &draft, experiment, site, error);
    dcs_pool_release(&scratch);
    DCS_TRY(code);
    DCS_TRY(dcs_experiment_print(pool, experiment, &experiment->text, error));
    *note = *draft.note.text ? dcs_pool_print(pool, "%s", draft.note.text) : NULL;
    return dcs_pool_check(pool, error);
}

dcs_code dcs_experiment_restore(dcs_pool *pool, const char *text, dcs_experiment *experiment,
                                dcs_error *error)
{
    dcs_draft draft;
    DCS_TRY(dcs_draft_create(pool, &draft, error));
    DCS_TRY(read_stored(&draft, "the stored experiment", text, error));
    DCS_TRY(dcs_expand(&draft, NAN, experiment, error));
    experiment->text = dcs_pool_print(pool, "%s", text);
    return dcs_pool_check(pool, error);
}

dcs_code dcs_parameters_restore(dcs_pool *pool, const char *text, dcs_parameters *parameters,
                                dcs_error *error)
{
    dcs_experiment experiment;
    DCS_TRY(dcs_experiment_restore(pool, text, &experiment, error));
    *parameters = experiment.points[0];
    return dcs_refuse_sweep(&experiment, error);
}
