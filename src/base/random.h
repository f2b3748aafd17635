/* Random streams that depend on (seed, trial, purpose) alone.
 *
 * Philox4x32-10 (Salmon et al., 2011) is keyed by the seed. Its counter holds the trial, the
 * purpose and a position, so any draw can be reached without making the ones before it. */
#ifndef DCS_BASE_RANDOM_H
#define DCS_BASE_RANDOM_H

#include <gsl/gsl_rng.h>
#include <stdbool.h>
#include <stdint.h>

/* Result files depend on these numbers: add new ones at the end. */
typedef enum {
    DCS_DRAW_SIGNAL,
    DCS_DRAW_NOISE,
    DCS_DRAW_MATRIX,
    DCS_DRAW_REPORTERS,
    DCS_DRAW_REPORT_ERASURES,
    DCS_DRAW_HEAD_ERASURES,
    DCS_DRAW_LINKS,
    DCS_DRAW_OFFSETS,
    DCS_DRAW_LAYOUT,
    DCS_DRAW_BASIS,
    DCS_DRAW_GATEWAY_ERASURES
} dcs_purpose;

typedef struct {
    uint64_t seed;
    uint32_t trial;
    bool pilot; /* pilot trials share no draw with counted ones */
} dcs_draws;

/* Needs no clean-up, and must not be copied once it is open. */
typedef struct {
    gsl_rng rng;
    dcs_draws draws;
    dcs_purpose purpose;
    uint64_t position;
    uint32_t words[4];
    unsigned words_left;
} dcs_stream;

/* The generator to hand to GSL's distributions. It lives in `stream`. */
gsl_rng *dcs_stream_open(dcs_stream *stream, dcs_draws draws, dcs_purpose purpose);

/* The uniform number in [0, 1) at one position of a stream. */
double dcs_uniform_at(dcs_draws draws, dcs_purpose purpose, uint64_t position);

/* Bit i of the result says whether dcs_uniform_at(positions[i]) < limit, for a limit from 0 to 1.
 */
enum { DCS_BATCH_DRAWS = 64 };
uint64_t dcs_uniforms_below(dcs_draws draws, dcs_purpose purpose,
                            const uint64_t positions[DCS_BATCH_DRAWS], double limit);

/* Fills `values` with the first draws of a stream from N(0, deviation²). */
void dcs_draw_gaussians(dcs_draws draws, dcs_purpose purpose, double deviation, size_t count,
                        double *values);

/* Fills `order` with 0 .. count − 1, of which the first `chosen` are a uniform ordered sample. */
void dcs_draw_order(gsl_rng *rng, size_t count, size_t chosen, uint32_t *order);

#endif
