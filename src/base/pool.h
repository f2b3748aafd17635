/* Memory that is released all at once.
 *
 * An object takes its arrays from one pool and checks once that it got them all:
 *
 *     dcs_pool pool = {0};
 *     double *a = DCS_TAKE(&pool, double, m * n), *y = DCS_TAKE(&pool, double, m);
 *     DCS_TRY(dcs_pool_check(&pool, error));
 *
 * A function that is handed a pool leaves its results there, and needs no clean-up on failure. */
#ifndef DCS_BASE_POOL_H
#define DCS_BASE_POOL_H

#include <stddef.h>

#include "base/error.h"

typedef struct {
    struct dcs_block *blocks;
    double refused; /* the bytes of the first request that failed; 0 if none has */
} dcs_pool;

#define DCS_TAKE(pool, type, count) ((type *)dcs_pool_take(pool, count, sizeof(type)))

/* Zeroed and aligned to 64 bytes. NULL if count·size overflows or memory runs out. */
void *dcs_pool_take(dcs_pool *pool, size_t count, size_t size);

/* A formatted string that lives in the pool, or NULL. */
char *dcs_pool_print(dcs_pool *pool, const char *format, ...) DCS_PRINTF(2);

/* DCS_NO_MEMORY if any request has failed. */
dcs_code dcs_pool_check(const dcs_pool *pool, dcs_error *error);

/* Frees everything, and leaves the pool empty and usable. */
void dcs_pool_release(dcs_pool *pool);

#endif
