#include "input/key_value.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "text/scan.h"
#include "text/spelling.h"

static dcs_code parse_bounded(const char *text, dcs_bounds bounds, double *value, dcs_error *error)
{
    DCS_TRY(dcs_parse_real(text, value, error));
    return dcs_check_bounds(*value, bounds, error);
}

static dcs_code parse_count(const char *text, dcs_bounds bounds, uint64_t *count, dcs_error *error)
{
    double value = 0;
    DCS_TRY(dcs_parse_real(text, &value, error));
    if (value >= 0 && value <= bounds.most) {
        DCS_TRY(dcs_parse_count(text, count, error));
    }
    return dcs_check_bounds(value, bounds, error);
}

static dcs_code parse_flag(const char *text, bool *flag, dcs_error *error)
{
    static const char *const yes[] = {"yes", "y", "true", "on", "1", NULL};
    static const char *const no[] = {"no", "n", "false", "off", "0", NULL};
    *flag = dcs_is_one_of(text, yes);
    if (*flag || dcs_is_one_of(text, no)) {
        return DCS_OK;
    }
    return DCS_REFUSE(error, "'%s' is neither yes nor no; write one of those",
                      dcs_excerpt_of(text).text);
}

static dcs_code parse_choice(const dcs_key *key, const char *text, unsigned *choice,
                             dcs_error *error)
{
    size_t index = 0;
    if (dcs_find_word(text, key->choice, &index)) {
        *choice = (unsigned)index;
        return DCS_OK;
    }
    const char *nearest = dcs_nearest_word(text, key->choice);
    return DCS_REFUSE(error, "'%s' is not a choice; %s%s%s %s", dcs_excerpt_of(text).text,
                      nearest ? "did you mean " : "", nearest ? nearest : "",
                      nearest ? "? Use" : "use", dcs_list_words(key->choice).text);
}

static dcs_code parse_choices(const dcs_key *key, char *text, unsigned *choices, dcs_error *error)
{
    dcs_list_flatten(text);
    *choices = 0;
    do {
        const char *item = dcs_list_next(&text);
        unsigned choice = 0;
        DCS_TRY(parse_choice(key, item ? item : "", &choice, error));
        *choices |= 1U << choice;
    } while (*text);
    return DCS_OK;
}

static dcs_code parse_path(dcs_pool *pool, const char *text, const char *folder, const char **path,
                           dcs_error *error)
{
    const char *home = strncmp(text, "~/", 2) == 0 ? getenv("HOME") : NULL;
    if (home) {
        folder = home;
        text += 2;
    }
    char start[PATH_MAX] = "";
    const bool relative = home || *text != '/';
    if (relative && !realpath(folder, start)) {
        return DCS_REFUSE(error, "cannot find the folder %s: %s; give an absolute path", folder,
                          strerror(errno));
    }
    *path = dcs_pool_print(pool, "%s%s%s", start, relative && start[1] ? "/" : "", text);
    if (!*path) {
        return dcs_pool_check(pool, error);
    }
    if (strlen(*path) >= PATH_MAX || !dcs_is_printable(*path)) {
        return DCS_REFUSE(error,
                          "the path '%s' is too long or not plain UTF-8, so a result could not "
                          "record it; rename or move the file",
                          dcs_excerpt_of(*path).text);
    }
    return DCS_OK;
}

dcs_code dcs_value_parse(dcs_pool *pool, const dcs_key *key, char *text, const char *folder,
                         dcs_parameters *parameters, dcs_error *error)
{
    void *member = (char *)parameters + key->offset;
    text = key->type == DCS_KEY_WORDS ? text : dcs_unquote(text);
    text = key->type == DCS_KEY_PATH ? text : dcs_trim(text);
    if (!*text) {
        return DCS_REFUSE(error, "the value is missing; give one, or leave the key out");
    }
    switch (key->type) {
    case DCS_KEY_REAL:
        return parse_bounded(text, key->bounds, member, error);
    case DCS_KEY_COUNT:
        return parse_count(text, key->bounds, member, error);
    case DCS_KEY_SEED:
        return dcs_parse_count(text, member, error);
    case DCS_KEY_FLAG:
        return parse_flag(text, member, error);
    case DCS_KEY_CHOICE:
        return parse_choice(key, text, member, error);
    case DCS_KEY_CHOICES:
        return parse_choices(key, text, member, error);
    case DCS_KEY_LIST:
        return dcs_list_parse(pool, text, key->bounds, member, error);
    case DCS_KEY_WORDS:
        return dcs_words_parse(pool, text, member, error);
    case DCS_KEY_PATH:
        break;
    }
    return parse_path(pool, text, folder, member, error);
}

