/* The value or values of one key, to and from text. */
#ifndef DCS_INPUT_KEY_VALUE_H
#define DCS_INPUT_KEY_VALUE_H

#include "input/keys.h"

/* Sets the default that the table gives. */
dcs_code dcs_value_reset(dcs_pool *pool, const dcs_key *key, dcs_parameters *parameters,
                         dcs_error *error);

/* Checks `text`, which it cuts up, against the key's own type and bounds. A relative path starts
 * from `folder`. `pool` is used only for lists, words and paths. */
dcs_code dcs_value_parse(dcs_pool *pool, const dcs_key *key, char *text, const char *folder,
                         dcs_parameters *parameters, dcs_error *error);

/* The one spelling of the value, or "" if it is not set. NULL if memory runs out. */
const char *dcs_value_print(dcs_pool *pool, const dcs_key *key, const dcs_parameters *parameters);

/* Refuses two printed values that differ, as in "seed is 1 there and 2 here". */
dcs_code dcs_value_match(const dcs_key *key, const char *there, const char *here, dcs_error *error);

/* The rest is for keys that can be swept. A choice goes by its number. */
double dcs_value_number(const dcs_key *key, const dcs_parameters *parameters);
void dcs_value_set(const dcs_key *key, double number, dcs_parameters *parameters);

/* A list of the key's values, in `pool`, from and to text. Parsing cuts `text` up, and printing
 * gives NULL if memory runs out. */
dcs_code dcs_values_parse(dcs_pool *pool, const dcs_key *key, char *text, dcs_list *values,
                          dcs_error *error);
const char *dcs_values_print(dcs_pool *pool, const dcs_key *key, dcs_list values);

#endif
