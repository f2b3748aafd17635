#include "input/site_draft.h"

dcs_code dcs_site_start_data(dcs_site_draft *draft, dcs_table *table, size_t first, dcs_row *row,
                             dcs_error *error)
{
    dcs_table_keep_from(table, first);
    if (table->count == 0) {
        return DCS_REFUSE(error, "%s: there is nothing under the header; add the rows",
                          table->name);
    }
    dcs_table_split(table, 0, row);
    if (table->count > 1 && dcs_row_is_units(row)) {
        dcs_note_add(draft->note, "%s: line %zu is taken as units", table->name, row->line);
        dcs_table_keep_from(table, 1);
        dcs_table_split(table, 0, row);
    }
    return DCS_OK;
}
