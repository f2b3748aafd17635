#include "decoder/stack.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <string.h>

#include "base/blas.h"
#include "decoder/link_noise.h"
#include "decoder/whiten.h"

/* Further noise under this share of a packet's mean square is rounding, and counts as none. */
static const double ROUNDING = 1e-20;

/* A component with less noise than this share of its mean square is taken to have that much. It
 * would otherwise push the others below the weakest direction that whitening keeps. */
static const double LEAST_NOISE = 1e-9;

/* Failed links leave the error A(δ∘z), for the change δ in a component's gains g. That is strong
 * where A·diag(g) is, so this share of it counts as an error in the component's readings. The rest
 * counts as white, since δ can be large where g is small. Shares from 0.8 to 0.95 do about as well.
 */
static const double SHAPED_SHARE = 0.9;

/* Measured on a 2 GHz core, for each row² · N: with Cholesky factors, and with eigenvectors. */
static const double EXACT_SECONDS = 3e-10, NOISY_SECONDS = 1.5e-9;
static const double PRODUCT_SECONDS = 6e-11; /* for each entry of a Gram matrix and each row */

struct dcs_stacker {
    const dcs_realisation *realisation;
    size_t m, n;
    double confidence;
    double *quantiles; /* of χ², by its degrees of freedom; 0 until one is needed */
    dcs_transform *transform;
    dcs_whitener *whitener;

    /* The observation in hand. */
    double noise_variance;
    size_t rows;
    double *matrix, *dictionary, *y;
    bool holds_identity, follows;
    uint64_t serial;

    /* Of mixed packets. */
    dcs_components components;
    double *own_noise; /* τ² of each component */
    double *a_gram;
    bool has_a_gram;
    double failures;   /* that all senders together are expected to have had, or 0 */
    double link_share; /* of the packets' own noise, on average; quantisation makes the rest */
    dcs_noisy_entry *entries;

    /* Of one among disjoint packets. */
    size_t *ends;    /* where each packet's nodes end in `nodes` */
    uint32_t *nodes; /* packet after packet */
    double *block_a, *block_values, *block_matrix;
};

static size_t gram_side(const dcs_system *system, dcs_stack_size size)
{
    return size.mixed_packets * system->m >= system->n ? system->n : 0;
}

dcs_code dcs_stacker_create(dcs_pool *pool, const dcs_realisation *realisation, dcs_stack_size size,
                            dcs_basis basis, double lambda, dcs_stacker **stack, dcs_error *error)
{
    const dcs_system *system = realisation->system;
    const size_t m = system->m, n = system->n, side = gram_side(system, size);
    dcs_stacker *s = *stack = DCS_TAKE(pool, dcs_stacker, 1);
    DCS_TRY(dcs_pool_check(pool, error));
    *s = (dcs_stacker){.realisation = realisation,
                       .m = m,
                       .n = n,
                       .confidence = gsl_cdf_ugaussian_P(lambda),
                       .quantiles = DCS_TAKE(pool, double, size.rows + 1),
                       .matrix = DCS_TAKE(pool, double, (size.rows * n)),
                       .dictionary = DCS_TAKE(pool, double, (size.rows * n)),
                       .y = DCS_TAKE(pool, double, size.rows),
                       .own_noise = DCS_TAKE(pool, double, size.mixed_packets),
                       .entries = DCS_TAKE(pool, dcs_noisy_entry, size.rows),
                       .a_gram = DCS_TAKE(pool, double, (side * side)),
                       .ends = DCS_TAKE(pool, size_t, n + 1),
                       .nodes = DCS_TAKE(pool, uint32_t, n),
                       .block_a = DCS_TAKE(pool, double, (m * n)),
                       .block_values = DCS_TAKE(pool, double, m),
                       .block_matrix = DCS_TAKE(pool, double, (m * n))};
    DCS_TRY(dcs_components_create(pool, size.noisy ? size.mixed_packets : 0, m, n, &s->components,
                                  error));
    DCS_TRY(dcs_whitener_create(pool, size.rows, m, n, size.noisy, &s->whitener, error));
    return dcs_transform_create(&s->transform, basis, n, system->source->harmonics, pool, error);
}

