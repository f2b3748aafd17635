/* One point of an experiment: the value of every key. */
#ifndef DCS_INPUT_PARAMETERS_H
#define DCS_INPUT_PARAMETERS_H

#include <stdbool.h>
#include <stdint.h>

#include "base/pool.h"
#include "input/site.h"
#include "text/list.h"
#include "text/words.h"

enum {
    DCS_MAX_NODES = 100000,
    DCS_MAX_CELLS = 10000000,
    DCS_MAX_FIELD_VALUES = 100000000,
    DCS_MAX_EXPERIMENT_BYTES = 64000000,
    DCS_MAX_POSITIONS_BYTES = 64000000,
    DCS_MAX_FIELD_BYTES = 1000000000
};

/* A key with named choices holds the number of its choice, in the enumeration named beside it. */
typedef struct {
    /* [network] */
    uint64_t nodes; /* N */
    double cost, bit_cost;
    unsigned topology;     /* dcs_topology */
    const char *positions; /* an absolute path, or NULL */
    double position_error;
    double link_loss;
    unsigned link_model; /* dcs_link_model */
    unsigned weights;    /* dcs_weights */
    unsigned averaging;  /* dcs_averaging */
    /* [signal] */
    uint64_t sparsity; /* K */
    double energy;
    double noise_variance; /* NaN when snr_db sets the noise */
    double snr_db;         /* NaN when noise_variance does */
    uint64_t bandwidth;
    unsigned basis;    /* dcs_signal_basis */
    const char *field; /* an absolute path, or NULL */
    dcs_words field_columns;
    dcs_words missing;
    unsigned gaps; /* dcs_gap_policy */
    bool center;
    /* [sensing] */
    uint64_t measurements; /* M */
    uint64_t bits;
    double lambda;
    unsigned schemes;  /* bit s − 1 is set if scheme s is wanted */
    unsigned decoders; /* bit d is set if decoder d is wanted */
    unsigned method;   /* dcs_bpdn_method */
    double tolerance;
    uint64_t max_iterations;
    /* [grid] */
    dcs_list p, L, I, R;
    /* [run] */
    uint64_t trials;
    uint64_t seed;
    unsigned engine; /* dcs_engine */
    uint64_t pilot_trials;
    double nu;
    double target_nmse;
    double precision;
    double checkpoint_seconds;
} dcs_parameters;

typedef enum { DCS_ENGINE_ALGEBRAIC, DCS_ENGINE_PACKETS } dcs_engine;

typedef enum { DCS_GAPS_DROP, DCS_GAPS_FILL, DCS_GAPS_REFUSE } dcs_gap_policy;

/* The resolved experiment as INI text. Loading or restoring it gives the same bits. */
dcs_code dcs_parameters_print(dcs_pool *pool, const dcs_parameters *parameters, const char **text,
                              dcs_error *error);

/* The inverse of dcs_parameters_print, with the checks of dcs_experiment_load. Opens no file. */
dcs_code dcs_parameters_restore(dcs_pool *pool, const char *text, dcs_parameters *parameters,
                                dcs_error *error);

/* The grid as users count it: the combinations of the axes that some chosen scheme has. */
typedef struct {
    size_t counts[4]; /* of R, p, L and I; 1 for an axis that is not in use */
    double cells;
} dcs_grid_shape;

dcs_grid_shape dcs_grid_shape_of(const dcs_parameters *parameters);

/* What changing a key changes, from the most to the least. */
typedef enum {
    DCS_CHANGES_TRIALS,  /* what a trial adds to the sums */
    DCS_CHANGES_REPORT,  /* only what is derived from the sums: nu and costs */
    DCS_CHANGES_LENGTH,  /* only where the run ends: trials, precision */
    DCS_CHANGES_NOTHING, /* checkpoint_seconds, and where the input files lie */
} dcs_effect;

/* Refuses if the two differ in a key whose effect is `least` or more. The message is of the form
 * "seed is 1 there and 2 here". */
dcs_code dcs_parameters_match(const dcs_parameters *there, const dcs_parameters *here,
                              dcs_effect least, dcs_error *error);

/* Every key with its section, default, range and help, as text for `dcsmc help keys`. */
dcs_code dcs_parameters_help(dcs_pool *pool, const char **text, dcs_error *error);

#endif
