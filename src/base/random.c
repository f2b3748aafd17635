#include "base/random.h"

#include <Random123/philox.h>
#include <gsl/gsl_randist.h>
#include <string.h>

static philox4x32_ctr_t block_at(dcs_draws draws, dcs_purpose purpose, uint64_t position)
{
    const philox4x32_key_t key = {{(uint32_t)draws.seed, (uint32_t)(draws.seed >> 32)}};
    const philox4x32_ctr_t counter = {{(uint32_t)position, (uint32_t)(position >> 32), draws.trial,
                                       (uint32_t)purpose | (uint32_t)draws.pilot << 31}};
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