dcs_code dcs_value_reset(dcs_pool *pool, const dcs_key *key, dcs_parameters *parameters,
                         dcs_error *error)
{
    void *member = (char *)parameters + key->offset;
    switch (key->type) {
    case DCS_KEY_REAL:
    case DCS_KEY_COUNT:
    case DCS_KEY_CHOICE:
        dcs_value_set(key, key->initial, parameters);
        break;
    case DCS_KEY_SEED:
        *(uint64_t *)member = (uint64_t)key->initial;
        break;
    case DCS_KEY_FLAG:
        *(bool *)member = key->initial != 0;
        break;
    case DCS_KEY_CHOICES:
    case DCS_KEY_LIST: {
        char *text = dcs_pool_print(pool, "%s", key->initial_list);
        return text ? dcs_value_parse(pool, key, text, ".", parameters, error)
                    : dcs_pool_check(pool, error);
    }
    case DCS_KEY_WORDS:
        *(dcs_words *)member = (dcs_words){0};
        break;
    case DCS_KEY_PATH:
        *(const char **)member = NULL;
        break;
    }
    return DCS_OK;
}

static const char *print_choices(dcs_pool *pool, const dcs_key *key, unsigned choices)
{
    const char *text = "";
    for (size_t i = 0; text && key->choice(i); i++) {
        if (choices >> i & 1) {
            text = dcs_pool_print(pool, "%s%s%s", text, *text ? ", " : "", key->choice(i));
        }
    }
    return text;
}

const char *dcs_value_print(dcs_pool *pool, const dcs_key *key, const dcs_parameters *parameters)
{
    const void *member = (const char *)parameters + key->offset;
    switch (key->type) {
    case DCS_KEY_REAL: {
        const double value = *(const double *)member;
        return isnan(value) ? "" : dcs_pool_print(pool, "%s", dcs_format_real(value).text);
    }
    case DCS_KEY_COUNT:
    case DCS_KEY_SEED:
        return dcs_pool_print(pool, "%" PRIu64, *(const uint64_t *)member);
    case DCS_KEY_FLAG:
        return *(const bool *)member ? "yes" : "no";
    case DCS_KEY_CHOICE:
        return key->choice(*(const unsigned *)member);
    case DCS_KEY_CHOICES:
        return print_choices(pool, key, *(const unsigned *)member);
    case DCS_KEY_LIST:
        return dcs_list_print(pool, *(const dcs_list *)member);
    case DCS_KEY_WORDS:
        return dcs_words_print(pool, *(const dcs_words *)member);
    case DCS_KEY_PATH:
        break;
    }
    const char *path = *(const char *const *)member;
    return path ? dcs_quote(pool, path) : "";
}

/* The value from shortly before the byte `at`, so that two long lists show where they differ. */
static dcs_excerpt excerpt_near(const char *value, size_t at)
{
    const char *item = at > 40 ? strchr(value + at - 40, ' ') : NULL;
    char text[2 * sizeof(dcs_excerpt)];
    snprintf(text, sizeof text, "%s%s", item ? "..." : "", item ? item : value);
    return dcs_excerpt_of(*value ? text : "not set");
}

dcs_code dcs_value_match(const dcs_key *key, const char *there, const char *here, dcs_error *error)
{
    size_t same = 0;
    while (there[same] && there[same] == here[same]) {
        same++;
    }
    if (there[same] == here[same]) {
        return DCS_OK;
    }
    return DCS_REFUSE(error, "%s is %s there and %s here", key->name,
                      excerpt_near(there, same).text, excerpt_near(here, same).text);
}

double dcs_value_number(const dcs_key *key, const dcs_parameters *parameters)
{
    const void *member = (const char *)parameters + key->offset;
    if (key->type == DCS_KEY_CHOICE) {
        return *(const unsigned *)member;
    }
    return key->type == DCS_KEY_COUNT ? (double)*(const uint64_t *)member : *(const double *)member;
}

void dcs_value_set(const dcs_key *key, double number, dcs_parameters *parameters)
{
    void *member = (char *)parameters + key->offset;
    if (key->type == DCS_KEY_CHOICE) {
        *(unsigned *)member = (unsigned)number;
    } else if (key->type == DCS_KEY_COUNT) {
        *(uint64_t *)member = (uint64_t)number;
    } else {
        *(double *)member = number;
    }
}

dcs_code dcs_values_parse(dcs_pool *pool, const dcs_key *key, char *text, dcs_list *values,
                          dcs_error *error)
{
    if (key->type != DCS_KEY_CHOICE) {
        return dcs_list_parse(pool, text, key->bounds, values, error);
    }
    unsigned choices = 0;
    DCS_TRY(parse_choices(key, text, &choices, error));
    *values = (dcs_list){.values = DCS_TAKE(pool, double, CHAR_BIT * sizeof choices)};
    DCS_TRY(dcs_pool_check(pool, error));
    for (size_t i = 0; key->choice(i); i++) {
        if (choices >> i & 1) {
            values->values[values->count++] = (double)i;
        }
    }
    return DCS_OK;
}

const char *dcs_values_print(dcs_pool *pool, const dcs_key *key, dcs_list values)
{
    if (key->type != DCS_KEY_CHOICE) {
        return dcs_list_print(pool, values);
    }
    unsigned choices = 0;
    for (size_t i = 0; i < values.count; i++) {
        choices |= 1U << (unsigned)values.values[i];
    }
    return print_choices(pool, key, choices);
}
