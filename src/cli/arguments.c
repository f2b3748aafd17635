#include "cli/arguments.h"

#include <getopt.h>
#include <stdio.h>

#include "input/keys.h"
#include "text/number.h"
#include "text/spelling.h"

static const struct {
    const char *name;
    char letter;
    const char *value; /* NULL for a flag */
    const char *help;
} OPTIONS[DCS_OPTION_COUNT] = {
    [DCS_OPTION_OUTPUT] = {"output", 'o', "OUT.h5", "the file to write"},
    [DCS_OPTION_SET] = {"set", 0, "KEY=VALUE", "override one key; may be repeated"},
    [DCS_OPTION_FORCE] = {"force", 0, NULL, "replace the output, whatever it holds"},
    [DCS_OPTION_TIME_LIMIT] = {"time-limit", 0, "T",
                               "save and stop by then: MINUTES, M:S, H:M:S, D-H:M:S, or 90s, 2h"},
    [DCS_OPTION_SHARD] = {"shard", 0, "K/N", "run part K of N of the trials; K counts from 0"},
    [DCS_OPTION_QUIET] = {"quiet", 'q', NULL, "show no progress and no summary"},
    [DCS_OPTION_INDEX] = {"index", 0, "T", "the trial's number from 0, or a range such as 0:99"},
    [DCS_OPTION_P] = {"p", 0, "P", "the probability that a packet to the sink is lost"},
    [DCS_OPTION_MAX_COST] = {"max-cost", 0, "C", "the most that packets to the sink may cost"},
    [DCS_OPTION_MAX_DELAY] = {"max-delay", 0, "D", "the most slots that the network may take"},
    [DCS_OPTION_MAX_ALL_LOST] = {"max-all-lost", 0, "Q",
                                 "the highest chance that no packet arrives"},
    [DCS_OPTION_CRITERION] = {"criterion", 0, "NAME",
                              "the ζ to hold to ν; exact where it holds, else simulated"},
    [DCS_OPTION_MAX_NMSE] = {"max-nmse", 0, "E", "hold the overall NMSE to E, in place of ζ to ν"},
    [DCS_OPTION_DECODER] = {"decoder", 0, "NAME", "with --max-nmse: consider this decoder alone"},
    [DCS_OPTION_AT] = {"at", 0, "KEY=VALUE",
                       "take one value of R, L or a swept key; may be repeated"},
    [DCS_OPTION_JSON] = {"json", 0, NULL, "print the answer as JSON"},
    [DCS_OPTION_HELP] = {"help", 'h', NULL, "show this help"},
};

/* getopt_long's codes for options with no letter start here. */
enum { FIRST_CODE = 256 };

static const char *option_name(size_t id)
{
    return id < DCS_OPTION_COUNT ? OPTIONS[id].name : NULL;
}

static int code_of(size_t id)
{
    return OPTIONS[id].letter ? OPTIONS[id].letter : FIRST_CODE + (int)id;
}

static size_t id_of(int code)
{
    size_t id = 0;
    while (id < DCS_OPTION_COUNT && code_of(id) != code) {
        id++;
    }
    return id;
}

static dcs_code refuse_unknown(const char *word, dcs_error *error)
{
    if (id_of(optopt) < DCS_OPTION_COUNT) {
        return DCS_REFUSE(error, "--%s takes no value", OPTIONS[id_of(optopt)].name);
    }
    if (optopt != 0) {
        return DCS_REFUSE(error, "unknown option -%c", optopt);
    }
    char name[64];
    word += strspn(word, "-");
    snprintf(name, sizeof name, "%.*s", (int)strcspn(word, "="), word);
    const dcs_key *key = NULL;
    if (dcs_key_find(name, &key, NULL) == DCS_OK) {
        return DCS_REFUSE(error, "unknown option --%s; that is a key, so give `run` --set %s=VALUE",
                          name, key->name);
    }
    const char *nearest = dcs_nearest_word(name, option_name);
    return nearest ? DCS_REFUSE(error, "unknown option --%s (did you mean --%s?)", name, nearest)
                   : DCS_REFUSE(error, "unknown option --%s", name);
}

