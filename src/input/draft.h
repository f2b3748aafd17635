/* An experiment while it is read: the values so far, and where each was given. */
#ifndef DCS_INPUT_DRAFT_H
#define DCS_INPUT_DRAFT_H

#include "input/keys.h"
#include "input/note.h"
#include "text/text.h"

typedef enum { DCS_FROM_DEFAULT, DCS_FROM_FILE, DCS_FROM_OVERRIDE } dcs_given;

typedef struct {
    dcs_given given;
    size_t line;
} dcs_origin;

typedef struct {
    dcs_pool *pool;        /* holds the lists and paths of `values` */
    const char *file;      /* for messages */
    dcs_parameters values; /* a swept key has its first value here */
    dcs_origin *origins;   /* one for each of dcs_keys */
    dcs_list *lists; /* the same: what a key that can be swept was given, if that was a list */
    dcs_note note;
} dcs_draft;

/* Gives every key the default of the table. */
dcs_code dcs_draft_create(dcs_pool *pool, dcs_draft *draft, dcs_error *error);

/* Relative paths start from `folder`. */
dcs_code dcs_draft_read(dcs_draft *draft, dcs_text text, const char *folder, dcs_error *error);

/* Applies KEY=VALUE over what is there. */
dcs_code dcs_draft_override(dcs_draft *draft, const char *setting, dcs_error *error);

dcs_given dcs_draft_given(const dcs_draft *draft, const dcs_key *key);

/* The values of a key that is swept; for any other key, fewer than two. */
dcs_list dcs_draft_swept(const dcs_draft *draft, const dcs_key *key);

/* Whether snr_db sets the noise, and not noise_variance. */
bool dcs_draft_uses_snr(const dcs_draft *draft);

/* Puts the key, and where it was given, before the message in `error`. */
void dcs_draft_blame(const dcs_draft *draft, const dcs_key *key, dcs_error *error);

#define DCS_REFUSE_KEY(draft, key, error, ...)                                                     \
    (dcs_error_set(error, DCS_BAD_INPUT, __VA_ARGS__), dcs_draft_blame(draft, key, error),         \
     DCS_BAD_INPUT)

#endif
