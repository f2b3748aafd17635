/* A decoder turns an observation into an estimate of the field x. Each is a table of functions in a
 * file of its own, with a row in decoder.c. */
#ifndef DCS_DECODER_DECODER_H
#define DCS_DECODER_DECODER_H

#include "decoder/observation.h"
#include "solver/internal.h"

/* The key `decoder` has a bit for each. */
enum { DCS_MAX_DECODERS = 32 };

/* What a decoder is told before the trials. It outlives the decoder's state. */
typedef struct {
    const dcs_source *source; /* N, and the signal model or the measured field */
    dcs_basis basis;          /* for DCS_BASIS_MATRIX, the matrix is source->harmonics */
    size_t most_rows;         /* of any observation */
    double tolerance;         /* of BPDN */
    int max_iterations;
    dcs_bpdn_method method;
} dcs_decoder_setup;

/* What a rule for ε may go by, in one cell of one trial. */
typedef struct {
    double reference;  /* ε_ref */
    double paper;      /* ζ by Theorem 1 or 2 */
    double calibrated; /* the exact ζ, or a pilot run's estimate of it */
    double known;      /* the ε for the noise that a sink can work out from whom it heard */
    double apparent;   /* for a stack, the same with failed links' noise estimated from y */
    double misfit;     /* ‖y − matrix·x‖, for the true x */
} dcs_evidence;

/* One cell of one trial. The realisation holds the truth: a yardstick may read it, and a decoder
 * that learns from a field may read which snapshot it must not learn from. */
typedef struct {
    const dcs_observation *observation;
    double epsilon; /* NaN if the decoder has no rule for it */
    const dcs_realisation *realisation;
    size_t cell;
} dcs_task;

/* What a decoder asks of the computer. The time is rough, and only serves to size a job. */
typedef struct {
    double bytes;
    double trial_seconds; /* once in each trial */
    double cell_seconds;  /* for each observation of `most_rows` rows */
} dcs_decoder_needs;

typedef struct dcs_decoder dcs_decoder;

struct dcs_decoder {
    const char *name;
    const char *advice;    /* a sentence on when to pick it, for `dcsmc help keys` */
    const char *must_know; /* what the sink needs beyond the packets, as in "the band and K" */
    dcs_view view;
    bool yardstick;  /* it uses what no real sink knows */
    bool calibrates; /* it needs a pilot run where no closed form holds */
    bool every_cell; /* it must be called even where a cell repeats the one before */

    /* NULL if it has no ε. */
    double (*epsilon)(const dcs_evidence *evidence);

    /* Refuses what it cannot decode, with the cause and the remedy; or NULL. Both are called
     * before source->harmonics is there, and `needs` before the field's values are. */
    dcs_code (*check)(const dcs_decoder_setup *setup, dcs_error *error);
    dcs_decoder_needs (*needs)(const dcs_decoder_setup *setup);

    /* Takes all its memory, from the pool if it can. Decoders with the same `create` share one
     * state, if both stack or neither does. `destroy` is NULL if the pool holds everything; it also
     * gets half-built states. */
    dcs_code (*create)(dcs_pool *pool, const dcs_decoder *self, const dcs_decoder_setup *setup,
                       void **state, dcs_error *error);
    void (*destroy)(void *state);

    /* Fills N values of `estimate`. `status` comes in as DCS_BPDN_CERTIFIED; a method that gives up
     * changes it. An estimate that is not finite counts as 0, and as unconverged. The bits may
     * depend on earlier calls only where the observation `follows`. */
    dcs_code (*decode)(void *state, const dcs_task *task, double *estimate, dcs_bpdn_status *status,
                       dcs_error *error);

    /* A short cut for `count` cells that share the matrix and whose y lie one after another. It
     * gives only ‖estimate − x‖² for each, and an objective of 0 marks an estimate of 0. Or NULL.
     */
    dcs_code (*distances)(void *state, const dcs_observation *observation, size_t count,
                          const double *epsilon, const double *x, double *distance,
                          dcs_bpdn_info *info, dcs_error *error);

    /* Its BPDN solves since the last call; NULL for a decoder that does not solve BPDN. */
    dcs_solve_counts (*take_counts)(void *state);
};

/* Each is NULL past the last. */
const dcs_decoder *dcs_decoder_at(size_t index);
const char *dcs_decoder_name(size_t index);
const char *dcs_decoder_advice(size_t index);

/* The usual rule for ε of a decoder that knows whom it heard. */
double dcs_known_epsilon(const dcs_evidence *evidence);

#endif
