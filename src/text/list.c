#include "text/list.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "text/scan.h"

static const char decimal_digits[] = "0123456789";

/* The bytes of the separator, bracket or quote that starts `text`, or 0. */
static size_t gap_length(const char *text)
{
    if (*text && strchr(",;[](){}\"'", *text)) {
        return 1;
    }
    const bool curly = strncmp(text, "“", 2) == 0 && text[2] && strchr("\x98\x99\x9C\x9D", text[2]);
    return curly ? 3 : dcs_space_length(text);
}

void dcs_list_flatten(char *text)
{
    char *out = text;
    bool split = false, only_spaces = true;
    for (const char *at = text; *at;) {
        const size_t gap = gap_length(at);
        if (gap) {
            split = true;
            only_spaces = only_spaces && dcs_space_length(at);
            at += gap;
            continue;
        }
        /* Spaces around a colon leave a range whole. */
        if (split && out > text && !(only_spaces && (*at == ':' || out[-1] == ':'))) {
            *out++ = ' ';
        }
        *out++ = *at++;
        split = false;
        only_spaces = true;
    }
    *out = '\0';
}

char *dcs_list_next(char **rest)
{
    char *item = *rest;
    *rest += strcspn(item, " ");
    if (**rest) {
        *(*rest)++ = '\0';
    }
    return *item ? item : NULL;
}

/* The first comma with plain digits on both sides, which could all be one number; or NULL. */
static const char *find_tight_comma(const char *text, bool whole, const char **start)
{
    for (const char *comma = strchr(text, ','); comma; comma = strchr(comma + 1, ',')) {
        const char *left = comma;
        while (left > text && dcs_is_digit(left[-1])) {
            left--;
        }
        const size_t right = strspn(comma + 1, decimal_digits);
        const bool in_real = (left > text && strchr(".eE-", left[-1])) || comma[1 + right] == '.';
        const bool like_thousands = right == 3 && comma - left <= 3 && *left != '0';
        if (left < comma && right > 0 && !in_real && (!whole || like_thousands)) {
            *start = left;
            return comma;
        }
    }
    return NULL;
}

/* Whether items are also split by something other than a bare comma. */
static bool has_loose_gap(const char *text)
{
    bool after_digit = false, loose = false;
    for (; *text && !(loose && dcs_is_digit(*text)); text++) {
        loose = loose || (after_digit && (*text == ';' || dcs_space_length(text)));
        after_digit = after_digit || dcs_is_digit(*text);
    }
    return *text != '\0';
}

static bool has_one_comma(const char *text)
{
    return strchr(text, ',') == strrchr(text, ',');
}

bool dcs_list_reads_as_one(const char *text, dcs_bounds bounds)
{
    const char *start = NULL;
    return has_one_comma(text) && find_tight_comma(text, bounds.whole, &start);
}

/* "1,2,5" and "5,10" are lists. "2,5", "0,1 0,2" and "500, 1,500" could be meant otherwise. */
static dcs_code check_commas(const char *text, dcs_bounds bounds, dcs_error *error)
{
    const char *start = NULL, *comma = find_tight_comma(text, bounds.whole, &start);
    if (!comma) {
        return DCS_OK;
    }
    const int left = (int)(comma - start), right = (int)strspn(comma + 1, decimal_digits);

    const bool round = comma[right] == '0' && comma[1] != '0' && right >= left;
    const bool doubtful =
        has_one_comma(text) ? bounds.most <= 1 || !round : bounds.most <= 1 && !strpbrk(text, "eE");
    if ((doubtful && !bounds.whole && !strchr(text, '.')) || has_loose_gap(text)) {
        const int a = left < 20 ? left : 20, b = right < 20 ? right : 20;
        return DCS_REFUSE(error,
                          "the comma in '%.*s,%.*s' is ambiguous; write %.*s%s%.*s for one number, "
                          "or '%.*s, %.*s' with a space for two",
                          a, start, b, comma + 1, a, start, bounds.whole ? "" : ".", b, comma + 1,
                          a, start, b, comma + 1);
    }
    return DCS_OK;
}

/* The values (first + k·step) · 10^exponent, for k from 0 to count − 1. */
typedef struct {
    int64_t first, step;
    int exponent;
    uint64_t count;
} range;

