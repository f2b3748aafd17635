/* One checksum covers the experiment and every array, in the order written. */
#include "store/state.h"

#include <math.h>

#include "base/hash.h"
#include "store/formats.h"
#include "store/joined.h"

enum { MOST_BINS = 1 << 16, MOST_RANGES = 1 << 24 };

/* Writes the arrays or reads them, and hashes them either way. */
typedef struct {
    hid_t group;
    int version; /* of the file's format */
    bool writing, swept;
    uint64_t hash;
    size_t point;      /* whose arrays these are */
    dcs_joined joined; /* of all points, if the experiment is swept */
    dcs_pool scratch;
} archive;

static archive archive_for(hid_t group, int version, bool writing, const dcs_sweep *sweep)
{
    static const char *const covered[] = {"experiment", "positions_hash", "field_hash"};
    archive a = {
        group,          version,
        writing,        sweep->experiment.axis_count > 0,
        DCS_HASH_START, .joined = {.group = group, .points = sweep->experiment.point_count}};
    for (size_t i = 0; i < sizeof covered / sizeof *covered; i++) {
        const char *text = dcs_get_text(sweep->data, covered[i]);
        a.hash = dcs_hash(a.hash, text, strlen(text) + 1);
    }
    return a;
}

/* The checksum marks where a point's arrays end, so that they cannot pass for another's. */
static void end_point(archive *a)
{
    const uint64_t point = a->point++;
    if (a->swept) {
        a->hash = dcs_hash(a->hash, &point, sizeof point);
    }
    dcs_pool_release(&a->scratch);
}

/* 52 bits, which a double holds exactly. */
static double checksum_of(const archive *a)
{
    return (double)(a->hash >> 12);
}

/* `size` is that of one unsigned integer. */
static dcs_code transfer(archive *a, const char *name, dcs_shape shape, size_t size, void *values,
                         dcs_error *error)
{
    const hid_t held = dcs_h5_unsigned_type(size);
    if (a->swept) {
        DCS_TRY((a->writing
                     ? dcs_joined_append(&a->joined, a->point, name, shape, size, values, error)
                     : dcs_joined_read(&a->joined, a->point, name, shape, size, values, error)));
    } else if (!a->writing) {
        DCS_TRY(dcs_h5_read_array(a->group, name, shape, held, values, error));
    } else if (!dcs_h5_write_array(a->group, name, shape, held, held, values)) {
        return DCS_FAIL(error, "cannot write '%s'", name);
    }
    for (size_t d = 0; d < shape.rank; d++) {
        size *= shape.lengths[d];
    }
    a->hash = dcs_hash(a->hash, values, size);
    return DCS_OK;
}

static dcs_code transfer_spans(archive *a, size_t cells, dcs_span *spans, dcs_error *error)
{
    return transfer(a, "histogram_spans", (dcs_shape){2, {cells, 2}}, sizeof(uint32_t), spans,
                    error);
}

static dcs_code transfer_counts(archive *a, const dcs_packed_histograms *packed, dcs_error *error)
{
    return transfer(a, "histogram_counts", (dcs_shape){1, {packed->total}}, sizeof(uint32_t),
                    packed->counts, error);
}

static dcs_code write_histograms(archive *a, const dcs_tally *tally)
{
    dcs_packed_histograms packed = {0};
    const bool written = dcs_pack_histograms(tally, &packed, NULL) == DCS_OK &&
                         transfer_spans(a, tally->cells, packed.spans, NULL) == DCS_OK &&
                         transfer_counts(a, &packed, NULL) == DCS_OK;
    dcs_packed_release(&packed);
    return written ? DCS_OK : DCS_FAILED;
}

static dcs_code read_histograms(archive *a, const dcs_tally *tally, dcs_packed_histograms *packed,
                                dcs_error *error)
{
    packed->spans = DCS_TAKE(&packed->pool, dcs_span, tally->cells);
    DCS_TRY(dcs_pool_check(&packed->pool, error));
    DCS_TRY(transfer_spans(a, tally->cells, packed->spans, error));
    DCS_TRY(dcs_packed_reserve(tally, packed, error));
    return transfer_counts(a, packed, error);
}

/* All but its histograms. */
static dcs_code transfer_tally(archive *a, const dcs_tally *tally, dcs_error *error)
{
    for (size_t index = 0; index < DCS_TALLY_HISTOGRAMS; index++) {
        const dcs_tally_part part = dcs_tally_part_at(tally, index);
        if (!dcs_format_has(a->version, DCS_STORED_STATE, part.name)) {
            continue;
        }
        const dcs_shape shape = {part.sums ? 3 : 2,
                                 {part.rows, part.columns, sizeof(dcs_sum) / sizeof(uint64_t)}};
        DCS_TRY(part.sums ? transfer(a, part.name, shape, sizeof(uint64_t), part.sums, error)
                          : transfer(a, part.name, shape, sizeof(uint32_t), part.counts, error));
    }
    return DCS_OK;
}

static dcs_code transfer_trials(archive *a, size_t count, dcs_range *ranges, dcs_error *error)
{
    return transfer(a, "trials", (dcs_shape){2, {count, 2}}, sizeof(uint64_t), ranges, error);
}

static dcs_code transfer_bins(archive *a, uint64_t bins[2], dcs_error *error)
{
    return transfer(a, "bins", (dcs_shape){1, {2}}, sizeof *bins, bins, error);
}

