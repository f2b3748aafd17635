#include "stats/ranges.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static dcs_range intersection(dcs_range a, dcs_range b)
{
    const uint64_t first = a.first > b.first ? a.first : b.first;
    const uint64_t end = a.end < b.end ? a.end : b.end;
    return (dcs_range){first, end > first ? end : first};
}

static dcs_code make_room_for_one(dcs_pool *pool, dcs_ranges *set, dcs_error *error)
{
    if (set->count == set->capacity) {
        const size_t capacity = 2 * (set->count + 1);
        dcs_range *items = DCS_TAKE(pool, dcs_range, capacity);
        DCS_TRY(dcs_pool_check(pool, error));
        for (size_t i = 0; i < set->count; i++) {
            items[i] = set->items[i];
        }
        *set = (dcs_ranges){set->count, capacity, items};
    }
    return DCS_OK;
}

dcs_code dcs_ranges_add(dcs_pool *pool, dcs_ranges *set, dcs_range range, dcs_error *error)
{
    if (range.first >= range.end) {
        return DCS_OK;
    }
    DCS_TRY(make_room_for_one(pool, set, error));
    size_t from = 0;
    while (from < set->count && set->items[from].end < range.first) {
        from++;
    }
    dcs_range joined = range;
    size_t to = from;
    for (; to < set->count && set->items[to].first <= range.end; to++) {
        const dcs_range both = intersection(set->items[to], range);
        if (both.first < both.end) {
            return DCS_REFUSE(error, "trials %" PRIu64 "-%" PRIu64 " overlap", both.first,
                              both.end - 1);
        }
        joined.first = set->items[to].first < joined.first ? set->items[to].first : joined.first;
        joined.end = set->items[to].end > joined.end ? set->items[to].end : joined.end;
    }
    memmove(set->items + from + 1, set->items + to, (set->count - to) * sizeof *set->items);
    set->items[from] = joined;
    set->count = set->count + 1 - (to - from);
    return DCS_OK;
}

uint64_t dcs_ranges_size_within(const dcs_ranges *set, dcs_range within)
{
    uint64_t size = 0;
    for (size_t i = 0; i < set->count; i++) {
        const dcs_range both = intersection(set->items[i], within);
        size += both.end - both.first;
    }
    return size;
}

uint64_t dcs_ranges_size(const dcs_ranges *set)
{
    return dcs_ranges_size_within(set, (dcs_range){0, UINT64_MAX});
}

dcs_range dcs_ranges_first_gap(const dcs_ranges *set, dcs_range within)
{
    dcs_range gap = {within.first, UINT64_MAX};
    for (size_t i = 0; i < set->count; i++) {
        if (set->items[i].first > gap.first) {
            gap.end = set->items[i].first;
            break;
        }
        gap.first = set->items[i].end > gap.first ? set->items[i].end : gap.first;
    }
    return intersection(gap, within);
}

void dcs_ranges_describe_gaps(const dcs_ranges *set, dcs_range within, char *text, size_t size)
{
    enum { LONGEST_ENTRY = 52 };
    text[0] = '\0';
    for (dcs_range gap = dcs_ranges_first_gap(set, within); gap.first < gap.end;
         gap = dcs_ranges_first_gap(set, (dcs_range){gap.end, within.end})) {
        const size_t used = strlen(text), room = size - used;
        const char *comma = used ? ", " : "";
        if (room < LONGEST_ENTRY) {
            snprintf(text + used, room, "%s...", comma);
            return;
        }
        if (gap.end - gap.first == 1) {
            snprintf(text + used, room, "%s%" PRIu64, comma, gap.first);
        } else {
            snprintf(text + used, room, "%s%" PRIu64 "-%" PRIu64, comma, gap.first, gap.end - 1);
        }
    }
}
