/* The value of one key, to and from text. */
#ifndef DCS_INPUT_KEY_VALUE_H
#define DCS_INPUT_KEY_VALUE_H

#include "input/keys.h"

/* Sets the default that the table gives. */
dcs_code dcs_value_reset(dcs_pool *pool, const dcs_key *key, dcs_parameters *parameters,
                         dcs_error *error);

/* Checks `text`, which it cuts up, against the key's own type and bounds. A relative path starts
 * from `folder`. */
dcs_code dcs_value_parse(dcs_pool *pool, const dcs_key *key, char *text, const char *folder,
                         dcs_parameters *parameters, dcs_error *error);

/* The one spelling of the value, or "" if it is not set. NULL if memory runs out. */
const char *dcs_value_print(dcs_pool *pool, const dcs_key *key, const dcs_parameters *parameters);

#endif
