#include "base/pool.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { ALIGNMENT = 64 };

struct dcs_block {
    struct dcs_block *next;
};

void *dcs_pool_take(dcs_pool *pool, size_t count, size_t size)
{
    const size_t overhead = sizeof(struct dcs_block) + ALIGNMENT;
    struct dcs_block *block = NULL;
    if (size == 0 || count <= (PTRDIFF_MAX - overhead) / size) {
        block = calloc(1, overhead + count * size); /* calloc leaves untouched pages unmapped */
    }
    if (!block) {
        if (pool->refused == 0) {
            pool->refused = (double)count * (double)size + (double)overhead;
        }
        return NULL;
    }
    block->next = pool->blocks;
    pool->blocks = block;
    char *start = (char *)(block + 1);
    return start + (ALIGNMENT - (uintptr_t)start % ALIGNMENT);
}

char *dcs_pool_print(dcs_pool *pool, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *text = DCS_TAKE(pool, char, length < 0 ? SIZE_MAX : (size_t)length + 1);
    if (text) {
        va_start(arguments, format);
        vsnprintf(text, (size_t)length + 1, format, arguments);
        va_end(arguments);
    }
    return text;
}

dcs_code dcs_pool_check(const dcs_pool *pool, dcs_error *error)
{
    if (pool->refused > 0) {
        return DCS_OUT_OF_MEMORY(error, "out of memory: could not get %.3g MB more",
                                 pool->refused / 1e6);
    }
    return DCS_OK;
}

void dcs_pool_release(dcs_pool *pool)
{
    while (pool->blocks) {
        struct dcs_block *next = pool->blocks->next;
        free(pool->blocks);
        pool->blocks = next;
    }
    pool->refused = 0;
}