double dcs_stacker_bytes(const dcs_system *system, dcs_stack_size size, dcs_basis basis)
{
    const size_t m = system->m, n = system->n;
    return sizeof(double) * (double)n *
               (double)(2 * (size.rows + m + 2) + gram_side(system, size)) +
           sizeof(dcs_noisy_entry) * (double)size.rows +
           dcs_components_bytes(size.noisy ? size.mixed_packets : 0, m, n) +
           dcs_whitener_bytes(size.rows, m, n, size.noisy) + dcs_transform_bytes(basis, n);
}

double dcs_stacker_seconds(const dcs_system *system, dcs_stack_size size)
{
    const double rows = (double)size.rows;
    const double shaped_rows = system->link_loss > 0 ? (double)(size.mixed_packets * system->m) : 0;
    return rows * (double)system->n *
           (rows * (size.noisy ? NOISY_SECONDS : EXACT_SECONDS) + shaped_rows * PRODUCT_SECONDS);
}

dcs_components *dcs_stacker_components(dcs_stacker *stack)
{
    return &stack->components;
}

void dcs_stacker_start_trial(dcs_stacker *stack)
{
    stack->has_a_gram = stack->holds_identity = stack->follows = false;
}

static double reading_power(const dcs_stacker *s)
{
    return s->realisation->system->source->energy / (double)s->n + s->noise_variance;
}

static dcs_packet_block block_of(const dcs_stacker *s, bool noisy)
{
    return (dcs_packet_block){.m = s->m,
                              .noisy = noisy,
                              .noise_variance = s->noise_variance,
                              .reading_power = reading_power(s)};
}

/* The next row of V, all 0. */
static double *new_row(dcs_stacker *s, double y)
{
    s->y[s->rows] = y;
    return memset(s->matrix + s->rows++ * s->n, 0, s->n * sizeof(double));
}

/* ---- Raw readings ---- */

static void observe_raw(dcs_stacker *s, const dcs_packets *packets)
{
    for (size_t l = 0; l < packets->count; l++) {
        const double added = packets->variances ? packets->variances[l] : 0;
        const double scale = sqrt(s->noise_variance / (s->noise_variance + added));
        new_row(s, scale * packets->values[l])[packets->senders[l]] = scale;
    }
}

/* ---- Disjoint packets, each of which is whitened alone ---- */

static void sort_nodes_by_packet(dcs_stacker *s, const dcs_packets *packets)
{
    memset(s->ends, 0, (packets->count + 1) * sizeof *s->ends);
    for (size_t k = 0; k < s->n; k++) {
        if (packets->packet_of[k] != DCS_NONE) {
            s->ends[packets->packet_of[k] + 1]++;
        }
    }
    for (size_t l = 0; l < packets->count; l++) {
        s->ends[l + 1] += s->ends[l];
    }
    for (size_t k = 0; k < s->n; k++) {
        if (packets->packet_of[k] != DCS_NONE) {
            s->nodes[s->ends[packets->packet_of[k]]++] = (uint32_t)k;
        }
    }
}

static dcs_code observe_one(dcs_stacker *s, const dcs_packets *packets, size_t l, dcs_error *error)
{
    const size_t start = l > 0 ? s->ends[l - 1] : 0, count = s->ends[l] - start;
    const uint32_t *nodes = s->nodes + start;
    const double scale = packets->variances ? 1 / sqrt(packets->variances[l]) : 1;
    for (size_t row = 0; row < s->m; row++) {
        for (size_t j = 0; j < count; j++) {
            s->block_a[row * count + j] = scale * s->realisation->a[row * s->n + nodes[j]];
        }
        s->block_values[row] = scale * packets->values[l * s->m + row];
    }
    dcs_packet_block block = block_of(s, packets->variances != NULL);
    block.packets = 1;
    block.n = count;
    block.a = s->block_a;
    block.values = s->block_values;
    dcs_whitened whitened = {.matrix = s->block_matrix, .y = s->y + s->rows};
    DCS_TRY(dcs_whiten(s->whitener, &block, &whitened, error));
    for (size_t i = 0; i < whitened.rows; i++) {
        double *row = new_row(s, whitened.y[i]);
        for (size_t j = 0; j < count; j++) {
            row[nodes[j]] = whitened.identity ? i == j : whitened.matrix[i * count + j];
        }
    }
    return DCS_OK;
}

