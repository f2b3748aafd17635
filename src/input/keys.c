#include "input/keys.h"

#include <math.h>
#include <string.h>

#include "decoder/decoder.h"
#include "network/consensus.h"
#include "network/layout.h"
#include "scheme/scheme.h"
#include "sensing/signal.h"
#include "solver/internal.h"
#include "text/scan.h"
#include "text/spelling.h"

static const char *engine_name(size_t index)
{
    static const char *const names[] = {
        [DCS_ENGINE_ALGEBRAIC] = "algebraic", [DCS_ENGINE_PACKETS] = "packets"};
    return index < sizeof names / sizeof *names ? names[index] : NULL;
}

static const char *gap_policy_name(size_t index)
{
    static const char *const names[] = {
        [DCS_GAPS_DROP] = "drop", [DCS_GAPS_FILL] = "fill", [DCS_GAPS_REFUSE] = "refuse"};
    return index < sizeof names / sizeof *names ? names[index] : NULL;
}

static bool has_field(const dcs_parameters *parameters)
{
    return parameters->field != NULL;
}

static bool lacks_field(const dcs_parameters *parameters)
{
    return parameters->field == NULL;
}

static bool lacks_link_loss(const dcs_parameters *parameters)
{
    return parameters->link_loss == 0;
}

static bool lacks_consensus(const dcs_parameters *parameters)
{
    return !dcs_scheme_is_chosen(parameters->schemes, DCS_CONSENSUS);
}

static bool needs_no_weights(const dcs_parameters *parameters)
{
    return lacks_consensus(parameters) || parameters->averaging == DCS_AVERAGING_RATIO;
}

static const dcs_condition without_consensus = {lacks_consensus, "without consensus"};
static const dcs_condition without_weights = {needs_no_weights,
                                              "without consensus or with averaging ratio"};
static const dcs_condition with_field = {has_field, "with a field"};
static const dcs_condition without_field = {lacks_field, "without a field"};
static const dcs_condition without_link_loss = {lacks_link_loss, "without link_loss"};

#define KEY(in, key, kind, member)                                                                 \
    .section = (in), .name = (key), .type = DCS_KEY_##kind,                                        \
    .offset = offsetof(dcs_parameters, member)

/* A key that can be an axis of a sweep. */
#define AXIS(in, key, kind, member) KEY(in, key, kind, member), .sweepable = true

/* clang-format off */
#define WHOLE(from, to) .bounds = {.least = (from), .most = (to), .whole = true}
#define WITHIN(from, to) .bounds = {.least = (from), .most = (to)}
#define ABOVE(from, to) .bounds = {.least = (from), .most = (to), .above = true}
#define BELOW(from, to) .bounds = {.least = (from), .most = (to), .below = true}