static double range_value(range r, uint64_t k)
{
    return dcs_decimal_value((dcs_decimal){r.first + (int64_t)k * r.step, r.exponent});
}

/* Writes `count` values as whole multiples of one power of ten, unless one would reach `limit`. */
static bool align(const double *values, size_t count, int64_t limit, int64_t *digits, int *exponent)
{
    dcs_decimal decimals[3];
    *exponent = 400; /* above that of any double */
    for (size_t i = 0; i < count; i++) {
        decimals[i] = dcs_decimal_of(values[i]);
        if (decimals[i].digits != 0 && decimals[i].exponent < *exponent) {
            *exponent = decimals[i].exponent;
        }
    }
    bool fits = true;
    for (size_t i = 0; i < count; i++) {
        digits[i] = decimals[i].digits;
        for (int e = decimals[i].exponent; e > *exponent && llabs(digits[i]) < limit; e--) {
            digits[i] *= 10;
        }
        fits = fits && llabs(digits[i]) < limit;
    }
    return fits;
}

static dcs_code parse_number(const char *text, bool whole, double *value, dcs_error *error)
{
    if (*text == '0' && dcs_is_digit(text[1])) {
        return DCS_REFUSE(error,
                          "'%s' starts with a zero, as if it followed a decimal comma or a "
                          "thousands separator; write numbers as in 0.05 and 1000",
                          dcs_excerpt_of(text).text);
    }
    const size_t digits = strspn(text, decimal_digits);
    if (digits > 0 && (text[digits] == '-' || strstr(text, ".."))) {
        return DCS_REFUSE(error,
                          "'%s' is not a number; write a range as start:stop or "
                          "start:step:stop",
                          dcs_excerpt_of(text).text);
    }
    DCS_TRY(dcs_parse_real(text, value, error));
    uint64_t count = 0;
    return whole && *value > 0 && *value < 1e3 ? dcs_parse_count(text, &count, error) : DCS_OK;
}

/* `part` is start, step and stop. */
static dcs_code make_range(const char *shown, const double *part, bool stepped, range *r,
                           dcs_error *error)
{
    int64_t digits[3];
    if (!align(part, 3, INT64_C(900000000000000000), digits, &r->exponent)) {
        return DCS_REFUSE(error, "the range %s needs over 17 digits; use a larger or rounder step",
                          shown);
    }
    const int64_t start = digits[0], step = digits[1], span = digits[2] - start;
    if (step == 0) {
        return DCS_REFUSE(error, "the range %s has a step of 0; write start:step:stop", shown);
    }
    /* A step that overshoots is most likely Python's start:stop:step. */
    const bool overshoots = span != 0 ? llabs(step) > llabs(span) : stepped && step > start;
    if (overshoots || (span != 0 && (span < 0) != (step < 0))) {
        return DCS_REFUSE(error,
                          "the range %s does not lead from %s to %s in steps of %s; write "
                          "start:step:stop, with the step in the middle",
                          shown, dcs_format_real(part[0]).text, dcs_format_real(part[2]).text,
                          dcs_format_real(part[1]).text);
    }
    *r = (range){start, step, r->exponent, (uint64_t)(span / step) + 1};
    return DCS_OK;
}

static dcs_code parse_item(char *item, dcs_bounds bounds, range *r, dcs_error *error)
{
    const dcs_excerpt shown = dcs_excerpt_of(item);
    double part[3] = {0};
    size_t count = 0;
    for (char *rest = item; rest; count++) {
        const char *number = strsep(&rest, ":");
        if (count == 3 || !*number) {
            return DCS_REFUSE(error, "'%s' is not a range; write start:stop or start:step:stop",
                              shown.text);
        }
        DCS_TRY(parse_number(number, bounds.whole, &part[count], error));
    }
    DCS_TRY(dcs_check_bounds(part[0], bounds, error));
    if (count == 1) {
        const dcs_decimal value = dcs_decimal_of(part[0]);
        *r = (range){.first = value.digits, .exponent = value.exponent, .count = 1};
        return DCS_OK;
    }
    if (count == 2) {
        part[2] = part[1];
        part[1] = 1;
    }
    DCS_TRY(dcs_check_bounds(part[2], bounds, error));
    DCS_TRY(make_range(shown.text, part, count == 3, r, error));
    return r->count > 1 ? dcs_check_bounds(range_value(*r, 1), bounds, error) : DCS_OK;
}

