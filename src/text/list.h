/* Lists of words or numbers: "a, b", "[0 0.5]", "1:10, 15:5:100".
 *
 * Commas, semicolons and spaces split items; brackets and quotes may surround the list or an item.
 * start:stop and start:step:stop are ranges. They are computed in decimal, so that 0:0.05:0.5 holds
 * the same doubles as its eleven values written out. */
#ifndef DCS_TEXT_LIST_H
#define DCS_TEXT_LIST_H

#include "base/pool.h"
#include "text/number.h"

enum { DCS_MAX_LIST = 2000000 }; /* values in a list, before repeats are merged */

/* Ascending, with no value twice, and never empty. */
typedef struct {
    size_t count;
    double *values;
} dcs_list;

/* Rewrites the list `text` in place as its items, with one space between them. */
void dcs_list_flatten(char *text);

/* Cuts the next item off a flattened list. NULL after the last. */
char *dcs_list_next(char **rest);

/* Sorts and merges the values. Refuses a comma that may be a decimal mark, and checks the bounds
 * and the length before it expands any range. */
dcs_code dcs_list_parse(dcs_pool *pool, const char *text, dcs_bounds bounds, dcs_list *list,
                        dcs_error *error);

/* Whether `text` is like "1,500": two values to dcs_list_parse, but maybe one to its writer. */
bool dcs_list_reads_as_one(const char *text, dcs_bounds bounds);

/* Text that parses to the same bits, with ranges for even steps. NULL if memory runs out. */
const char *dcs_list_print(dcs_pool *pool, dcs_list list);

#endif
