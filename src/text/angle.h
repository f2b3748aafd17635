/* Latitudes and longitudes as people write them: -3.0033, 3.0033°W, W 3 0.2, 3°00'12"W, 3:00:12. */
#ifndef DCS_TEXT_ANGLE_H
#define DCS_TEXT_ANGLE_H

#include <stdbool.h>

typedef struct {
    double degrees;  /* negative to the south and west */
    char hemisphere; /* 'N', 'S', 'E' or 'W', or 0 if the text has no letter */
} dcs_angle;

/* Whether all of `text` is an angle. Its last number may have a decimal point or comma. It has a
 * sign or a letter, not both. The degrees are finite, and otherwise unchecked. */
bool dcs_scan_angle(const char *text, dcs_angle *angle);

#endif