static dcs_code take(dcs_arguments *arguments, unsigned accepted, int code, const char *word,
                     dcs_error *error)
{
    if (code == 1) {
        arguments->files[arguments->file_count++] = optarg;
        return DCS_OK;
    }
    const size_t id = id_of(code == ':' ? optopt : code);
    if (id == DCS_OPTION_COUNT) {
        return refuse_unknown(word, error);
    }
    if (!(accepted >> id & 1)) {
        return DCS_REFUSE(error, "--%s is not an option of this command", OPTIONS[id].name);
    }
    if (code == ':') {
        return DCS_REFUSE(error, "%s needs a value: %s", word, OPTIONS[id].value);
    }
    arguments->values[id] = OPTIONS[id].value ? optarg : "";
    if (id == DCS_OPTION_SET) {
        arguments->sets[arguments->set_count++] = optarg;
    }
    if (id == DCS_OPTION_AT) {
        arguments->ats[arguments->at_count++] = optarg;
    }
    return DCS_OK;
}

dcs_code dcs_arguments_parse(dcs_pool *pool, size_t count, char **words, unsigned accepted,
                             unsigned required, dcs_arguments *arguments, dcs_error *error)
{
    *arguments = (dcs_arguments){.sets = DCS_TAKE(pool, const char *, count),
                                 .ats = DCS_TAKE(pool, const char *, count),
                                 .files = DCS_TAKE(pool, const char *, count)};
    DCS_TRY(dcs_pool_check(pool, error));
    struct option options[DCS_OPTION_COUNT + 1] = {0};
    for (size_t id = 0; id < DCS_OPTION_COUNT; id++) {
        options[id] =
            (struct option){OPTIONS[id].name, OPTIONS[id].value ? required_argument : no_argument,
                            NULL, code_of(id)};
    }
    char **line = words - 1; /* getopt skips a first word */
    for (int code; (code = getopt_long((int)count + 1, line, "-:o:qh", options, NULL)) != -1;) {
        DCS_TRY(take(arguments, accepted | DCS_TAKES(HELP), code, line[optind - 1], error));
    }
    for (size_t rest = (size_t)optind; rest <= count; rest++) {
        arguments->files[arguments->file_count++] = line[rest];
    }
    for (size_t id = 0; !arguments->values[DCS_OPTION_HELP] && id < DCS_OPTION_COUNT; id++) {
        if (required >> id & 1 && !arguments->values[id]) {
            return DCS_REFUSE(error, "--%s %s is missing: %s", OPTIONS[id].name, OPTIONS[id].value,
                              OPTIONS[id].help);
        }
    }
    return DCS_OK;
}

void dcs_print_options(unsigned accepted)
{
    for (size_t id = 0; id < DCS_OPTION_COUNT; id++) {
        if ((accepted | DCS_TAKES(HELP)) >> id & 1) {
            char letter[] = {'-', OPTIONS[id].letter, ',', '\0'}, spelling[48];
            snprintf(spelling, sizeof spelling, "--%s %s", OPTIONS[id].name,
                     OPTIONS[id].value ? OPTIONS[id].value : "");
            printf("  %-3s %-17s %s\n", OPTIONS[id].letter ? letter : "", spelling,
                   OPTIONS[id].help);
        }
    }
}

dcs_code dcs_blame(dcs_option_id id, dcs_code code, dcs_error *error)
{
    if (code != DCS_OK) {
        dcs_error_prefix(error, "--%s", OPTIONS[id].name);
    }
    return code;
}

dcs_code dcs_option_real(const dcs_arguments *arguments, dcs_option_id id, double *value,
                         dcs_error *error)
{
    const char *text = arguments->values[id];
    if (text) {
        DCS_TRY(dcs_blame(id, dcs_parse_real(text, value, error), error));
    }
    return text && *value < 0 ? dcs_blame(id, DCS_REFUSE(error, "%s is negative", text), error)
                              : DCS_OK;
}

dcs_recipe dcs_recipe_of(const dcs_arguments *arguments)
{
    return (dcs_recipe){arguments->file_count ? arguments->files[0] : NULL, arguments->sets,
                        arguments->set_count, NULL};
}
