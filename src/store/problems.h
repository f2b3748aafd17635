/* The input of `dcsmc solve`, in the shapes that docs/input-files.md gives. Errors name the file.
 */
#ifndef DCS_STORE_PROBLEMS_H
#define DCS_STORE_PROBLEMS_H

#include <stdbool.h>

#include "base/pool.h"

typedef struct {
    bool stacked; /* the arrays have a leading axis of matrices */
    size_t matrices, m, n, count;
    double *a, *y, *epsilon;
    double *basis;    /* N×N, or NULL */
    const char *note; /* a choice that the file did not settle, or NULL */
} dcs_problems;

/* The sizes alone, so that they can be checked against the memory before the arrays are read. */
dcs_code dcs_problems_measure(const char *path, dcs_problems *problems, dcs_error *error);
dcs_code dcs_problems_load(dcs_pool *pool, const char *path, bool with_basis,
                           dcs_problems *problems, dcs_error *error);

#endif
