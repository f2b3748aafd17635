#include "input/draft.h"

#include <stdio.h>
#include <string.h>

#include "input/key_value.h"
#include "text/ini.h"
#include "text/scan.h"
#include "text/spelling.h"

dcs_code dcs_draft_create(dcs_pool *pool, dcs_draft *draft, dcs_error *error)
{
    *draft = (dcs_draft){.pool = pool,
                         .origins = DCS_TAKE(pool, dcs_origin, dcs_key_count),
                         .lists = DCS_TAKE(pool, dcs_list, dcs_key_count)};
    for (size_t k = 0; k < dcs_key_count; k++) {
        DCS_TRY(dcs_value_reset(pool, &dcs_keys[k], &draft->values, error));
    }
    return dcs_pool_check(pool, error);
}

dcs_given dcs_draft_given(const dcs_draft *draft, const dcs_key *key)
{
    return draft->origins[key - dcs_keys].given;
}

bool dcs_draft_uses_snr(const dcs_draft *draft)
{
    return dcs_draft_given(draft, DCS_KEY(snr_db)) >
           dcs_draft_given(draft, DCS_KEY(noise_variance));
}

dcs_list dcs_draft_swept(const dcs_draft *draft, const dcs_key *key)
{
    const dcs_key *displaced =
        dcs_draft_uses_snr(draft) ? DCS_KEY(noise_variance) : DCS_KEY(snr_db);
    return key == displaced ? (dcs_list){0} : draft->lists[key - dcs_keys];
}

void dcs_draft_blame(const dcs_draft *draft, const dcs_key *key, dcs_error *error)
{
    const dcs_origin origin = draft->origins[key - dcs_keys];
    if (origin.given == DCS_FROM_FILE) {
        dcs_error_prefix(error, "%s, line %zu: %s", draft->file, origin.line, key->name);
    } else if (origin.given == DCS_FROM_OVERRIDE) {
        dcs_error_prefix(error, "--set %s", key->name);
    } else {
        dcs_error_prefix(error, "%s%s%s (by default)", draft->file ? draft->file : "",
                         draft->file ? ": " : "", key->name);
    }
}

/* Spaces alone make a list only of numbers or of choices: "20 dB" and "max degree" are one value.
 */
static bool looks_like_list(const dcs_key *key, const char *text)
{
    if (strpbrk(text, ",;:[({")) {
        return true;
    }
    char start[64];
    snprintf(start, sizeof start, "%s", text);
    dcs_list_flatten(start);
    char *rest = start;
    const char *first = dcs_list_next(&rest);
    size_t index = 0;
    if (!first || !*rest) {
        return false;
    }
    return key->choice ? dcs_find_word(first, key->choice, &index)
                       : strchr("0123456789.+-", *rest) != NULL;
}

static dcs_code parse(dcs_draft *draft, const dcs_key *key, char *text, const char *folder,
                      dcs_error *error)
{
    dcs_list *list = &draft->lists[key - dcs_keys];
    *list = (dcs_list){0};
    const bool listed = looks_like_list(key, text);
    if (key->sweepable && listed) {
        DCS_TRY(dcs_values_parse(draft->pool, key, text, list, error));
        dcs_value_set(key, list->values[0], &draft->values);
        return DCS_OK;
    }
    const dcs_code code = dcs_value_parse(draft->pool, key, text, folder, &draft->values, error);
    if (code != DCS_OK && listed &&
        (key->type == DCS_KEY_REAL || key->type == DCS_KEY_COUNT || key->type == DCS_KEY_SEED ||
         key->type == DCS_KEY_CHOICE)) {
        dcs_error_advise(error, "this key takes one value, and cannot be swept");
    }
    return code;
}

static dcs_code assign(dcs_draft *draft, const dcs_key *key, char *text, const char *folder,
                       dcs_error *error)
{
    if ((key->type == DCS_KEY_LIST || key->sweepable) && dcs_list_reads_as_one(text, key->bounds)) {
        dcs_note_add(&draft->note, "the comma in %s = %s is taken to split two values", key->name,
                     dcs_excerpt_of(text).text);
    }
    const dcs_code code = parse(draft, key, text, folder, error);
    if (code != DCS_OK) {
        dcs_draft_blame(draft, key, error);
    }
    return code;
}

/* Whether `comment`, which it cuts up, holds nothing but more items for the list `key`. */
static bool reads_as_items(const dcs_key *key, char *comment)
{
    comment[strcspn(comment, "#;")] = '\0';
    dcs_list_flatten(comment);
    bool fits = *comment != '\0';
    while (fits && *comment) {
        const char *item = dcs_list_next(&comment);
        size_t index = 0;
        fits = key->choice
                   ? dcs_find_word(item, key->choice, &index)
                   : strpbrk(item, "0123456789") && !item[strspn(item, "0123456789.:_eE+-")];
    }
    return fits;
}

