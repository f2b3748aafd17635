#include "input/column_names.h"

#include <string.h>

#include "text/cells.h"
#include "text/spelling.h"

bool dcs_names_time(const char *name, bool leading)
{
    static const char *const anywhere[] = {
        "time", "timestamp", "time_stamp", "date", "date_time", "datetime", "epoch", "snapshot",
        "year", "month",     "day",        "hour", "minute",    "second",   NULL};
    static const char *const first[] = {"t",     "ts",      "step", "timestep", "time_step",
                                        "frame", "sample",  "yr",   "yy",       "yyyy",
                                        "hours", "seconds", NULL};
    return dcs_cell_names(name, anywhere) || (leading && dcs_cell_names(name, first));
}

bool dcs_names_row_number(const char *name)
{
    static const char *const names[] = {"index", "row", "level_0", NULL};
    return dcs_cell_names(name, names) || strncmp(name, "Unnamed: 0", strlen("Unnamed: 0")) == 0;
}

bool dcs_names_ids(const char *name)
{
    static const char *const things[] = {"node",   "sensor",   "station", "mote",     "site",
                                         "device", "detector", "logger",  "location", NULL};
    static const char *const endings[] = {"",      "id",      "_id", ".id", "_name",
                                          "_code", "_number", "_no", NULL};
    for (const char *const *thing = things; *thing; thing++) {
        dcs_excerpt start = dcs_excerpt_of(name);
        start.text[strlen(*thing)] = '\0';
        if (dcs_compare_words(start.text, *thing) == 0) {
            return dcs_is_one_of(name + strlen(*thing), endings);
        }
    }
    return dcs_compare_words(name, "id") == 0;
}

dcs_time_part dcs_time_part_named(const char *name)
{
    static const char *const names[DCS_TIME_PARTS][6] = {
        [DCS_TIME_YEAR] = {"year", "yr", "yy", "yyyy"},
        [DCS_TIME_MONTH] = {"month", "mo", "mon", "mm", "mth"},
        [DCS_TIME_DAY] = {"day", "dy", "dd", "da", "doy"},
        [DCS_TIME_HOUR] = {"hour", "hr", "hh"},
        [DCS_TIME_MINUTE] = {"minute", "min", "mn", "mi"},
        [DCS_TIME_SECOND] = {"second", "sec", "ss"}};
    dcs_time_part part = DCS_TIME_SECOND;
    while (part > DCS_TIME_ANY && !dcs_cell_names(name, names[part])) {
        part--;
    }
    return part;
}
