#include "result/result.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/hash.h"
#include "result/variables.h"

dcs_code dcs_result_retarget(dcs_result *result, const char *experiment, dcs_error *error)
{
    DCS_TRY(dcs_parameters_restore(&result->data.pool, experiment, &result->parameters, error));
    result->grid = dcs_grid_of(&result->parameters);
    dcs_set_text(&result->data, "experiment", experiment);
    return dcs_pool_check(&result->data.pool, error);
}

dcs_code dcs_result_create(dcs_result *result, const char *experiment, dcs_error *error)
{
    memset(result, 0, sizeof *result);
    DCS_TRY(dcs_result_retarget(result, experiment, error));
    DCS_TRY(dcs_declare_result(&result->data, &result->grid, result->parameters.nodes, error));
    dcs_set_text(&result->data, "experiment", experiment);
    return dcs_pool_check(&result->data.pool, error);
}

void dcs_result_release(dcs_result *result)
{
    dcs_pool_release(&result->data.pool);
    memset(result, 0, sizeof *result);
}

static void set_hash(dcs_dataset *data, const char *name, uint64_t hash)
{
    char text[17];
    snprintf(text, sizeof text, "%016" PRIx64, hash);
    dcs_set_text(data, name, text);
}

void dcs_result_fingerprint(dcs_result *result, const dcs_site *site)
{
    const size_t row = result->parameters.nodes * sizeof(double);
    if (site->x) {
        set_hash(&result->data, "positions_hash",
                 dcs_hash(dcs_hash(DCS_HASH_START, site->x, row), site->y, row));
    }
    if (site->field) {
        set_hash(&result->data, "field_hash",
                 dcs_hash(DCS_HASH_START, site->field, site->snapshots * row));
    }
}

static bool differ(const dcs_result *there, const dcs_result *here, const char *attribute)
{
    return strcmp(dcs_get_text(&there->data, attribute), dcs_get_text(&here->data, attribute)) != 0;
}

dcs_code dcs_result_match(const dcs_result *there, const dcs_result *here, dcs_effect least,
                          dcs_error *error)
{
    DCS_TRY(dcs_parameters_match(&there->parameters, &here->parameters, least, error));
    if (differ(there, here, "positions_hash")) {
        return DCS_REFUSE(error, "positions: the file's contents are not the same");
    }
    if (differ(there, here, "field_hash")) {
        return DCS_REFUSE(error, "field: the file's contents are not the same");
    }
    return DCS_OK;
}

dcs_code dcs_result_absorb(dcs_result *result, const dcs_result *other, dcs_error *error)
{
    if (other->done.count == 0) {
        return DCS_OK;
    }
    const dcs_bins bins = other->tally.bins;
    if (result->done.count == 0) {
        DCS_TRY(dcs_tally_create(&result->data.pool, &result->grid, bins, &result->tally, error));
    } else if (result->tally.bins.first != bins.first || result->tally.bins.count != bins.count) {
        return DCS_REFUSE(error, "their histograms have different bins");
    }
    for (size_t i = 0; i < other->done.count; i++) {
        DCS_TRY(dcs_ranges_add(&result->data.pool, &result->done, other->done.items[i], error));
    }
    dcs_tally_merge(&result->tally, &other->tally);
    return DCS_OK;
}

double *dcs_scheme_values(const dcs_result *result, dcs_scheme scheme, const char *name, size_t row)
{
    char full[64];
    snprintf(full, sizeof full, "%s_%s", dcs_scheme_name(scheme), name);
    return dcs_values(&result->data, full) + row * result->grid.size[scheme];
}

/* 100, 125, 160, ...: ten a decade, so a run goes at most 28% past what it needed. */
uint64_t dcs_next_milestone(uint64_t trials)
{
    static const uint64_t decade[] = {100, 125, 160, 200, 250, 320, 400, 500, 640, 800};
    for (uint64_t scale = 1;; scale *= 10) {
        for (size_t i = 0; i < sizeof decade / sizeof *decade; i++) {
            if (decade[i] * scale > trials) {
                return decade[i] * scale;
            }
        }
    }
}
