/* Sums of non-negative doubles whose bits do not depend on the order of the terms.
 *
 * The number line is cut into fixed bins of 32 bits. A sum keeps the three bins at and below its
 * largest term, and adds each term's digits in them as integers, with no carry between bins.
 * Digits in lower bins are dropped, whether the term came before or after the largest. So each
 * term is exact to 2⁻⁶⁴ of the largest, at any scale, and a sum has room for 2³² terms. */
#ifndef DCS_STATS_SUM_H
#define DCS_STATS_SUM_H

#include <stdint.h>
#include <string.h>

/* All zero is the empty sum. Result files hold it as four integers, in this order. */
typedef struct {
    uint64_t top;       /* the highest bin, whose unit is 2^(32·top − 1075) */
    uint64_t digits[3]; /* of the bins top − 2, top − 1 and top */
} dcs_sum;

void dcs_sum_merge(dcs_sum *sum, const dcs_sum *other);

double dcs_sum_value(const dcs_sum *sum);

/* `term` is not negative or NaN; an infinite one makes the sum infinite. Subnormal terms count as
 * 0. */
static inline void dcs_sum_add(dcs_sum *sum, double term)
{
    uint64_t bits;
    memcpy(&bits, &term, sizeof bits);
    const uint64_t exponent = bits >> 52 & 0x7ff, top = (exponent + 52) / 32;
    if (exponent == 0) {
        return;
    }
    if (top > sum->top) {
        dcs_sum_merge(sum, &(dcs_sum){.top = top});
    }
    /* The mantissa is put at the top of 128 bits, and shifted down to its place in the bins. */
    const uint64_t shift = 32 * sum->top + 11 - exponent;
    if (shift < 128) {
        const __uint128_t digits = (__uint128_t)(bits << 11 | UINT64_C(1) << 63) << 64 >> shift;
        sum->digits[0] += (uint32_t)digits;
        sum->digits[1] += (uint32_t)(digits >> 32);
        sum->digits[2] += (uint32_t)(digits >> 64);
    }
}

#endif
