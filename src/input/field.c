/* The steps from a table to a field: its layout, its readings, their gaps, and centring. */
#include "input/field.h"

#include <math.h>
#include <string.h>

#include "input/field_layout.h"
#include "input/gap_codes.h"
#include "input/gaps.h"

/* The second pass makes up for the rounding of the first. */
static double mean_of(const double *values, size_t count)
{
    double mean = 0;
    for (int pass = 0; pass < 2; pass++) {
        double sum = 0;
        for (size_t i = 0; i < count; i++) {
            sum += values[i] - mean;
        }
        mean += sum / (double)count;
    }
    return mean;
}

/* The NMSE of a snapshot that is all zero, once `mean` is off, would divide by zero. */
static dcs_code drop_zero_snapshots(dcs_readings *readings, double mean, dcs_site_draft *draft,
                                    dcs_error *error)
{
    /* The first keeps the energy within the bounds of its key; below the second is rounding. */
    const double least = fmax(1e-30, 1e-14 * fabs(mean));
    const size_t count = readings->snapshots, n = readings->nodes;
    bool *kept = DCS_TAKE(draft->scratch, bool, count);
    DCS_TRY(dcs_pool_check(draft->scratch, error));
    for (size_t t = 0; t < count; t++) {
        for (size_t k = 0; k < n && !kept[t]; k++) {
            kept[t] = fabs(readings->values[t * n + k] - mean) >= least;
        }
    }
    dcs_readings_keep(readings, NULL, kept);
    const char *when = mean != 0 ? " after centring" : "";
    if (readings->snapshots == 0) {
        return DCS_REFUSE(error,
                          "%s: every snapshot is all zero (below %.0e)%s, so no NMSE has a "
                          "meaning; check the values and their units",
                          readings->name, least, when);
    }
    if (readings->snapshots < count) {
        dcs_site_record(draft, "left out %zu of %zu snapshots as all zero%s",
                        count - readings->snapshots, count, when);
    }
    return DCS_OK;
}

static dcs_code adopt_readings(dcs_readings *readings, bool center, dcs_site_draft *draft,
                               dcs_error *error)
{
    double *values = readings->values;
    const double mean = center ? mean_of(values, readings->snapshots * readings->nodes) : 0;
    DCS_TRY(drop_zero_snapshots(readings, mean, draft, error));
    dcs_note_doubtful_values(readings, draft->note);
    for (size_t i = 0; i < readings->snapshots * readings->nodes; i++) {
        values[i] -= mean;
        draft->mean_energy += values[i] * values[i] / (double)readings->snapshots;
    }
    draft->site.snapshots = readings->snapshots;
    draft->site.field = values;
    return DCS_OK;
}

/* A refusal may come of a wrong guess at the layout, so it then names the way out. */
static dcs_code read_table(dcs_table *table, const dcs_field_layout *layout, dcs_gap_policy gaps,
                           dcs_site_draft *draft, dcs_readings *readings, dcs_error *error)
{
    const dcs_code code = layout->is_long
                              ? dcs_long_table_read(table, layout, gaps, draft, readings, error)
                              : dcs_wide_table_read(table, layout, gaps, draft, readings, error);
    if (code == DCS_BAD_INPUT && layout->may_be_long) {
        dcs_error_prefix(
            error,
            "a column holds ids of the positions, so the table seems to have one reading a row; "
            "set field_columns = TIME, %s, VALUE. As a table of snapshots it fails",
            dcs_column_title(layout, layout->node).text);
    } else if (code == DCS_BAD_INPUT && layout->is_in_doubt) {
        dcs_error_advise(
            error,
            layout->is_long
                ? "field_columns = TIME, NODE, VALUE or field_columns = wide settles the layout, "
                  "which was guessed"
                : "if the table has one reading a row, set field_columns = TIME, NODE, VALUE");
    }
    return code;
}

dcs_code dcs_field_parse(dcs_text text, const dcs_parameters *keys, dcs_site_draft *draft,
                         dcs_error *error)
{
    const dcs_table_rules rules = {DCS_MAX_COLUMNS, .missing = keys->missing};
    dcs_table table;
    dcs_field_layout layout;
    dcs_readings readings;
    DCS_TRY(dcs_table_open(draft->scratch, text, rules, &table, error));
    DCS_TRY(dcs_field_layout_decide(&table, keys->field_columns, draft, &layout, error));
    DCS_TRY(read_table(&table, &layout, keys->gaps, draft, &readings, error));
    const size_t unmatched = strlen(draft->record); /* those ids have had their own notes */
    DCS_TRY(dcs_close_gaps(&readings, keys->gaps, draft, error));
    DCS_TRY(adopt_readings(&readings, keys->center, draft, error));
    if (draft->record[unmatched]) {
        dcs_note_add(draft->note, "%s: %s", text.name,
                     draft->record + unmatched + (unmatched ? strlen("; ") : 0));
    }
    const char *columns = dcs_field_layout_describe(draft->scratch, &layout);
    DCS_TRY(dcs_pool_check(draft->scratch, error));
    draft->site.omissions = dcs_pool_print(draft->pool, "%s", draft->record);
    draft->site.field_layout =
        dcs_pool_print(draft->pool, "%zu snapshot%s of %zu nodes; %s", readings.snapshots,
                       readings.snapshots == 1 ? "" : "s", readings.nodes, columns);
    return dcs_pool_check(draft->pool, error);
}
