/* An experiment as text: printed, compared with another, and explained. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "input/experiment.h"
#include "input/key_value.h"
#include "text/spelling.h"

typedef void key_writer(dcs_pool *scratch, FILE *out, const dcs_key *key,
                        const dcs_experiment *experiment);

/* Writes every key under the heading of its section. */
static dcs_code write_keys(dcs_pool *pool, key_writer *write, const dcs_experiment *experiment,
                           const char **text, dcs_error *error)
{
    char *buffer = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&buffer, &size);
    dcs_pool scratch = {0};
    for (size_t k = 0; out && k < dcs_key_count; k++) {
        if (k == 0 || strcmp(dcs_keys[k].section, dcs_keys[k - 1].section) != 0) {
            fprintf(out, "%s[%s]\n", k ? "\n" : "", dcs_keys[k].section);
        }
        write(&scratch, out, &dcs_keys[k], experiment);
    }
    const bool written = out && !ferror(out) && dcs_pool_check(&scratch, NULL) == DCS_OK;
    *text = out && fclose(out) == 0 && written ? dcs_pool_print(pool, "%s", buffer) : NULL;
    free(buffer);
    dcs_pool_release(&scratch);
    if (!*text) {
        return DCS_OUT_OF_MEMORY(error, "out of memory while printing the keys");
    }
    return DCS_OK;
}

static void write_setting(dcs_pool *scratch, FILE *out, const dcs_key *key,
                          const dcs_experiment *experiment)
{
    const char *value = dcs_experiment_value(scratch, experiment, key);
    if (value && *value) {
        fprintf(out, "%s = %s\n", key->name, value);
    } else if (dcs_experiment_follows(experiment, key)) {
        fprintf(out, "# %s follows the sweep: %s\n", key->name, key->derived);
    }
}

dcs_code dcs_experiment_print(dcs_pool *pool, const dcs_experiment *experiment, const char **text,
                              dcs_error *error)
{
    return write_keys(pool, write_setting, experiment, text, error);
}

dcs_code dcs_parameters_print(dcs_pool *pool, const dcs_parameters *parameters, const char **text,
                              dcs_error *error)
{
    dcs_parameters point = *parameters;
    return dcs_experiment_print(pool, &(dcs_experiment){.point_count = 1, .points = &point}, text,
                                error);
}

static void write_range(FILE *out, const dcs_key *key)
{
    switch (key->type) {
    case DCS_KEY_REAL:
    case DCS_KEY_COUNT:
    case DCS_KEY_LIST:
        fprintf(out, "%s%s", key->type == DCS_KEY_LIST ? "a list, each " : "",
                dcs_describe_bounds(key->bounds).text);
        break;
    case DCS_KEY_SEED:
        fputs("a whole number from 0 to 2^64 - 1", out);
        break;
    case DCS_KEY_FLAG:
        fputs("yes or no", out);
        break;
    case DCS_KEY_CHOICE:
    case DCS_KEY_CHOICES:
        fprintf(out, "%s%s", key->type == DCS_KEY_CHOICES ? "a list of " : "",
                dcs_list_words(key->choice).text);
        break;
    case DCS_KEY_WORDS:
        fputs("a list of words or numbers", out);
        break;
    case DCS_KEY_PATH:
        fputs("a path", out);
        break;
    }
    if (key->rule) {
        fprintf(out, "; %s", key->rule);
    }
    if (key->idle) {
        fprintf(out, "; no effect %s", key->idle->text);
    }
    if (key->sweepable) {
        fputs("; can be swept", out);
    }
}

static void write_help(dcs_pool *scratch, FILE *out, const dcs_key *key,
                       const dcs_experiment *defaults)
{
    const char *initial =
        key->derived ? key->derived : dcs_value_print(scratch, key, defaults->points);
    fprintf(out, "%s\n    %s\n    default: %s\n    values:  ", key->name, key->help,
            initial && *initial ? initial : "none");
    write_range(out, key);
    fputc('\n', out);
    for (size_t i = 0; key->advice && key->choice(i); i++) {
        fprintf(out, "      %s\n        %s\n", key->choice(i), key->advice(i));
    }
}

dcs_code dcs_parameters_help(dcs_pool *pool, const char **text, dcs_error *error)
{
    dcs_experiment defaults;
    DCS_TRY(dcs_experiment_restore(pool, "", &defaults, error));
    return write_keys(pool, write_help, &defaults, text, error);
}

static dcs_code match_key(dcs_pool *scratch, const dcs_key *key, const dcs_parameters *there,
                          const dcs_parameters *here, dcs_error *error)
{
    const char *a = dcs_value_print(scratch, key, there), *b = dcs_value_print(scratch, key, here);
    if (!a || !b) {
        return dcs_pool_check(scratch, error);
    }
    if (key->type == DCS_KEY_PATH) {
        a = *a ? "set" : "";
        b = *b ? "set" : "";
    }
    return dcs_value_match(key, a, b, error);
}

dcs_code dcs_parameters_match(const dcs_parameters *there, const dcs_parameters *here,
                              dcs_effect least, dcs_error *error)
{
    dcs_pool scratch = {0};
    dcs_code code = DCS_OK;
    for (const dcs_key *key = dcs_keys; key < dcs_keys + dcs_key_count && code == DCS_OK; key++) {
        /* If a key is idle on one side only, the key that makes it so tells the user more. */
        if (key->effect <= least && !dcs_key_is_idle(key, there) && !dcs_key_is_idle(key, here)) {
            code = match_key(&scratch, key, there, here, error);
        }
    }
    dcs_pool_release(&scratch);
    return code;
}
