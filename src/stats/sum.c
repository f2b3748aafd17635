#include "stats/sum.h"

#include <math.h>

void dcs_sum_merge(dcs_sum *sum, const dcs_sum *other)
{
    const dcs_sum lower = other->top > sum->top ? *sum : *other;
    if (other->top > sum->top) {
        *sum = *other;
    }
    const uint64_t gap = sum->top - lower.top;
    for (uint64_t i = gap; i < 3; i++) {
        sum->digits[i - gap] += lower.digits[i];
    }
}

double dcs_sum_value(const dcs_sum *sum)
{
    const __uint128_t total =
        ((__uint128_t)sum->digits[2] << 64) + ((__uint128_t)sum->digits[1] << 32) + sum->digits[0];
    return ldexp((double)total, 32 * ((int)(sum->top & 0xff) - 2) - 1075);
}
