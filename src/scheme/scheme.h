/* A scheme: how the readings become packets, and what that takes. Each is a table of functions in
 * a file of its own, with a row in scheme.c.
 *
 * A scheme has one cell for each combination of its axes. It numbers them from 0 in the order
 * R, p, L, I, of which the last moves fastest. */
#ifndef DCS_SCHEME_SCHEME_H
#define DCS_SCHEME_SCHEME_H

#include "scheme/packets.h"

/* Result files number cells in this order: add new schemes at the end. */
typedef enum {
    DCS_IDEAL,
    DCS_CLUSTERING,
    DCS_CONSENSUS,
    DCS_DIRECT,
    DCS_TREE,
    DCS_SCHEME_COUNT
} dcs_scheme;

/* A set of axes is a sum of these. */
enum { DCS_AXIS_R = 1, DCS_AXIS_P = 2, DCS_AXIS_L = 4, DCS_AXIS_I = 8 };

/* An index on each axis; 0 on those that a scheme lacks. */
typedef struct {
    size_t r, p, l, i;
} dcs_place;

/* What one cell asks of the network. */
typedef struct {
    double packets;         /* sent to the sink */
    double numbers;         /* in each of them */
    double delay;           /* in slots, as the paper counts them where it does */
    double delay_scheduled; /* in slots of a collision-free schedule */
    double transmissions;   /* from node to node */
} dcs_effort;

/* What a scheme asks of the computer. The time is rough, and only serves to size a job. */
typedef struct {
    double model_bytes, trial_bytes, trial_seconds;
    size_t most_packets; /* in any cell; an upper estimate while the system has no networks */
} dcs_scheme_needs;

/* Like dcs_packets_visitor, for the N gains of a cell's sum. */
typedef dcs_code dcs_gains_visitor(void *context, size_t cell, const double *gains, bool repeated,
                                   dcs_error *error);

typedef struct {
    const char *name;
    const char *advice; /* what it is, for `dcsmc help keys` */
    unsigned axes;
    unsigned cost_axes, delay_axes; /* what its packets depend on; its delay and transmissions */
    dcs_packet_kind kind;

    /* ---- Without trials ---- */

    dcs_scheme_needs (*needs)(const dcs_system *system);

    /* Builds in the pool what it needs beyond the networks. NULL if that is nothing. */
    dcs_code (*prepare)(dcs_pool *pool, dcs_system *system, dcs_error *error);

    dcs_effort (*effort)(const dcs_system *system, dcs_place place);

    /* What keeps a closed form from holding, as in "link_loss above 0", or NULL. */
    const char *(*obstacle)(const dcs_system *system, dcs_form form);

    /* Fills in that form's ζ for each of its cells, as if there were no obstacle. */
    void (*zetas)(const dcs_system *system, dcs_form form, double *zetas);

    /* ---- In a trial ---- */

    /* Takes its memory from the pool. The functions below go by what `realisation` then holds. */
    dcs_code (*create)(dcs_pool *pool, const dcs_realisation *realisation, dcs_tick tick,
                       void **state, dcs_error *error);

    /* Shows the packets that arrive in each cell. Mixed ones have gains only `with_gains`. */
    dcs_code (*send)(void *state, bool with_gains, dcs_packets_visitor *visit, void *context,
                     dcs_error *error);

    /* Short cuts for the summing sinks, which are otherwise served from `send`; or NULL. The first
     * fills in each cell's y, for exact packets. The second shows the gains that y would have over
     * links that do not fail. */
    dcs_code (*sum)(void *state, double *y, dcs_error *error);
    dcs_code (*sum_gains)(void *state, dcs_gains_visitor *visit, void *context, dcs_error *error);
} dcs_scheme_type;

const dcs_scheme_type *dcs_scheme_at(dcs_scheme scheme);
const char *dcs_scheme_name(dcs_scheme scheme);

/* The choices of the key `scheme`, which are all but the ideal sink; NULL past the last. A set of
 * choices has a bit for each. */
const char *dcs_scheme_choice(size_t index);
const char *dcs_scheme_advice(size_t index);

/* The ideal sink is part of every experiment. */
static inline bool dcs_scheme_is_chosen(unsigned choices, dcs_scheme scheme)
{
    return scheme == DCS_IDEAL || (choices >> (scheme - 1) & 1);
}

/* The axes that any scheme in a set of choices has. */
unsigned dcs_axes_of_schemes(unsigned choices);

#endif