static dcs_code observe_disjoint(dcs_stacker *s, const dcs_packets *packets, dcs_error *error)
{
    sort_nodes_by_packet(s, packets);
    for (size_t l = 0; l < packets->count; l++) {
        DCS_TRY(observe_one(s, packets, l, error));
    }
    return DCS_OK;
}

/* ---- Mixed packets ---- */

/* The mean square of an entry of a packet with these gains. */
static double entry_power(const dcs_stacker *s, const double *gains)
{
    return cblas_ddot((int)s->n, gains, 1, gains, 1) * reading_power(s) / (double)s->m;
}

static bool has_further_noise(const dcs_stacker *s, const dcs_packets *packets,
                              const dcs_further_noise *further)
{
    const double least = ROUNDING * entry_power(s, packets->gains);
    for (size_t band = 0; band < DCS_NOISE_BANDS; band++) {
        if (further->bands[band] > least) {
            return true;
        }
    }
    return false;
}

static void scale_to_unit_noise(dcs_stacker *s, size_t component, double variance)
{
    cblas_dscal((int)s->n, 1 / sqrt(variance), s->components.gains + component * s->n, 1);
    cblas_dscal((int)s->m, 1 / sqrt(variance), s->components.values + component * s->m, 1);
}

/* Where each packet has noise of its own, `components` are the packets themselves. */
static void scale_packets(dcs_stacker *s, const dcs_packets *packets, const double *variances)
{
    dcs_components *c = &s->components;
    c->count = packets->count;
    memcpy(c->gains, packets->gains, c->count * s->n * sizeof(double));
    memcpy(c->values, packets->values, c->count * s->m * sizeof(double));
    for (size_t l = 0; l < c->count; l++) {
        scale_to_unit_noise(s, l, variances[l]);
    }
}

static bool links_fail(const dcs_stacker *s)
{
    return s->realisation->system->link_loss > 0;
}

static dcs_code scale_components(dcs_stacker *s, const dcs_packets *packets,
                                 const dcs_further_noise *further, dcs_error *error)
{
    dcs_components *c = &s->components;
    DCS_TRY(dcs_components_find(c, packets, s->realisation->system, false, error));
    for (size_t j = 0; j < c->count; j++) {
        const double power = entry_power(s, c->gains + j * s->n);
        const double excess = further->bands[dcs_band_of(j)];
        const double shaped = links_fail(s) ? SHAPED_SHARE * excess : 0;
        s->own_noise[j] = shaped / power * reading_power(s);
        scale_to_unit_noise(s, j, fmax(c->quantisation[j] + excess - shaped, LEAST_NOISE * power));
        s->link_share += shaped > 0 ? excess / (c->quantisation[j] + excess) / (double)c->count : 0;
    }
    s->failures =
        dcs_packets_pass_for_sound(packets) ? 0 : (double)packets->count * packets->failures;
    return DCS_OK;
}

static dcs_code observe_mixed(dcs_stacker *s, const dcs_packets *packets,
                              const dcs_further_noise *further, bool *identity, dcs_error *error)
{
    const bool shared = has_further_noise(s, packets, further);
    if (shared) {
        DCS_TRY(scale_components(s, packets, further, error));
    } else if (packets->variances) {
        scale_packets(s, packets, packets->variances);
    }
    dcs_packet_block block = block_of(s, shared || packets->variances);
    block.packets = block.noisy ? s->components.count : packets->count;
    block.gains = block.noisy ? s->components.gains : packets->gains;
    block.values = block.noisy ? s->components.values : packets->values;
    block.own_noise = shared && links_fail(s) ? s->own_noise : NULL;
    block.n = s->n;
    block.a = s->realisation->a;
    block.a_gram = s->a_gram;
    if (block.packets * s->m >= s->n && !block.own_noise && !s->has_a_gram) {
        cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, (int)s->n, (int)s->m, 1, block.a,
                    (int)s->n, 0, s->a_gram, (int)s->n);
        s->has_a_gram = true;
    }
    dcs_whitened whitened = {.matrix = s->matrix, .y = s->y};
    DCS_TRY(dcs_whiten(s->whitener, &block, &whitened, error));
    s->rows = whitened.rows;
    *identity = whitened.identity;
    return DCS_OK;
}

/* ---- All of them ---- */