/* The effect is DCS_CHANGES_TRIALS where none is given. */
const dcs_key dcs_keys[] = {
    {AXIS("network", "N", COUNT, nodes), WHOLE(2, DCS_MAX_NODES), .initial = 100,
     .derived = "100, or what positions or field holds", .synonym = "nodes",
     .help = "The number of sensor nodes."},
    {KEY("network", "cost", REAL, cost), ABOVE(0, 1e60), .initial = 1,
     .effect = DCS_CHANGES_REPORT, .synonym = "C",
     .help = "The cost C of one packet to the sink."},
    {KEY("network", "bit_cost", REAL, bit_cost), WITHIN(0, 1e60), .effect = DCS_CHANGES_REPORT,
     .help = "The further cost of each bit in a packet to the sink; an exact number has 64."},
    {AXIS("network", "topology", CHOICE, topology), .choice = dcs_topology_name,
     .initial = DCS_TOPOLOGY_LINE, .derived = "line, or file with positions", .synonym = "layout",
     .help = "Where the nodes stand."},
    {KEY("network", "positions", PATH, positions), .synonym = "locations",
     .help = "A table of the nodes' x, y and z, or latitude and longitude, with or without ids."},
    {AXIS("network", "position_error", REAL, position_error), WITHIN(0, 1e6),
     .rule = "above 0 only on a line or ring, with basis dft or dct and no field",
     .help = "The standard deviation of a node's offset from its nominal place, in node spacings."},
    {AXIS("network", "link_loss", REAL, link_loss), BELOW(0, 1), .synonym = "q",
     .help = "The probability that a reception between two nodes fails."},
    {AXIS("network", "link_model", CHOICE, link_model), .choice = dcs_link_model_name,
     .initial = DCS_LINKS_ONE_WAY, .idle = &without_link_loss,
     .help = "Whether a link fails in each direction on its own, or in both at once."},
    {AXIS("network", "weights", CHOICE, weights), .choice = dcs_weights_name,
     .initial = DCS_WEIGHTS_OPTIMAL, .idle = &without_weights,
     .help = "How a node weighs its neighbours in a round of consensus."},
    {AXIS("network", "averaging", CHOICE, averaging), .choice = dcs_averaging_name,
     .advice = dcs_averaging_advice, .initial = DCS_AVERAGING_PLAIN, .idle = &without_consensus,
     .help = "What a node does in a round of consensus."},

    {AXIS("signal", "K", COUNT, sparsity), WHOLE(1, DCS_MAX_NODES), .initial = 4,
     .rule = "at most what the bandwidth holds", .idle = &with_field, .synonym = "sparsity",
     .help = "The number of coefficients of the signal that are not zero."},
    {AXIS("signal", "energy", REAL, energy), WITHIN(1e-60, 1e60), .initial = 3,
     .idle = &with_field, .synonym = "E_X",
     .help = "The signal's sum of squares over the nodes."},
    {AXIS("signal", "noise_variance", REAL, noise_variance), WITHIN(1e-60, 1e60), .initial = 0.01,
     .rule = "the SNR must lie within the range of snr_db", .synonym = "sigma2",
     .help = "The variance of the noise at each node."},
    {AXIS("signal", "snr_db", REAL, snr_db), WITHIN(-100, 250), .initial = NAN,
     .rule = "not with noise_variance",
     .help = "Sets the noise by the SNR, energy / (N * noise_variance), in dB."},
    {AXIS("signal", "bandwidth", COUNT, bandwidth), WHOLE(0, DCS_MAX_NODES - 1),
     .derived = "max(N/10, K/2) with dft, otherwise max(N/10, K) up to N - 1",
     .rule = "K/2 to (N - 1)/2 with dft, otherwise K - 1 to N - 1", .idle = &with_field,
     .help = "The highest frequency, or number of a basis vector, that the signal may hold."},
    {AXIS("signal", "basis", CHOICE, basis), .choice = dcs_signal_basis_name,
     .initial = DCS_SIGNAL_DFT, .derived = "dft on a line or ring, otherwise graph",
     .help = "The basis in which the signal is sparse, and in which the sink decodes."},
    {KEY("signal", "field", PATH, field), .synonym = "data",
     .help = "A table of measured snapshots or single readings, to use in place of synthetic signals."},
    {KEY("signal", "field_columns", WORDS, field_columns), .idle = &without_field,
     .rule = "three or more names, or numbers from 1; or the word wide", .synonym = "columns",
     .help = "The columns of the time, the node and the value in a field that has one reading a row."},
    {KEY("signal", "missing", WORDS, missing), .idle = &without_field, .synonym = "na_values",
     .help = "Further codes that mark a gap in the field, beside empty cells, NA and the like."},
    {KEY("signal", "gaps", CHOICE, gaps), .choice = gap_policy_name,
     .initial = DCS_GAPS_DROP, .idle = &without_field,
     .help = "Whether to leave out nodes and snapshots with gaps, to interpolate in time, or to stop."},
    {KEY("signal", "center", FLAG, center), .idle = &without_field,
     .help = "Whether to take the field's overall mean off first."},

    {AXIS("sensing", "M", COUNT, measurements), WHOLE(1, 10000), .initial = 20,
     .synonym = "measurements",
     .help = "The number of measurements, which is the length of a packet."},
    {AXIS("sensing", "bits", COUNT, bits), WHOLE(0, 32), .rule = "not 1", .synonym = "quantisation",
     .help = "The bits of each number in a packet to the sink; 0 keeps the numbers exact."},
    {AXIS("sensing", "lambda", REAL, lambda), WITHIN(0, 6), .initial = 2, .synonym = "λ",
     .help = "The margin of epsilon over the noise's mean norm, in standard deviations."},
    {KEY("sensing", "scheme", CHOICES, schemes), .choice = dcs_scheme_choice,
     .advice = dcs_scheme_advice, .initial_list = "clustering, consensus", .synonym = "protocol",
     .help = "The ways to turn the readings into packets."},
    {KEY("sensing", "decoder", CHOICES, decoders), .choice = dcs_decoder_name,
     .advice = dcs_decoder_advice,
     .initial_list = "paper, calibrated",
     .help = "The sinks to simulate."},
    {KEY("sensing", "method", CHOICE, method), .choice = dcs_bpdn_method_name,
     .initial = DCS_BPDN_AUTO, .synonym = "solver",
     .help = "Whether BPDN is solved in the quickest way, or by ADMM to the end."},
    {KEY("sensing", "tolerance", REAL, tolerance), WITHIN(1e-12, 0.1), .initial = 1e-6,
     .synonym = "gap",
     .help = "The relative duality gap at which a solve stops."},
    {KEY("sensing", "max_iterations", COUNT, max_iterations), WHOLE(1, 1e9),
     .initial = DCS_BPDN_DEFAULT_MAX_ITERATIONS,
     .help = "The iterations after which a solve is counted as unconverged."},

    {KEY("grid", "p", LIST, p), BELOW(0, 1), .initial_list = "0, 0.05, 0.2, 0.5",
     .synonym = "erasure",
     .help = "The probability that a packet to the sink is erased."},
    {KEY("grid", "L", LIST, L), WHOLE(1, DCS_MAX_NODES), .initial_list = "1:10, 15:5:100",
     .derived = "1:10, 15:5:100, up to N", .rule = "at most N", .synonym = "reporters",
     .help = "The number of nodes that send to the sink, in every scheme but clustering."},
    {KEY("grid", "I", LIST, I), WHOLE(0, 1e6), .initial_list = "0:10:450",
     .synonym = "iterations",
     .help = "The number of rounds of consensus."},
    {KEY("grid", "R", LIST, R), ABOVE(0, 1e60), .initial_list = "10", .synonym = "radius",
     .help = "The radio range, in node spacings, in the units of the positions, or in km if those are degrees."},

    {KEY("run", "trials", COUNT, trials), WHOLE(1, 4e9), .initial = 1000,
     .effect = DCS_CHANGES_LENGTH, .synonym = "runs",
     .help = "The number of Monte Carlo trials, each of which serves every cell."},
    {KEY("run", "seed", SEED, seed), .initial = 1,
     .help = "The seed of every random draw."},
    {KEY("run", "engine", CHOICE, engine), .choice = engine_name,
     .initial = DCS_ENGINE_ALGEBRAIC,
     .help = "Whether to take the algebraic short cut or to simulate every packet."},
    {KEY("run", "pilot_trials", COUNT, pilot_trials), WHOLE(1, 1e7), .initial = 400,
     .help = "The trials from which a sink learns the noise that no closed form gives."},
    {KEY("run", "nu", REAL, nu), ABOVE(1, 1e6), .initial = 1.1, .effect = DCS_CHANGES_REPORT,
     .synonym = "ν",
     .help = "The normalised error that the boundary must not exceed."},
    {KEY("run", "target_nmse", REAL, target_nmse), ABOVE(0, 1e6), .initial = 0.1,
     .synonym = "nmse",
     .help = "The NMSE above which a trial is an outage."},
    {KEY("run", "precision", REAL, precision), BELOW(0, 1), .effect = DCS_CHANGES_LENGTH,
     .help = "The relative standard error of every simulated zeta at which to stop; 0 is off."},
    {KEY("run", "checkpoint_seconds", REAL, checkpoint_seconds), WITHIN(0, 1e9), .initial = 60,
     .effect = DCS_CHANGES_NOTHING,
     .help = "The time between checkpoints; 0 is as often as possible."},
};
/* clang-format on */

