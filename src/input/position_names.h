/* What the name of a column of positions says that it holds. */
#ifndef DCS_INPUT_POSITION_NAMES_H
#define DCS_INPUT_POSITION_NAMES_H

#include <stdbool.h>

typedef enum {
    DCS_ROLE_ID,
    DCS_ROLE_X,
    DCS_ROLE_Y,
    DCS_ROLE_Z,
    DCS_ROLE_LATITUDE,
    DCS_ROLE_LONGITUDE,
    DCS_ROLE_HEIGHT,
    DCS_ROLE_OTHER
} dcs_position_role;

/* The role of a usual name, which may have a unit. */
dcs_position_role dcs_position_role_named(const char *name);

/* The same, but a latitude or longitude may be one word of the name: station_lat, gpsLong. */
dcs_position_role dcs_position_role_of(const char *name);

/* Whether one of `words`, which end with NULL, is a word of the name. */
bool dcs_name_has_word(const char *name, const char *const *words);

#endif
