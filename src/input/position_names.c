#include "input/position_names.h"

#include <ctype.h>
#include <string.h>

#include "text/cells.h"
#include "text/spelling.h"

dcs_position_role dcs_position_role_named(const char *name)
{
    static const char *const names[][20] = {
        [DCS_ROLE_ID] = {"id", "name", "label", "node", "node_id", "nodeid", "sensor", "sensor_id",
                         "mote", "mote_id", "moteid", "station", "station_id"},
        [DCS_ROLE_X] = {"x", "x_pos", "xpos", "pos_x", "x_coord", "xcoord", "coord_x",
                        "x_coordinate", "x_position", "position_x", "x_location", "location_x",
                        "x_loc", "loc_x", "position", "east", "easting"},
        [DCS_ROLE_Y] = {"y", "y_pos", "ypos", "pos_y", "y_coord", "ycoord", "coord_y",
                        "y_coordinate", "y_position", "position_y", "y_location", "location_y",
                        "y_loc", "loc_y", "north", "northing"},
        [DCS_ROLE_Z] = {"z", "z_pos", "zpos", "pos_z", "z_coord", "zcoord", "coord_z",
                        "z_coordinate", "z_position", "position_z", "z_location", "location_z",
                        "z_loc", "loc_z"},
        [DCS_ROLE_LATITUDE] = {"lat", "latitude", "latitud", "latitudine", "breite", "breitengrad"},
        [DCS_ROLE_LONGITUDE] = {"lon", "long", "lng", "longitude", "longitud", "longitudine",
                                "länge", "längengrad"},
        [DCS_ROLE_HEIGHT] = {"height", "elevation", "altitude"}};
    dcs_position_role found = DCS_ROLE_ID;
    while (found < DCS_ROLE_OTHER && !dcs_cell_names(name, names[found])) {
        found++;
    }
    return found;
}

/* A word is a run of letters, and a capital after a small letter starts a new one. */
bool dcs_name_has_word(const char *name, const char *const *words)
{
    bool found = false;
    while (*name && !found) {
        dcs_excerpt word = {""};
        size_t length = 0;
        while (dcs_is_letter(name[length]) && length + 1 < sizeof word.text &&
               !(length > 0 && islower(name[length - 1]) && isupper(name[length]))) {
            length++;
        }
        memcpy(word.text, name, length);
        found = dcs_is_one_of(word.text, words);
        name += length > 0 ? length : 1;
    }
    return found;
}

dcs_position_role dcs_position_role_of(const char *name)
{
    static const char *const latitude[] = {"lat", "latitude", NULL};
    static const char *const longitude[] = {"long", "lon", "lng", "longitude", NULL};
    const dcs_position_role named = dcs_position_role_named(name);
    const char *space = strchr(name, ' ');
    if (named != DCS_ROLE_OTHER || (space && strchr(space + 1, ' '))) { /* that may be a title */
        return named;
    }
    if (dcs_name_has_word(name, latitude)) {
        return DCS_ROLE_LATITUDE;
    }
    /* Beside a space, "long" is more often the adjective. */
    return dcs_name_has_word(name, longitude + (space != NULL)) ? DCS_ROLE_LONGITUDE
                                                                : DCS_ROLE_OTHER;
}
