/* What the files of earlier formats hold. A format only ever gains names, so whatever is declared
 * today and is not listed here is new, and a reader leaves it out for those files. */
#ifndef DCS_STORE_FORMATS_H
#define DCS_STORE_FORMATS_H

#include <stdbool.h>

enum { DCS_FORMAT_VERSION = 2 };

typedef enum { DCS_STORED_VARIABLE, DCS_STORED_ATTRIBUTE, DCS_STORED_STATE } dcs_stored;

/* Whether a result of `version`, from 1 to DCS_FORMAT_VERSION, must hold a name of this kind. */
bool dcs_format_has(int version, dcs_stored kind, const char *name);

#endif