const size_t dcs_key_count = sizeof dcs_keys / sizeof *dcs_keys;

const dcs_key *dcs_key_at(size_t offset)
{
    const dcs_key *key = dcs_keys;
    while (key->offset != offset) {
        key++;
    }
    return key;
}

static const char *key_name(size_t index)
{
    return index < dcs_key_count ? dcs_keys[index].name : NULL;
}

static const char *key_synonym(size_t index)
{
    return index < dcs_key_count && dcs_keys[index].synonym ? dcs_keys[index].synonym
                                                            : key_name(index);
}

static const char *nearest_key(const char *name)
{
    size_t index = 0;
    if (dcs_find_word(name, key_synonym, &index)) {
        return key_name(index);
    }
    const char *nearest = dcs_nearest_word(name, key_name);
    const char *synonym = nearest ? NULL : dcs_nearest_word(name, key_synonym);
    return synonym && dcs_find_word(synonym, key_synonym, &index) ? key_name(index) : nearest;
}

dcs_code dcs_key_find(const char *name, const dcs_key **key, dcs_error *error)
{
    size_t index = 0;
    if (dcs_find_word(name, key_name, &index)) {
        *key = &dcs_keys[index];
        return DCS_OK;
    }
    const char *dot = strrchr(name, '.'); /* as in run.trials */
    const char *nearest = nearest_key(dot ? dot + 1 : name);
    if (nearest) {
        return DCS_REFUSE(error, "unknown key '%s'; did you mean %s?", dcs_excerpt_of(name).text,
                          nearest);
    }
    return DCS_REFUSE(error, "unknown key '%s'; 'dcsmc help keys' lists the keys",
                      dcs_excerpt_of(name).text);
}

static const char *section_name(size_t index)
{
    for (size_t k = 0; k < dcs_key_count; k++) {
        const bool first = k == 0 || strcmp(dcs_keys[k].section, dcs_keys[k - 1].section) != 0;
        if (first && index-- == 0) {
            return dcs_keys[k].section;
        }
    }
    return NULL;
}

dcs_code dcs_section_check(const char *name, dcs_error *error)
{
    size_t index = 0;
    if (dcs_find_word(name, section_name, &index)) {
        return DCS_OK;
    }
    const char *nearest = dcs_nearest_word(name, section_name);
    if (nearest) {
        return DCS_REFUSE(error, "unknown section [%s]; did you mean [%s]?",
                          dcs_excerpt_of(name).text, nearest);
    }
    return DCS_REFUSE(error, "unknown section [%s]; use %s", dcs_excerpt_of(name).text,
                      dcs_list_words(section_name).text);
}

bool dcs_key_is_idle(const dcs_key *key, const dcs_parameters *parameters)
{
    return key->idle && key->idle->holds(parameters);
}
