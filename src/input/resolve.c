#include "input/resolve.h"

#include <inttypes.h>
#include <math.h>

#include "input/key_value.h"
#include "network/layout.h"
#include "scheme/scheme.h"
#include "sensing/signal.h"

static bool is_given(const dcs_draft *draft, const dcs_key *key)
{
    return dcs_draft_given(draft, key) != DCS_FROM_DEFAULT;
}

static dcs_code reset_idle_keys(dcs_draft *draft, dcs_error *error)
{
    for (const dcs_key *key = dcs_keys; key < dcs_keys + dcs_key_count; key++) {
        if (dcs_key_is_idle(key, &draft->values) && is_given(draft, key)) {
            DCS_TRY(dcs_value_reset(draft->pool, key, &draft->values, error));
        }
    }
    return DCS_OK;
}

static dcs_code resolve_topology(dcs_draft *draft, dcs_error *error)
{
    dcs_parameters *v = &draft->values;
    if (!v->positions && v->topology == DCS_TOPOLOGY_FILE) {
        return DCS_REFUSE_KEY(draft, DCS_KEY(topology), error,
                              "'file' needs the nodes' positions; add positions = FILE");
    }
    if (v->positions && is_given(draft, DCS_KEY(topology)) && v->topology != DCS_TOPOLOGY_FILE) {
        return DCS_REFUSE_KEY(draft, DCS_KEY(topology), error,
                              "'%s' disagrees with positions, which places the nodes; remove one "
                              "of the two keys",
                              dcs_topology_name(v->topology));
    }
    v->topology = v->positions ? DCS_TOPOLOGY_FILE : v->topology;
    const bool regular = dcs_topology_is_chain(v->topology);
    if (!is_given(draft, DCS_KEY(basis))) {
        v->basis = regular ? DCS_SIGNAL_DFT : DCS_SIGNAL_GRAPH;
    }
    if (v->position_error > 0 && (!regular || v->basis == DCS_SIGNAL_GRAPH || v->field)) {
        return DCS_REFUSE_KEY(draft, DCS_KEY(position_error), error,
                              "with %s the signal is not known between the nodes; use topology "
                              "line or ring, basis dft or dct and no field, or remove the key",
                              v->field   ? "a field"
                              : !regular ? "this topology"
                                         : "basis graph");
    }
    return DCS_OK;
}

/* With dft, ⌊K/2⌋ frequencies come from 1..bandwidth; otherwise K vectors from 0..bandwidth. */
static dcs_code resolve_bandwidth(dcs_draft *draft, dcs_error *error)
{
    dcs_parameters *v = &draft->values;
    const bool pairs = v->basis == DCS_SIGNAL_DFT;
    const uint64_t n = v->nodes, k = v->sparsity;
    const uint64_t least = pairs ? k / 2 : k - 1, most = pairs ? (n - 1) / 2 : n - 1;
    const char *basis = dcs_signal_basis_name(v->basis);
    if (least > most) {
        return DCS_REFUSE_KEY(draft, DCS_KEY(sparsity), error,
                              "%" PRIu64 " is too large for N = %" PRIu64
                              " and basis %s; set K to at most %" PRIu64,
                              k, n, basis, pairs ? 2 * most + 1 : n);
    }
    if (!is_given(draft, DCS_KEY(bandwidth))) {
        const uint64_t needed = pairs ? k / 2 : k, wanted = n / 10 > needed ? n / 10 : needed;
        v->bandwidth = wanted < most ? wanted : most;
    }
    if (v->bandwidth < least || v->bandwidth > most) {
        return DCS_REFUSE_KEY(draft, DCS_KEY(bandwidth), error,
                              "%" PRIu64 " is too %s for K = %" PRIu64 ", N = %" PRIu64
                              " and basis %s; give a whole number from %" PRIu64 " to %" PRIu64,
                              v->bandwidth, v->bandwidth < least ? "small" : "large", k, n, basis,
                              least, most);
    }
    return DCS_OK;
}

dcs_code dcs_resolve_snr(const dcs_draft *draft, double energy, dcs_error *error)
{
    const dcs_parameters *v = &draft->values;
    const dcs_bounds bounds = DCS_KEY(snr_db)->bounds;
    const double snr_db = 10 * log10(energy / ((double)v->nodes * v->noise_variance));
    if (snr_db < bounds.least || snr_db > bounds.most) {
        return DCS_REFUSE_KEY(draft, DCS_KEY(noise_variance), error,
                              "%g against an energy of %g is an SNR of %.1f dB; keep the SNR "
                              "within %g to %g dB, or set snr_db instead",
                              v->noise_variance, energy, snr_db, bounds.least, bounds.most);
    }
    return DCS_OK;
}

static void resolve_noise(dcs_draft *draft)
{
    if (dcs_draft_uses_snr(draft)) {
        draft->values.noise_variance = NAN;
    } else {
        draft->values.snr_db = NAN;
    }
}

dcs_grid_shape dcs_grid_shape_of(const dcs_parameters *parameters)
{
    const unsigned axes = dcs_axes_of_schemes(parameters->schemes);
    const size_t r = axes & DCS_AXIS_R ? parameters->R.count : 1, p = parameters->p.count;
    const size_t l = axes & DCS_AXIS_L ? parameters->L.count : 1;
    const size_t i = axes & DCS_AXIS_I ? parameters->I.count : 1;
    return (dcs_grid_shape){{r, p, l, i}, (double)r * (double)p * (double)l * (double)i};
}

static dcs_code resolve_grid(dcs_draft *draft, dcs_error *error)
{
    dcs_parameters *v = &draft->values;
    while (!is_given(draft, DCS_KEY(L)) && v->L.values[v->L.count - 1] > (double)v->nodes) {
        v->L.count--;
    }
    const double most_reporters = v->L.values[v->L.count - 1];
    if (most_reporters > (double)v->nodes) {
        return DCS_REFUSE_KEY(draft, DCS_KEY(L), error,
                              "%.0f is more than the N = %" PRIu64
                              " nodes; give whole numbers from 1 to N",
                              most_reporters, v->nodes);
    }
    const dcs_key *const keys[] = {DCS_KEY(R), DCS_KEY(p), DCS_KEY(L), DCS_KEY(I)};
    const dcs_grid_shape shape = dcs_grid_shape_of(v);
    const size_t *counts = shape.counts;
    size_t longest = 0;
    for (size_t i = 0; i < sizeof shape.counts / sizeof *counts; i++) {
        longest = counts[i] > counts[longest] ? i : longest;
    }
    if (shape.cells > DCS_MAX_CELLS) {
        return DCS_REFUSE_KEY(draft, keys[longest], error,
                              "the grid has %.0f cells (%zu R, %zu p, %zu L, %zu I), over the "
                              "limit of %d; shorten a list, or split the study",
                              shape.cells, counts[0], counts[1], counts[2], counts[3],
                              DCS_MAX_CELLS);
    }
    return DCS_OK;
}

dcs_code dcs_resolve(dcs_draft *draft, dcs_error *error)
{
    DCS_TRY(reset_idle_keys(draft, error));
    DCS_TRY(resolve_topology(draft, error));
    if (draft->values.bits == 1) {
        return DCS_REFUSE_KEY(draft, DCS_KEY(bits), error,
                              "1 bit holds only the sign; give 2 to 32, or 0 for exact numbers");
    }
    resolve_noise(draft);
    if (!draft->values.field) {
        DCS_TRY(resolve_bandwidth(draft, error));
        DCS_TRY(dcs_resolve_snr(draft, draft->values.energy, error));
    }
    return resolve_grid(draft, error);
}
