#include "base/random.h"

#include <Random123/philox.h>
#include <gsl/gsl_randist.h>
#include <math.h>
#include <string.h>

#ifdef __x86_64__
#include <immintrin.h>
#endif

static uint32_t stream_word(dcs_draws draws, dcs_purpose purpose)
{
    return (uint32_t)purpose | (uint32_t)draws.pilot << 31;
}

static philox4x32_ctr_t block_at(dcs_draws draws, dcs_purpose purpose, uint64_t position)
{
    const philox4x32_key_t key = {{(uint32_t)draws.seed, (uint32_t)(draws.seed >> 32)}};
    const philox4x32_ctr_t counter = {
        {(uint32_t)position, (uint32_t)(position >> 32), draws.trial, stream_word(draws, purpose)}};
    return philox4x32(counter, key);
}

static double to_uniform(uint64_t high, uint64_t low)
{
    return (double)((high << 32 | low) >> 11) * 0x1p-53;
}

static unsigned long next_word(void *state)
{
    dcs_stream *stream = state;
    if (stream->words_left == 0) {
        const philox4x32_ctr_t block = block_at(stream->draws, stream->purpose, stream->position++);
        memcpy(stream->words, block.v, sizeof stream->words);
        stream->words_left = 4;
    }
    return stream->words[4 - stream->words_left--];
}

static double next_uniform(void *state)
{
    const uint64_t high = next_word(state);
    return to_uniform(high, next_word(state));
}

gsl_rng *dcs_stream_open(dcs_stream *stream, dcs_draws draws, dcs_purpose purpose)
{
    static const gsl_rng_type philox = {.name = "philox4x32",
                                        .max = UINT32_MAX,
                                        .size = sizeof(dcs_stream),
                                        .get = next_word,
                                        .get_double = next_uniform};
    *stream = (dcs_stream){.rng = {&philox, stream}, .draws = draws, .purpose = purpose};
    return &stream->rng;
}

double dcs_uniform_at(dcs_draws draws, dcs_purpose purpose, uint64_t position)
{
    const philox4x32_ctr_t block = block_at(draws, purpose, position);
    return to_uniform(block.v[0], block.v[1]);
}

#ifdef __x86_64__
/* Random123 has no vector form. Here each lane has one word of a block in its lower half, and
 * whatever the upper half holds is never used. */
typedef uint64_t lanes __attribute__((vector_size(32)));

__attribute__((target("avx2"))) static lanes multiply_words(lanes words, uint32_t factor)
{
    return (lanes)_mm256_mul_epu32((__m256i)words, _mm256_set1_epi64x(factor));
}

__attribute__((target("avx2"))) static uint64_t
below_by_avx2(dcs_draws draws, dcs_purpose purpose, const uint64_t *positions, double limit)
{
    enum { LANES = 4, VECTORS = 2 }; /* two blocks at a time hide the multiplier's latency */
    const uint64_t scaled_limit = (uint64_t)ceil(limit * 0x1p53);
    uint64_t below = 0;
    for (size_t first = 0; first < DCS_BATCH_DRAWS; first += (size_t)LANES * VECTORS) {
        lanes words[VECTORS][4];
        for (size_t v = 0; v < VECTORS; v++) {
            memcpy(&words[v][0], positions + first + v * LANES, sizeof(lanes));
            words[v][1] = words[v][0] >> 32;
            words[v][2] = (lanes){0} + draws.trial;
            words[v][3] = (lanes){0} + stream_word(draws, purpose);
        }
#pragma GCC unroll 10
        for (uint64_t round = 0; round < PHILOX4x32_DEFAULT_ROUNDS; round++) {
            for (size_t v = 0; v < VECTORS; v++) {
                const lanes left = multiply_words(words[v][0], PHILOX_M4x32_0);
                const lanes right = multiply_words(words[v][2], PHILOX_M4x32_1);
                words[v][0] = right >> 32 ^ (words[v][1] ^ (draws.seed + round * PHILOX_W32_0));
                words[v][2] =
                    left >> 32 ^ (words[v][3] ^ ((draws.seed >> 32) + round * PHILOX_W32_1));
                words[v][1] = right;
                words[v][3] = left;
            }
        }
        for (size_t v = 0; v < VECTORS; v++) {
            const lanes scaled = (words[v][0] << 32 | (words[v][1] & UINT32_MAX)) >> 11;
            const int signs = _mm256_movemask_pd((__m256d)(scaled - scaled_limit));
            below |= (uint64_t)signs << (first + v * LANES);
        }
    }
    return below;
}
#endif

uint64_t dcs_uniforms_below(dcs_draws draws, dcs_purpose purpose,
                            const uint64_t positions[DCS_BATCH_DRAWS], double limit)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2")) {
        return below_by_avx2(draws, purpose, positions, limit);
    }
#endif
    uint64_t below = 0;
    for (size_t i = 0; i < DCS_BATCH_DRAWS; i++) {
        below |= (uint64_t)(dcs_uniform_at(draws, purpose, positions[i]) < limit) << i;
    }
    return below;
}

void dcs_draw_gaussians(dcs_draws draws, dcs_purpose purpose, double deviation, size_t count,
                        double *values)
{
    dcs_stream stream;
    const gsl_rng *rng = dcs_stream_open(&stream, draws, purpose);
    for (size_t i = 0; i < count; i++) {
        values[i] = gsl_ran_gaussian_ziggurat(rng, deviation);
    }
}

void dcs_draw_order(gsl_rng *rng, size_t count, size_t chosen, uint32_t *order)
{
    for (size_t i = 0; i < count; i++) {
        order[i] = (uint32_t)i;
    }
    for (size_t i = 0; i < chosen; i++) {
        const size_t other = i + gsl_rng_uniform_int(rng, count - i);
        const uint32_t picked = order[other];
        order[other] = order[i];
        order[i] = picked;
    }
}
