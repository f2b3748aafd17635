#include "result/result.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/hash.h"
#include "result/variables.h"
#include "simulate/pilot.h"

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
    dcs_packed_release(&result->packed);
    dcs_pool_release(&result->data.pool);
    memset(result, 0, sizeof *result);
}

typedef struct {
    char text[17];
} hash_text;

static hash_text text_of(uint64_t hash)
{
    hash_text out;
    snprintf(out.text, sizeof out.text, "%016" PRIx64, hash);
    return out;
}

static uint64_t hash_of_plane(const dcs_site *site, size_t nodes)
{
    const size_t row = nodes * sizeof(double);
    return dcs_hash(dcs_hash(DCS_HASH_START, site->x, row), site->y, row);
}

/* Heights that are all the same change no distance. */
static bool heights_differ(const dcs_site *site, size_t nodes)
{
    return site->z && memcmp(site->z, site->z + 1, (nodes - 1) * sizeof *site->z) != 0;
}

void dcs_result_fingerprint(dcs_result *result, const dcs_site *site)
{
    const size_t nodes = result->parameters.nodes, row = nodes * sizeof(double);
    if (site->x) {
        const uint64_t plane = hash_of_plane(site, nodes);
        const uint64_t hash = heights_differ(site, nodes) ? dcs_hash(plane, site->z, row) : plane;
        dcs_set_text(&result->data, "positions_hash", text_of(hash).text);
    }
    if (site->field) {
        const uint64_t hash = dcs_hash(DCS_HASH_START, site->field, site->snapshots * row);
        dcs_set_text(&result->data, "field_hash", text_of(hash).text);
    }
}

bool dcs_result_lacks_heights(const dcs_result *result, const dcs_site *site)
{
    const size_t nodes = result->parameters.nodes;
    const char *stored = dcs_get_text(&result->data, "positions_hash");
    return heights_differ(site, nodes) &&
           strcmp(stored, text_of(hash_of_plane(site, nodes)).text) == 0;
}

static bool differ(const dcs_result *there, const dcs_result *here, const char *attribute)
{
    return strcmp(dcs_get_text(&there->data, attribute), dcs_get_text(&here->data, attribute)) != 0;
}

dcs_code dcs_result_match_files(const dcs_result *there, const dcs_result *here, dcs_error *error)
{
    if (differ(there, here, "positions_hash")) {
        return DCS_REFUSE(error, "positions: the file's contents are not the same");
    }
    if (differ(there, here, "field_hash")) {
        return DCS_REFUSE(error, "field: the file's contents are not the same");
    }
    return DCS_OK;
}

dcs_code dcs_result_match(const dcs_result *there, const dcs_result *here, dcs_effect least,
                          dcs_error *error)
{
    DCS_TRY(dcs_parameters_match(&there->parameters, &here->parameters, least, error));
    return dcs_result_match_files(there, here, error);
}

dcs_code dcs_result_unpack(dcs_result *result, dcs_error *error)
{
    dcs_tally *tally = &result->tally;
    if (result->packed.counts) {
        tally->histograms =
            DCS_TAKE(&result->data.pool, uint32_t, tally->cells * tally->bins.count);
        DCS_TRY(dcs_pool_check(&result->data.pool, error));
        dcs_add_packed(tally, &result->packed);
        dcs_packed_release(&result->packed);
    }
    return DCS_OK;
}

dcs_code dcs_result_reserve_pilot(dcs_result *result, const dcs_grid *grid, dcs_error *error)
{
    if (!result->pilot.sums) {
        result->pilot.count = dcs_pilot_sum_count(grid);
        result->pilot.sums = DCS_TAKE(&result->data.pool, dcs_sum, result->pilot.count);
    }
    return dcs_pool_check(&result->data.pool, error);
}

/* Every shard runs the same pilot trials, so the shorter pilot is a part of the longer. */
static dcs_code keep_longer_pilot(dcs_result *result, const dcs_pilot *other, dcs_error *error)
{
    if (other->trials > result->pilot.trials) {
        DCS_TRY(dcs_result_reserve_pilot(result, &result->grid, error));
        memcpy(result->pilot.sums, other->sums, other->count * sizeof *other->sums);
        result->pilot.trials = other->trials;
    }
    return DCS_OK;
}

dcs_code dcs_result_absorb(dcs_result *result, const dcs_result *other, dcs_error *error)
{
    DCS_TRY(keep_longer_pilot(result, &other->pilot, error));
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
    dcs_add_packed(&result->tally, &other->packed);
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