/* The file has these arrays once a pilot trial has been run. */
static dcs_code transfer_pilot(archive *a, dcs_pilot *pilot, dcs_error *error)
{
    const dcs_shape shape = {2, {pilot->count, sizeof(dcs_sum) / sizeof(uint64_t)}};
    DCS_TRY(
        transfer(a, "pilot_trials", (dcs_shape){1, {1}}, sizeof(uint64_t), &pilot->trials, error));
    return transfer(a, "pilot_sums", shape, sizeof(uint64_t), pilot->sums, error);
}

static dcs_code write_arrays(archive *a, const dcs_result *result)
{
    dcs_pilot pilot = result->pilot;
    if (pilot.trials > 0) {
        DCS_TRY(transfer_pilot(a, &pilot, NULL));
    }
    if (result->done.count == 0) {
        return DCS_OK;
    }
    uint64_t bins[2] = {result->tally.bins.first, result->tally.bins.count};
    DCS_TRY(transfer_trials(a, result->done.count, result->done.items, NULL));
    DCS_TRY(transfer_bins(a, bins, NULL));
    DCS_TRY(transfer_tally(a, &result->tally, NULL));
    return write_histograms(a, &result->tally);
}

bool dcs_state_write(hid_t file, const dcs_sweep *sweep)
{
    dcs_scope scope = {0};
    const hid_t group =
        dcs_h5_keep(&scope, H5Gcreate2(file, "state", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
    archive a = archive_for(group, DCS_FORMAT_VERSION, true, sweep);
    while (!scope.failed && a.point < sweep->experiment.point_count) {
        scope.failed = write_arrays(&a, &sweep->points[a.point]) != DCS_OK;
        end_point(&a);
    }
    scope.failed = scope.failed || !dcs_joined_write(&a.joined);
    scope.failed |= !dcs_h5_write_attribute(
        group, (dcs_attribute){"checksum", DCS_INTEGER, checksum_of(&a), NULL});
    dcs_joined_release(&a.joined);
    return dcs_h5_close(&scope);
}

/* An array that the point lacks has no rows. */
static dcs_code find_shape(archive *a, const char *name, dcs_shape *shape, dcs_error *error)
{
    *shape = (dcs_shape){0};
    if (a->swept) {
        return dcs_joined_shape(&a->joined, a->point, name, shape, error);
    }
    return H5Lexists(a->group, name, H5P_DEFAULT) > 0 ? dcs_h5_shape(a->group, name, shape, error)
                                                      : DCS_OK;
}

static dcs_code read_trials(archive *a, dcs_result *result, dcs_error *error)
{
    dcs_shape shape;
    DCS_TRY(find_shape(a, "trials", &shape, error));
    const size_t count = shape.rank == 2 && shape.lengths[0] <= MOST_RANGES ? shape.lengths[0] : 1;
    dcs_range *ranges = DCS_TAKE(&a->scratch, dcs_range, count);
    DCS_TRY(dcs_pool_check(&a->scratch, error));
    DCS_TRY(transfer_trials(a, count, ranges, error));
    for (size_t i = 0; i < count; i++) {
        DCS_TRY(dcs_ranges_add(&result->data.pool, &result->done, ranges[i], error));
    }
    return DCS_OK;
}

static dcs_code read_arrays(archive *a, dcs_result *result, dcs_error *error)
{
    dcs_shape pilot;
    DCS_TRY(find_shape(a, "pilot_trials", &pilot, error));
    if (pilot.lengths[0] > 0) {
        DCS_TRY(dcs_result_reserve_pilot(result, &result->grid, error));
        DCS_TRY(transfer_pilot(a, &result->pilot, error));
    }
    if (dcs_get_number(&result->data, "trials_done") != 0) {
        uint64_t bins[2] = {0};
        DCS_TRY(read_trials(a, result, error));
        DCS_TRY(transfer_bins(a, bins, error));
        if (bins[0] > MOST_BINS || bins[1] > MOST_BINS || bins[1] < 2) {
            return DCS_REFUSE(error, "damaged: its histograms have impossible bins");
        }
        dcs_tally *tally = &result->tally;
        DCS_TRY(dcs_tally_create(&result->data.pool, &result->grid, (dcs_bins){0}, tally, error));
        tally->bins = (dcs_bins){bins[0], bins[1]};
        tally->histograms = NULL; /* they stay packed */
        DCS_TRY(transfer_tally(a, tally, error));
        DCS_TRY(read_histograms(a, tally, &result->packed, error));
    }
    return DCS_OK;
}

static dcs_code read_points(archive *a, dcs_sweep *sweep, dcs_error *error)
{
    bool counts_agree = true;
    for (; a->point < sweep->experiment.point_count; end_point(a)) {
        dcs_result *result = &sweep->points[a->point];
        DCS_TRY(read_arrays(a, result, error));
        counts_agree &=
            dcs_get_number(&result->data, "trials_done") == (double)dcs_ranges_size(&result->done);
    }
    double checksum;
    DCS_TRY(dcs_h5_read_number(a->group, "checksum", &checksum, error));
    if (checksum != checksum_of(a) || !counts_agree) {
        return DCS_REFUSE(error, "damaged: its sums, trials or experiment fail their checksum");
    }
    return DCS_OK;
}

dcs_code dcs_state_read(hid_t file, int version, dcs_sweep *sweep, dcs_error *error)
{
    dcs_scope scope = {0};
    const hid_t group = dcs_h5_keep(&scope, H5Gopen2(file, "state", H5P_DEFAULT));
    if (group < 0) {
        return DCS_REFUSE(error, "the group 'state' is missing or damaged");
    }
    archive a = archive_for(group, version, false, sweep);
    const dcs_code code = read_points(&a, sweep, error);
    dcs_joined_release(&a.joined);
    dcs_pool_release(&a.scratch);
    dcs_h5_close(&scope);
    return code;
}
