#include "input/ids.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "text/number.h"
#include "text/scan.h"
#include "text/spelling.h"

struct dcs_id {
    const char *text;
    size_t node;
};

static int compare_loosely(const void *a, const void *b)
{
    return dcs_compare_words(((const struct dcs_id *)a)->text, ((const struct dcs_id *)b)->text);
}

static int compare_exactly(const void *a, const void *b)
{
    const int order = compare_loosely(a, b);
    return order ? order
                 : strcmp(((const struct dcs_id *)a)->text, ((const struct dcs_id *)b)->text);
}

static bool is_whole_real(const char *id, dcs_numeral *plain)
{
    double value = 0;
    if (!strpbrk(id, ".,+") || !dcs_scan_either_mark(id, &value) || value != floor(value) ||
        fabs(value) > 1e15) {
        return false;
    }
    snprintf(plain->text, sizeof plain->text, "%lld", (long long)value);
    return true;
}

dcs_code dcs_ids_simplify(dcs_pool *pool, const char **ids, size_t count, dcs_error *error)
{
    dcs_numeral plain;
    for (size_t node = 0; node < count; node++) {
        if (!is_whole_real(ids[node], &plain)) {
            return DCS_OK;
        }
    }
    for (size_t node = 0; node < count && is_whole_real(ids[node], &plain); node++) {
        ids[node] = dcs_pool_print(pool, "%s", plain.text);
    }
    return dcs_pool_check(pool, error);
}

dcs_code dcs_ids_create(dcs_pool *pool, const char *const *ids, size_t count, dcs_ids *index,
                        dcs_error *error)
{
    *index = (dcs_ids){count, DCS_TAKE(pool, struct dcs_id, count)};
    DCS_TRY(dcs_pool_check(pool, error));
    for (size_t node = 0; node < count; node++) {
        index->sorted[node] = (struct dcs_id){ids[node], node};
    }
    qsort(index->sorted, count, sizeof *index->sorted, compare_exactly);
    return DCS_OK;
}

bool dcs_ids_repeat(const dcs_ids *index, size_t *first, size_t *second)
{
    for (size_t i = 1; i < index->count; i++) {
        const struct dcs_id a = index->sorted[i - 1], b = index->sorted[i];
        if (strcmp(a.text, b.text) == 0) {
            *first = a.node < b.node ? a.node : b.node;
            *second = a.node < b.node ? b.node : a.node;
            return true;
        }
    }
    return false;
}

static bool find(const dcs_ids *index, const char *id, size_t *node)
{
    if (index->count == 0) {
        return false;
    }
    const struct dcs_id wanted = {.text = id}, *all = index->sorted;
    const struct dcs_id *found = bsearch(&wanted, all, index->count, sizeof *all, compare_exactly);
    if (!found) {
        found = bsearch(&wanted, all, index->count, sizeof *all, compare_loosely);
        if (!found || (found > all && compare_loosely(found - 1, found) == 0) ||
            (found + 1 < all + index->count && compare_loosely(found, found + 1) == 0)) {
            return false;
        }
    }
    *node = found->node;
    return true;
}

bool dcs_ids_find(const dcs_ids *index, const char *id, size_t *node)
{
    dcs_numeral plain;
    return find(index, id, node) || (is_whole_real(id, &plain) && find(index, plain.text, node));
}

/* Like strcmp, but a run of digits counts as a number. */
static int compare_naturally(const void *first, const void *second)
{
    const char *a = ((const struct dcs_id *)first)->text,
               *b = ((const struct dcs_id *)second)->text;
    const int tie_break = strcmp(a, b);
    int order = 0;
    while (order == 0 && (*a || *b)) {
        if (dcs_is_digit(*a) && dcs_is_digit(*b)) {
            a += strspn(a, "0");
            b += strspn(b, "0");
            const size_t left = strspn(a, "0123456789"), right = strspn(b, "0123456789");
            order = left != right ? (left > right) - (left < right) : strncmp(a, b, left);
            a += left;
            b += right;
        } else {
            order = (unsigned char)*a++ - (unsigned char)*b++;
        }
    }
    return order ? order : tie_break;
}

size_t *dcs_ids_order(dcs_pool *pool, const char *const *ids, size_t count)
{
    struct dcs_id *sorted = DCS_TAKE(pool, struct dcs_id, count);
    size_t *order = DCS_TAKE(pool, size_t, count);
    if (!sorted || !order) {
        return NULL;
    }
    for (size_t node = 0; node < count; node++) {
        sorted[node] = (struct dcs_id){ids[node], node};
    }
    qsort(sorted, count, sizeof *sorted, compare_naturally);
    for (size_t i = 0; i < count; i++) {
        order[i] = sorted[i].node;
    }
    return order;
}