/* Where the packets determine z, V is the identity, and often stays so from cell to cell. */
static void update_dictionary(dcs_stacker *s, bool identity)
{
    if (identity && s->holds_identity) {
        return;
    }
    if (identity) {
        memset(s->matrix, 0, s->n * s->n * sizeof *s->matrix);
        for (size_t k = 0; k < s->n; k++) {
            s->matrix[k * s->n + k] = 1;
        }
    }
    dcs_analyse(s->transform, s->rows, s->matrix, s->dictionary);
    s->holds_identity = identity;
    s->serial++;
}

dcs_code dcs_stacker_observe(dcs_stacker *stack, const dcs_packets *packets,
                             const dcs_further_noise *further, dcs_observation *observation,
                             dcs_error *error)
{
    bool identity = false;
    stack->noise_variance = stack->realisation->system->noise_variance + further->reading;
    stack->rows = 0;
    stack->failures = stack->link_share = 0;
    switch (packets->kind) {
    case DCS_PACKETS_DISJOINT:
        DCS_TRY(observe_disjoint(stack, packets, error));
        break;
    case DCS_PACKETS_MIXED:
        DCS_TRY(observe_mixed(stack, packets, further, &identity, error));
        break;
    case DCS_PACKETS_RAW:
        observe_raw(stack, packets);
        break;
    }
    if (stack->rows == 0) { /* only if every entry of A that counts is 0 */
        new_row(stack, 0);
    }
    update_dictionary(stack, identity);
    *observation = (dcs_observation){.rows = stack->rows,
                                     .matrix = stack->matrix,
                                     .y = stack->y,
                                     .dictionary = stack->dictionary,
                                     .noise_variance = stack->noise_variance,
                                     .serial = stack->serial,
                                     .follows = stack->follows};
    stack->follows = true;
    return DCS_OK;
}

/* By bisection, since GSL's own inverse aborts the program where it does not converge. */
static double chi_square_quantile(double level, double freedom)
{
    double low = 0, high = freedom + 12 * sqrt(freedom) + 50;
    while (high - low > 1e-14 * high) {
        const double middle = (low + high) / 2;
        *(gsl_cdf_chisq_Q(middle, freedom) > 1 - level ? &low : &high) = middle;
    }
    return high;
}

static double quantile_for_rows(dcs_stacker *s)
{
    double *quantile = &s->quantiles[s->rows];
    if (*quantile == 0) {
        *quantile = chi_square_quantile(s->confidence, (double)s->rows);
    }
    return *quantile;
}

double dcs_stacker_epsilon(dcs_stacker *stack)
{
    return sqrt(stack->noise_variance * quantile_for_rows(stack));
}

/* A row of squared norm w passes that share of the readings. Its packets add the rest of σ². */
static dcs_noisy_entry describe_entry(const dcs_stacker *s, size_t j)
{
    const double *row = s->matrix + j * s->n;
    const double w = fmin(1, cblas_ddot((int)s->n, row, 1, row, 1));
    return (dcs_noisy_entry){.y = s->y[j],
                             .signal = w * s->realisation->system->source->energy / (double)s->n,
                             .steady =
                                 (w + (1 - w) * fmax(0, 1 - s->link_share)) * s->noise_variance,
                             .failed = (1 - w) * s->link_share * s->noise_variance};
}

/* No row is longer than 1, so ‖Vx‖ ≤ ‖x‖, and the rest of y must be noise. A snapshot's norm is not
 * known. */
static double least_noise_norm(const dcs_stacker *s)
{
    const dcs_source *source = s->realisation->system->source;
    const double norm = sqrt(cblas_ddot((int)s->rows, s->y, 1, s->y, 1));
    return source->snapshots > 0 ? 0 : norm - sqrt(source->energy);
}

double dcs_stacker_apparent_epsilon(dcs_stacker *stack)
{
    if (stack->link_share == 0) {
        return dcs_stacker_epsilon(stack);
    }
    for (size_t j = 0; j < stack->rows; j++) {
        stack->entries[j] = describe_entry(stack, j);
    }
    const double margin = quantile_for_rows(stack) / (double)stack->rows;
    return fmax(dcs_link_noise_epsilon(stack->rows, stack->entries, stack->failures, margin),
                least_noise_norm(stack));
}
