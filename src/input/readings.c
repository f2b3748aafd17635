#include "input/readings.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>

#include "input/gap_codes.h"
#include "text/number.h"

/* This keeps a snapshot's energy within the bounds of the key `energy`. */
static const double largest_value = 1e27;

dcs_code dcs_readings_create(const dcs_table *table, size_t snapshots, dcs_site_draft *draft,
                             dcs_readings *readings, dcs_error *error)
{
    if (snapshots > DCS_MAX_FIELD_VALUES / draft->nodes) {
        return DCS_REFUSE(error,
                          "%s: %zu snapshots of %zu nodes are over the limit of %d values; keep "
                          "fewer rows",
                          table->name, snapshots, draft->nodes, DCS_MAX_FIELD_VALUES);
    }
    *readings = (dcs_readings){table->name, draft->nodes, snapshots,
                               .values = DCS_TAKE(draft->pool, double, snapshots * draft->nodes),
                               .lines = DCS_TAKE(draft->scratch, size_t, snapshots)};
    DCS_TRY(dcs_pool_check(draft->scratch, error));
    return dcs_pool_check(draft->pool, error);
}

dcs_code dcs_read_value(dcs_table *table, const dcs_field_layout *layout, const dcs_row *row,
                        size_t column, double *value, dcs_error *error)
{
    const char *name = layout->columns[column].name;
    DCS_TRY(dcs_table_reading(table, row, column, name, value, error));
    if (fabs(*value) > largest_value && !dcs_is_gap_code(*value)) {
        dcs_error_set(error, DCS_BAD_INPUT,
                      "%s is too large; change the units to keep values within %g, or list it in "
                      "the key missing if it marks a gap",
                      dcs_format_real(*value).text, largest_value);
        return dcs_table_blame(table, row, column, name, error);
    }
    return DCS_OK;
}

dcs_code dcs_read_times(const dcs_table *table, const dcs_field_layout *layout,
                        const char *const *texts, size_t count, dcs_site_draft *draft,
                        double **times, dcs_error *error)
{
    dcs_time_part parts[DCS_MAX_TIME_COLUMNS];
    for (size_t i = 0; i < layout->time_count; i++) {
        parts[i] = layout->columns[layout->time[i]].part;
    }
    *times = DCS_TAKE(draft->scratch, double, count);
    DCS_TRY(dcs_pool_check(draft->scratch, error));
    const char *guessed = NULL;
    if (!dcs_scan_times(texts, count, parts, layout->time_count, *times, &guessed)) {
        *times = NULL;
    } else if (guessed) {
        dcs_note_add(draft->note, "%s: the dates are taken as %s; 2014-01-31 would leave no doubt",
                     table->name, guessed);
    }
    return DCS_OK;
}

size_t *dcs_order_by_time(dcs_pool *pool, const double *times, size_t count)
{
    size_t *order = DCS_TAKE(pool, size_t, count);
    if (order) {
        gsl_sort_index(order, times, 1, count);
    }
    return order;
}