/* Refuses a comment that was likely meant as part of the value. After a single number that
 * could be swept, it gets a note. */
static dcs_code check_comment(dcs_draft *draft, const dcs_key *key, const dcs_ini_entry *entry,
                              dcs_error *error)
{
    const size_t length = strlen(entry->value);
    const char *closers = key->type == DCS_KEY_PATH ? "\"'" : "])}";
    if (!entry->comment || length == 0 || strchr(closers, entry->value[length - 1])) {
        return DCS_OK;
    }
    const dcs_excerpt shown = dcs_excerpt_of(entry->comment);
    if (key->type == DCS_KEY_PATH && entry->comment_touches) {
        return DCS_REFUSE_KEY(draft, key, error,
                              "'%c%s' may be a comment or part of the path; quote the path",
                              entry->comment_mark, shown.text);
    }
    const bool list = key->type == DCS_KEY_LIST || key->type == DCS_KEY_CHOICES ||
                      (key->sweepable && looks_like_list(key, entry->value));
    const bool number = key->sweepable && !key->choice;
    if (!(list || number) || entry->comment_mark != ';' || !reads_as_items(key, entry->comment)) {
        return DCS_OK;
    }
    if (list) {
        return DCS_REFUSE_KEY(draft, key, error,
                              "';%s' may be a comment or more of the list; split a list with "
                              "commas, or start the comment with #",
                              shown.text);
    }
    dcs_note_add(&draft->note, "';%s' after %s is taken as a comment; commas would make a sweep",
                 shown.text, key->name);
    return DCS_OK;
}

static dcs_code read_entry(dcs_draft *draft, const dcs_ini_entry *entry, const char *folder,
                           dcs_error *error)
{
    if (!entry->value) {
        DCS_TRY_AT(draft->file, entry->line, error, dcs_section_check(entry->name, error));
        return DCS_OK;
    }
    const dcs_key *key = NULL;
    DCS_TRY_AT(draft->file, entry->line, error, dcs_key_find(entry->name, &key, error));
    dcs_origin *origin = &draft->origins[key - dcs_keys];
    const dcs_origin earlier = *origin;
    *origin = (dcs_origin){DCS_FROM_FILE, entry->line};
    if (earlier.given == DCS_FROM_FILE) {
        return DCS_REFUSE_KEY(draft, key, error,
                              "the key is given twice, here and on line %zu; remove one",
                              earlier.line);
    }
    DCS_TRY(check_comment(draft, key, entry, error));
    return assign(draft, key, entry->value, folder, error);
}

/* Two keys set the noise. An override of one displaces the file's other; a tie is refused. */
static dcs_code check_noise(const dcs_draft *draft, dcs_given given, dcs_error *error)
{
    if (dcs_draft_given(draft, DCS_KEY(snr_db)) == given &&
        dcs_draft_given(draft, DCS_KEY(noise_variance)) == given) {
        return DCS_REFUSE_KEY(draft, DCS_KEY(snr_db), error,
                              "noise_variance is given too, and both set the noise; remove one");
    }
    return DCS_OK;
}

dcs_code dcs_draft_read(dcs_draft *draft, dcs_text text, const char *folder, dcs_error *error)
{
    draft->file = text.name;
    dcs_ini ini = {.source = text};
    dcs_ini_entry entry;
    DCS_TRY(dcs_ini_next(&ini, &entry, error));
    while (entry.name) {
        DCS_TRY(read_entry(draft, &entry, folder, error));
        DCS_TRY(dcs_ini_next(&ini, &entry, error));
    }
    return check_noise(draft, DCS_FROM_FILE, error);
}

dcs_code dcs_draft_override(dcs_draft *draft, const char *setting, dcs_error *error)
{
    char *name = dcs_pool_print(draft->pool, "%s", setting);
    if (!name) {
        return dcs_pool_check(draft->pool, error);
    }
    char *equals = strchr(name, '=');
    if (!equals) {
        return DCS_REFUSE(error, "--set %s: there is no '='; write --set KEY=VALUE",
                          dcs_excerpt_of(setting).text);
    }
    *equals = '\0';
    /* A value that a script cut from a Windows file ends in a carriage return. */
    for (char *end = equals + strlen(equals + 1); end > equals && strchr("\r\n", *end); end--) {
        *end = '\0';
    }
    const dcs_key *key = NULL;
    if (dcs_key_find(dcs_trim(name), &key, error) != DCS_OK) {
        dcs_error_prefix(error, "--set");
        return DCS_BAD_INPUT;
    }
    draft->origins[key - dcs_keys] = (dcs_origin){.given = DCS_FROM_OVERRIDE};
    DCS_TRY(assign(draft, key, equals + 1, ".", error));
    return check_noise(draft, DCS_FROM_OVERRIDE, error);
}
