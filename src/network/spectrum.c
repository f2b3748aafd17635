/* The ring's spectrum is known in closed form. The line is its own mirror image, so its Laplacian
 * splits into an even and an odd block of half the size, both banded. Any other graph is one dense
 * block. */
#include "network/spectrum.h"

#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef enum { WHOLE, EVEN, ODD } symmetry;

typedef struct {
    const dcs_graph *graph;
    dcs_weights weights;
    symmetry kind;
    size_t size;
    size_t band; /* diagonals beside the main one in LAPACK's band storage; 0 if dense */
} block;

/* Node k is `share` of the block's coordinate `index`. */
typedef struct {
    size_t index;
    double share;
} coordinate;

static coordinate coordinate_of(const block *b, size_t k)
{
    const size_t mirror = b->graph->n - 1 - k;
    if (b->kind == WHOLE || (b->kind == EVEN && k == mirror)) {
        return (coordinate){k, 1};
    }
    if (k == mirror) {
        return (coordinate){0, 0};
    }
    return k < mirror ? (coordinate){k, M_SQRT1_2}
                      : (coordinate){mirror, b->kind == EVEN ? M_SQRT1_2 : -M_SQRT1_2};
}

/* Band reduction has no level-3 form, so it wins only for narrow bands. */
static bool band_pays(double size, double band)
{
    return 16 * band < size;
}

static void add_entry(const block *b, double *matrix, coordinate row, coordinate column,
                      double value)
{
    if (row.index >= column.index && row.share * column.share != 0) {
        const size_t at = column.index * (b->band ? b->band : b->size) + row.index;
        matrix[at] += row.share * column.share * value;
    }
}

/* The lower triangle, column-major, into a zeroed matrix. */
static void fill_laplacian(const block *b, double *matrix)
{
    const dcs_graph *graph = b->graph;
    for (size_t k = 0; k < graph->n; k++) {
        const coordinate row = coordinate_of(b, k);
        for (size_t at = graph->first[k]; at < graph->end[k]; at++) {
            const size_t j = graph->members[at];
            if (j != k) {
                const double weight = dcs_edge_weight(graph, b->weights, k, j);
                add_entry(b, matrix, row, row, weight);
                add_entry(b, matrix, row, coordinate_of(b, j), -weight);
            }
        }
    }
}

/* With `vectors`, the matrix ends up holding them. */
static dcs_code decompose(const block *b, bool vectors, double *matrix, double *values,
                          dcs_error *error)
{
    fill_laplacian(b, matrix);
    const lapack_int size = (lapack_int)b->size, band = (lapack_int)b->band;
    const lapack_int info = band ? LAPACKE_dsbev(LAPACK_COL_MAJOR, 'N', 'L', size, band, matrix,
                                                 band + 1, values, NULL, 1)
                                 : LAPACKE_dsyevd(LAPACK_COL_MAJOR, vectors ? 'V' : 'N', 'L', size,
                                                  matrix, size, values);
    if (info != 0) {
        return DCS_FAIL(error, "could not compute the graph's spectrum: %s (LAPACK code %d)",
                        info == LAPACK_WORK_MEMORY_ERROR ? "out of memory" : "no convergence",
                        (int)info);
    }
    return DCS_OK;
}

static double mean_under(const block *b, const double *vector, const double *power)
{
    double mean = 0;
    for (size_t k = 0; k < b->graph->n; k++) {
        const coordinate at = coordinate_of(b, k);
        const double entry = at.share * vector[at.index];
        mean += entry * entry * power[k];
    }
    return mean;
}

/* Appends the block's eigenvalues to `*modes`, less the constant mode if the block has it. */
static dcs_code block_modes(const dcs_mixing *mixing, symmetry kind, const double *power,
                            dcs_mode **modes, dcs_error *error)
{
    const size_t n = mixing->graph->n, reach = mixing->graph->reach;
    bool even_power = true;
    for (size_t k = 1; k < n; k++) {
        even_power &= power[k] == power[0];
    }
    block b = {mixing->graph, mixing->weights, kind, n, 0};
    if (kind != WHOLE) {
        b.size = (n + (kind == EVEN)) / 2;
        b.band = even_power && band_pays((double)b.size, (double)reach) ? reach : 0;
    }
    dcs_pool pool = {0};
    double *matrix = DCS_TAKE(&pool, double, (b.band ? b.band + 1 : b.size) * b.size);
    double *values = DCS_TAKE(&pool, double, b.size);
    dcs_code code = dcs_pool_check(&pool, error);
    if (code == DCS_OK) {
        code = decompose(&b, !even_power, matrix, values, error);
    }
    for (size_t j = kind == ODD ? 0 : 1; code == DCS_OK && j < b.size; j++) {
        const double weight = even_power ? power[0] : mean_under(&b, matrix + j * b.size, power);
        *(*modes)++ = (dcs_mode){values[j], weight};
    }
    dcs_pool_release(&pool);
    return code;
}

