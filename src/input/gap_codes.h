/* Numbers that loggers and archives write where they have no reading, such as -9999. */
#ifndef DCS_INPUT_GAP_CODES_H
#define DCS_INPUT_GAP_CODES_H

#include "input/readings.h"

/* Whether `value` is one of the usual codes, to single precision. It may be a reading all the same.
 */
bool dcs_is_gap_code(double value);

/* Turns into gaps the usual codes that lie too far from the other values to be readings, and
 * returns their list. */
dcs_listing dcs_take_gap_codes(dcs_readings *readings);

/* Notes a lowest or highest value that stands apart from the others, and so may be a code too. The
 * readings have no gaps. */
void dcs_note_doubtful_values(const dcs_readings *readings, dcs_note *note);

#endif
