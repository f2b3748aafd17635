#include "text/labels.h"

#include <string.h>

#include "base/hash.h"

/* The slot that holds `text`, or the empty one where it belongs. */
static uint32_t *slot_of(const dcs_labels *labels, const char *text)
{
    const uint64_t hash = dcs_hash(DCS_HASH_START, text, strlen(text));
    const size_t mask = 2 * labels->capacity - 1;
    size_t at = (hash ^ hash >> 32) & mask;
    while (labels->slots[at] && strcmp(labels->texts[labels->slots[at] - 1], text) != 0) {
        at = (at + 1) & mask;
    }
    return &labels->slots[at];
}

static dcs_code grow(dcs_labels *labels, dcs_error *error)
{
    const size_t capacity = labels->capacity ? 2 * labels->capacity : 64;
    const char **texts = DCS_TAKE(labels->pool, const char *, capacity), **old = labels->texts;
    uint32_t *slots = DCS_TAKE(labels->pool, uint32_t, 2 * capacity);
    DCS_TRY(dcs_pool_check(labels->pool, error));
    labels->capacity = capacity;
    labels->texts = texts;
    labels->slots = slots;
    for (size_t i = 0; i < labels->count; i++) {
        texts[i] = old[i];
        *slot_of(labels, texts[i]) = (uint32_t)i + 1;
    }
    return DCS_OK;
}

dcs_code dcs_labels_add(dcs_labels *labels, const char *text, uint32_t *number, dcs_error *error)
{
    if (labels->count == labels->capacity) {
        DCS_TRY(grow(labels, error));
    }
    uint32_t *slot = slot_of(labels, text);
    if (!*slot) {
        const size_t size = strlen(text) + 1;
        if (size > labels->room) {
            labels->room = size + 4096;
            labels->spare = DCS_TAKE(labels->pool, char, labels->room);
            DCS_TRY(dcs_pool_check(labels->pool, error));
        }
        labels->texts[labels->count++] = memcpy(labels->spare, text, size);
        labels->spare += size;
        labels->room -= size;
        *slot = (uint32_t)labels->count;
    }
    *number = *slot - 1;
    return DCS_OK;
}

bool dcs_labels_have(const dcs_labels *labels, const char *text)
{
    return labels->count > 0 && *slot_of(labels, text) != 0;
}
