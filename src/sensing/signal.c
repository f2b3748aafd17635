/* A synthetic signal is a sum of orthonormal waves with random amplitudes, scaled to its energy.
 * Under the DFT, a circular Gaussian coefficient and its conjugate twin make one real wave with a
 * Rayleigh amplitude and a uniform phase. */
#include "sensing/signal.h"

#include <gsl/gsl_randist.h>
#include <math.h>
#include <string.h>

typedef struct {
    size_t frequency;
    double amplitude, phase;
} wave;

const char *dcs_signal_basis_name(size_t basis)
{
    static const char *const names[] = {"dft", "dct", "graph"};
    return basis < sizeof names / sizeof *names ? names[basis] : NULL;
}

/* The wave at `offset` from node k. */
static double height(const dcs_source *source, wave w, size_t k, double offset)
{
    if (source->basis == DCS_SIGNAL_GRAPH) {
        return w.amplitude * source->harmonics[k * source->n + w.frequency];
    }
    const double n = (double)source->n, place = (double)k + offset;
    const double half_turns = source->basis == DCS_SIGNAL_DFT ? 2 * place : place + 0.5;
    return w.amplitude * sqrt((w.frequency == 0 ? 1 : 2) / n) *
           cos(M_PI * (double)w.frequency * half_turns / n + w.phase);
}

static wave draw_wave(const dcs_source *source, const gsl_rng *rng, size_t frequency)
{
    if (source->basis == DCS_SIGNAL_DFT && frequency > 0) {
        const double amplitude = gsl_ran_rayleigh(rng, 1);
        return (wave){frequency, amplitude, 2 * M_PI * gsl_rng_uniform(rng)};
    }
    wave w = {frequency, 0, 0};
    while (w.amplitude == 0) { /* the ziggurat can return 0, which no scale would mend */
        w.amplitude = gsl_ran_gaussian_ziggurat(rng, 1);
    }
    return w;
}

/* Puts the signal's frequencies at the front of `order`, and returns their number. */
static size_t draw_frequencies(const dcs_source *source, gsl_rng *rng, uint32_t *order)
{
    if (source->basis != DCS_SIGNAL_DFT) {
        dcs_draw_order(rng, source->bandwidth + 1, source->sparsity, order);
        return source->sparsity;
    }
    const size_t pairs = source->sparsity / 2;
    dcs_draw_order(rng, source->bandwidth, pairs, order);
    for (size_t i = 0; i < pairs; i++) {
        order[i]++;
    }
    order[pairs] = 0;
    return pairs + source->sparsity % 2;
}

static void synthesise(const dcs_source *source, gsl_rng *rng, const double *offsets,
                       uint32_t *order, double *x, double *sensed)
{
    const size_t n = source->n, waves = draw_frequencies(source, rng, order);
    memset(x, 0, n * sizeof *x);
    memset(sensed, 0, n * sizeof *sensed);
    double energy = 0;
    for (size_t i = 0; i < waves; i++) {
        const wave w = draw_wave(source, rng, order[i]);
        energy += w.amplitude * w.amplitude;
        for (size_t k = 0; k < n; k++) {
            const double nominal = height(source, w, k, 0);
            x[k] += nominal;
            sensed[k] += offsets ? height(source, w, k, offsets[k]) : nominal;
        }
    }
    const double scale = sqrt(source->energy / energy);
    for (size_t k = 0; k < n; k++) {
        x[k] *= scale;
        sensed[k] *= scale;
    }
}

/* Under the DFT, frequency f has the columns 2f − 1 and 2f, and the constant has column 0. */
static void frequencies_to_columns(size_t sparsity, uint32_t *support)
{
    if (sparsity % 2) {
        support[sparsity - 1] = 0;
    }
    for (size_t i = sparsity / 2; i-- > 0;) {
        const uint32_t frequency = support[i];
        support[2 * i] = 2 * frequency - 1;
        support[2 * i + 1] = 2 * frequency;
    }
}

size_t dcs_signal_draw(const dcs_source *source, dcs_draws draws, const double *offsets,
                       uint32_t *support, double *x, double *sensed)
{
    dcs_stream stream;
    gsl_rng *rng = dcs_stream_open(&stream, draws, DCS_DRAW_SIGNAL);
    if (source->snapshots == 0) {
        synthesise(source, rng, offsets, support, x, sensed);
        if (source->basis == DCS_SIGNAL_DFT) {
            frequencies_to_columns(source->sparsity, support);
        }
        return 0;
    }
    const size_t snapshot = gsl_rng_uniform_int(rng, source->snapshots);
    memcpy(x, source->field + snapshot * source->n, source->n * sizeof *x);
    memcpy(sensed, x, source->n * sizeof *x);
    return snapshot;
}

static double power_at(const dcs_source *source, size_t k)
{
    double sum = 0;
    if (source->snapshots > 0) {
        for (size_t s = 0; s < source->snapshots; s++) {
            sum += source->field[s * source->n + k] * source->field[s * source->n + k];
        }
        return sum / (double)source->snapshots;
    }
    if (source->basis == DCS_SIGNAL_DFT) {
        return source->energy / (double)source->n;
    }
    /* By symmetry, each wave of the band has an equal share of the energy on average. */
    for (size_t frequency = 0; frequency <= source->bandwidth; frequency++) {
        const double unit = height(source, (wave){frequency, 1, 0}, k, 0);
        sum += unit * unit;
    }
    return source->energy * sum / (double)(source->bandwidth + 1);
}

void dcs_signal_power(const dcs_source *source, double *power)
{
    for (size_t k = 0; k < source->n; k++) {
        power[k] = power_at(source, k);
    }
}