/* On the ring and on the complete graph all nodes are alike, so the diagonal of any power of P is
 * constant, and only the mean power matters. */
static void circulant_modes(const dcs_mixing *mixing, const double *power, dcs_mode *modes)
{
    const size_t n = mixing->graph->n, window = dcs_graph_degree(mixing->graph, 0) + 1;
    const double edge = dcs_edge_weight(mixing->graph, mixing->weights, 0, 1);
    double mean = 0;
    for (size_t k = 0; k < n; k++) {
        mean += power[k] / (double)n;
    }
    for (size_t j = 1; j < n; j++) {
        const double angle = M_PI * (double)(j < n - j ? j : n - j) / (double)n;
        const double dirichlet = window == n ? 0 : sin((double)window * angle) / sin(angle);
        modes[j - 1] = (dcs_mode){edge * ((double)window - dirichlet), mean};
    }
}

static bool is_complete(const dcs_graph *graph)
{
    for (size_t k = 0; k < graph->n; k++) {
        if (dcs_graph_degree(graph, k) + 1 < graph->n) {
            return false;
        }
    }
    return true;
}

/* `modes` holds the Laplacian's eigenvalues. */
static double step_for(const dcs_mixing *mixing, const dcs_mode *modes)
{
    if (mixing->weights == DCS_WEIGHTS_METROPOLIS) {
        return 1;
    }
    if (mixing->weights == DCS_WEIGHTS_MAX_DEGREE) {
        return 1 / (double)(1 + dcs_graph_max_degree(mixing->graph));
    }
    double least = INFINITY, most = 0;
    for (size_t j = 0; j + 1 < mixing->graph->n; j++) {
        least = fmin(least, modes[j].modulus);
        most = fmax(most, modes[j].modulus);
    }
    return 2 / (least + most);
}

static int slowest_first(const void *left, const void *right)
{
    const dcs_mode *a = left, *b = right;
    const double order = a->modulus != b->modulus ? b->modulus - a->modulus : b->weight - a->weight;
    return (order > 0) - (order < 0);
}

dcs_code dcs_spectrum(dcs_mixing *mixing, const double *power, dcs_mode *modes, dcs_error *error)
{
    const dcs_graph *graph = mixing->graph;
    const bool complete = is_complete(graph);
    dcs_mode *next = modes;
    if (complete || graph->topology == DCS_TOPOLOGY_RING) {
        circulant_modes(mixing, power, modes);
    } else if (graph->topology == DCS_TOPOLOGY_LINE) {
        DCS_TRY(block_modes(mixing, EVEN, power, &next, error));
        DCS_TRY(block_modes(mixing, ODD, power, &next, error));
    } else {
        DCS_TRY(block_modes(mixing, WHOLE, power, &next, error));
    }
    mixing->step = step_for(mixing, modes);
    for (size_t j = 0; j + 1 < graph->n; j++) {
        modes[j].modulus = complete ? 0 : fabs(1 - mixing->step * modes[j].modulus);
    }
    qsort(modes, graph->n - 1, sizeof *modes, slowest_first);
    mixing->rate = modes[0].modulus;
    return DCS_OK;
}

double dcs_spectrum_bytes(dcs_topology topology, size_t n, double radius, bool even_power)
{
    const bool line = topology == DCS_TOPOLOGY_LINE;
    const double size = line ? ceil((double)n / 2) : (double)n;
    if (topology == DCS_TOPOLOGY_RING || (line && radius + 1 >= (double)n)) {
        return 0;
    }
    if (line && even_power && band_pays(size, floor(radius))) {
        return sizeof(double) * size * (radius + 5);
    }
    return sizeof(double) * size * size * (even_power ? 1 : 3); /* dsyevd works in two more */
}

dcs_code dcs_laplacian_eigenvectors(const dcs_graph *graph, double *values, double *vectors,
                                    dcs_error *error)
{
    const block whole = {graph, DCS_WEIGHTS_OPTIMAL, WHOLE, graph->n, 0};
    memset(vectors, 0, graph->n * graph->n * sizeof *vectors);
    return decompose(&whole, true, vectors, values, error);
}
