/* The table that declares each key of an experiment. Reading, checking, printing, comparing and
 * help all follow from it: a new key is a row there and a member of dcs_parameters. */
#ifndef DCS_INPUT_KEYS_H
#define DCS_INPUT_KEYS_H

#include "input/parameters.h"

/* With the type of the member that holds the value. */
typedef enum {
    DCS_KEY_REAL,    /* double; NaN if not set */
    DCS_KEY_COUNT,   /* uint64_t */
    DCS_KEY_SEED,    /* uint64_t, with no bounds */
    DCS_KEY_FLAG,    /* bool */
    DCS_KEY_CHOICE,  /* unsigned */
    DCS_KEY_CHOICES, /* unsigned, a bit for each choice */
    DCS_KEY_LIST,    /* dcs_list */
    DCS_KEY_WORDS,   /* dcs_words; none if not set */
    DCS_KEY_PATH     /* const char *; NULL if not set */
} dcs_key_type;

/* When a key has no effect. */
typedef struct {
    bool (*holds)(const dcs_parameters *parameters);
    const char *text; /* as in "with a field" */
} dcs_condition;

typedef struct {
    const char *name, *section;
    dcs_key_type type;
    dcs_effect effect;
    size_t offset; /* of its member in dcs_parameters */
    dcs_bounds bounds;
    const char *(*choice)(size_t index);
    const char *(*advice)(size_t index); /* when to pick each choice; or NULL */
    double initial;                      /* the default, as the member holds it */
    const char *initial_list;            /* or, for a list, as text */
    const char *derived;                 /* the default in words, if it depends on other keys */
    const char *rule;                    /* a bound in words, if it does */
    const dcs_condition *idle;
    bool sweepable; /* a REAL, COUNT or CHOICE that may be given several values */

    const char *synonym; /* another name that people try, for the message that corrects them */
    const char *help;
} dcs_key;

/* In the order in which they are printed. */
extern const dcs_key dcs_keys[];
extern const size_t dcs_key_count;

#define DCS_KEY(member) dcs_key_at(offsetof(dcs_parameters, member))

const dcs_key *dcs_key_at(size_t offset);

/* Both are blind to case, and refuse an unknown name with the nearest right one. */
dcs_code dcs_key_find(const char *name, const dcs_key **key, dcs_error *error);
dcs_code dcs_section_check(const char *name, dcs_error *error);

bool dcs_key_is_idle(const dcs_key *key, const dcs_parameters *parameters);

#endif
