/* A set of trial numbers, as ranges. */
#ifndef DCS_STATS_RANGES_H
#define DCS_STATS_RANGES_H

#include <stdint.h>

#include "base/pool.h"

typedef struct {
    uint64_t first, end; /* `end` is not included */
} dcs_range;

/* Ascending, with a gap between each range and the next. All zero is the empty set. */
typedef struct {
    size_t count, capacity;
    dcs_range *items;
} dcs_ranges;

/* Refuses a range that overlaps the set, and says where. */
dcs_code dcs_ranges_add(dcs_pool *pool, dcs_ranges *set, dcs_range range, dcs_error *error);

/* How many trials the set has, and how many of them lie in a range. */
uint64_t dcs_ranges_size(const dcs_ranges *set);
uint64_t dcs_ranges_size_within(const dcs_ranges *set, dcs_range within);

/* The first stretch of `within` that the set lacks; empty if there is none. */
dcs_range dcs_ranges_first_gap(const dcs_ranges *set, dcs_range within);

/* What the set lacks of `within`, as in "10-19, 40". A long list is cut short with "...". */
void dcs_ranges_describe_gaps(const dcs_ranges *set, dcs_range within, char *text, size_t size);

#endif
