/* The command line: one table of options, which each command takes a part of. */
#ifndef DCS_CLI_ARGUMENTS_H
#define DCS_CLI_ARGUMENTS_H

#include "engine/setup.h"

typedef enum {
    DCS_OPTION_OUTPUT,
    DCS_OPTION_SET,
    DCS_OPTION_FORCE,
    DCS_OPTION_TIME_LIMIT,
    DCS_OPTION_SHARD,
    DCS_OPTION_QUIET,
    DCS_OPTION_INDEX,
    DCS_OPTION_P,
    DCS_OPTION_MAX_COST,
    DCS_OPTION_MAX_DELAY,
    DCS_OPTION_MAX_ALL_LOST,
    DCS_OPTION_CRITERION,
    DCS_OPTION_MAX_NMSE,
    DCS_OPTION_DECODER,
    DCS_OPTION_AT,
    DCS_OPTION_JSON,
    DCS_OPTION_HELP,
    DCS_OPTION_COUNT
} dcs_option_id;

#define DCS_TAKES(name) (1U << DCS_OPTION_##name)

typedef struct {
    /* NULL if the option is not given, and "" for a flag. Of repeats, the last. */
    const char *values[DCS_OPTION_COUNT];
    const char **sets, **ats, **files;
    size_t set_count, at_count, file_count;
} dcs_arguments;

/* `words` follow the command's name. `accepted` and `required` are sets of DCS_TAKES. */
dcs_code dcs_arguments_parse(dcs_pool *pool, size_t count, char **words, unsigned accepted,
                             unsigned required, dcs_arguments *arguments, dcs_error *error);

/* One line of help for each option in the set, on standard output. */
void dcs_print_options(unsigned accepted);

/* Leaves `value` alone if the option is not given. Refuses a negative number. */
dcs_code dcs_option_real(const dcs_arguments *arguments, dcs_option_id id, double *value,
                         dcs_error *error);

/* Passes `code` on, and names the option in the message of a failure. */
dcs_code dcs_blame(dcs_option_id id, dcs_code code, dcs_error *error);

dcs_recipe dcs_recipe_of(const dcs_arguments *arguments);

#endif
