/* 64-bit FNV-1a, to notice accidental change. Result files hold these hashes, so it is fixed.
 * Check value: "a" gives 0xaf63dc4c8601ec8c. */
#ifndef DCS_BASE_HASH_H
#define DCS_BASE_HASH_H

#include <stddef.h>
#include <stdint.h>

#define DCS_HASH_START UINT64_C(0xcbf29ce484222325)

static inline uint64_t dcs_hash(uint64_t hash, const void *data, size_t bytes)
{
    for (size_t i = 0; i < bytes; i++) {
        hash = (hash ^ ((const unsigned char *)data)[i]) * UINT64_C(0x100000001b3);
    }
    return hash;
}

#endif