static int compare_reals(const void *a, const void *b)
{
    const double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

static void sort_and_merge(dcs_list *list)
{
    size_t sorted = 1;
    while (sorted < list->count && list->values[sorted - 1] <= list->values[sorted]) {
        sorted++;
    }
    if (sorted < list->count) {
        qsort(list->values, list->count, sizeof *list->values, compare_reals);
    }
    size_t kept = 1;
    for (size_t i = 1; i < list->count; i++) {
        if (list->values[i] != list->values[kept - 1]) {
            list->values[kept++] = list->values[i];
        }
    }
    list->count = kept;
}

static dcs_code check_length(double count, dcs_error *error)
{
    return count <= DCS_MAX_LIST
               ? DCS_OK
               : DCS_REFUSE(error,
                            "the list has %.0f values or more, over the limit of %d; use fewer, or "
                            "a larger step",
                            count, DCS_MAX_LIST);
}

dcs_code dcs_list_parse(dcs_pool *pool, const char *text, dcs_bounds bounds, dcs_list *list,
                        dcs_error *error)
{
    DCS_TRY(check_commas(text, bounds, error));
    char *rest = dcs_pool_print(pool, "%s", text);
    if (!rest) {
        return dcs_pool_check(pool, error);
    }
    dcs_list_flatten(rest);
    if (!*rest) {
        return DCS_REFUSE(error, "the list is empty; give at least one value");
    }
    size_t items = 1;
    for (const char *at = rest; *at; at++) {
        items += *at == ' ';
    }
    DCS_TRY(check_length((double)items, error));
    range *ranges = DCS_TAKE(pool, range, items);
    DCS_TRY(dcs_pool_check(pool, error));
    size_t total = 0;
    for (size_t i = 0; i < items; i++) {
        DCS_TRY(parse_item(dcs_list_next(&rest), bounds, &ranges[i], error));
        DCS_TRY(check_length((double)total + (double)ranges[i].count, error));
        total += ranges[i].count;
    }
    *list = (dcs_list){.values = DCS_TAKE(pool, double, total)};
    DCS_TRY(dcs_pool_check(pool, error));
    for (size_t i = 0; i < items; i++) {
        for (uint64_t k = 0; k < ranges[i].count; k++) {
            list->values[list->count++] = range_value(ranges[i], k);
        }
    }
    sort_and_merge(list);
    return DCS_OK;
}

/* The longest range that starts `values`. Within 15 digits, decimals survive being doubles. */
static range leading_range(const double *values, size_t count)
{
    const int64_t limit = INT64_C(1000000000000000);
    range r = {.count = 1};
    int64_t digits[2];
    if (count < 2 || !align(values, 2, limit, digits, &r.exponent) || r.exponent < -290) {
        return r;
    }
    r.first = digits[0];
    r.step = digits[1] - digits[0];
    while (r.count < count && r.step < limit && r.first + (int64_t)r.count * r.step < limit &&
           range_value(r, r.count) == values[r.count]) {
        r.count++;
    }
    return r;
}

const char *dcs_list_print(dcs_pool *pool, dcs_list list)
{
    enum { SHORTEST_RANGE = 4 };
    char *text = DCS_TAKE(pool, char, (list.count + 1) * sizeof(dcs_numeral)), *end = text;
    for (size_t i = 0; text && i < list.count; i++) {
        end += sprintf(end, "%s%s", i ? ", " : "", dcs_format_real(list.values[i]).text);
        const range r = leading_range(list.values + i, list.count - i);
        if (r.count >= SHORTEST_RANGE) {
            const double step = dcs_decimal_value((dcs_decimal){r.step, r.exponent});
            if (step != 1) {
                end += sprintf(end, ":%s", dcs_format_real(step).text);
            }
            i += r.count - 1;
            end += sprintf(end, ":%s", dcs_format_real(list.values[i]).text);
        }
    }
    return text;
}
