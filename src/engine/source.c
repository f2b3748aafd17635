#include "engine/source.h"

#include <stdio.h>

#include "engine/heights.h"
#include "engine/progress.h"
#include "engine/result_io.h"
#include "store/files.h"
#include "text/scan.h"

static bool overrides_site(dcs_experiment_source source)
{
    const dcs_key *const keys[] = {DCS_KEY(positions), DCS_KEY(field), DCS_KEY(field_columns),
                                   DCS_KEY(missing),   DCS_KEY(gaps),  DCS_KEY(center)};
    for (size_t i = 0; i < source.override_count; i++) {
        char name[64];
        const dcs_key *key = NULL;
        snprintf(name, sizeof name, "%.*s", (int)strcspn(source.overrides[i], "="),
                 source.overrides[i]);
        const bool known = dcs_key_find(dcs_trim(name), &key, NULL) == DCS_OK;
        for (size_t k = 0; known && k < sizeof keys / sizeof(const dcs_key *); k++) {
            if (key == keys[k]) {
                return true;
            }
        }
    }
    return false;
}

static dcs_code check_site(const char *path, const dcs_result *result, size_t nodes, dcs_site *site,
                           dcs_error *error)
{
    if (dcs_drop_unused_heights(result, nodes, site)) {
        dcs_say("%s was made when z did not count in distances, so z is left out", path);
    }
    dcs_result now = {.parameters = result->parameters};
    now.parameters.nodes = nodes;
    dcs_result_fingerprint(&now, site);
    dcs_code code = dcs_pool_check(&now.data.pool, error);
    if (code == DCS_OK && dcs_result_match_files(result, &now, error) != DCS_OK) {
        dcs_error_prefix(error, "%s was made from other data", path);
        dcs_error_advise(error, "to use the file as it is now, name it with --set");
        code = DCS_BAD_INPUT;
    }
    dcs_result_release(&now);
    return code;
}

dcs_code dcs_source_load(dcs_pool *pool, dcs_experiment_source source, dcs_experiment *experiment,
                         dcs_site *site, const char **note, dcs_error *error)
{
    if (!source.path || !dcs_is_hdf5(source.path)) {
        return dcs_experiment_load(pool, source, experiment, site, note, error);
    }
    dcs_sweep stored;
    dcs_code code = dcs_sweep_load_guarded(source.path, &stored, error);
    if (code == DCS_OK) {
        source.stored = stored.experiment.text;
        code = dcs_experiment_load(pool, source, experiment, site, note, error);
    }
    if (code == DCS_OK && !overrides_site(source)) {
        code = check_site(source.path, stored.points, experiment->points->nodes, site, error);
    }
    dcs_sweep_release(&stored);
    return code;
}
