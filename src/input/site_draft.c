#include "input/site_draft.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void dcs_site_keep_from(dcs_site_draft *draft, dcs_table *table, size_t first, dcs_row *row)
{
    size_t count = 0, line = 0;
    for (size_t i = first; i < table->count; i++) {
        if (table->lines[i].comment && dcs_indent(table->lines[i].text) == 0) {
            dcs_table_split(table, i, row);
            if (row->count == table->width && dcs_row_tally(row, DCS_CELL_NUMBER) > 0) {
                line = count++ == 0 ? row->line : line;
            }
        }
    }
    if (count > 0) {
        dcs_note_add(draft->note,
                     "%s: from line %zu on, # makes a comment of %zu row%s, so quote an id that "
                     "starts with it",
                     table->name, line, count, count == 1 ? "" : "s");
    }
    dcs_table_keep_from(table, first);
}

dcs_code dcs_site_start_data(dcs_site_draft *draft, dcs_table *table, size_t first, dcs_row *row,
                             dcs_error *error)
{
    dcs_site_keep_from(draft, table, first, row);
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

void dcs_site_record(dcs_site_draft *draft, const char *format, ...)
{
    size_t used = strlen(draft->record);
    snprintf(draft->record + used, sizeof draft->record - used, "%s", used ? "; " : "");
    used = strlen(draft->record);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(draft->record + used, sizeof draft->record - used, format, arguments);
    va_end(arguments);
}

void dcs_site_keep_nodes(dcs_site_draft *draft, const bool *kept)
{
    dcs_site *site = &draft->site;
    double *const axes[] = {site->x, site->y, site->z};
    size_t count = 0;
    for (size_t k = 0; k < draft->nodes; k++) {
        for (size_t a = 0; a < sizeof axes / sizeof *axes; a++) {
            if (axes[a]) {
                axes[a][count] = axes[a][k];
            }
        }
        if (site->ids) {
            site->ids[count] = site->ids[k];
        }
        count += kept[k];
    }
    draft->nodes = count;
    draft->index.count = 0;
}
