/* Orthogonal matching pursuit (Pati, Rezaiifar and Krishnaprasad, 1993) over the groups of the
 * basis: a frequency's cosine and sine under the DFT, and otherwise single columns.
 *
 * Each step takes the group whose span holds most of the residual, and fits all that are taken by
 * least squares, until the residual is within ε. As in scikit-learn, there is at least one step.
 *
 * A pair is turned to its principal axes, so that it becomes two orthogonal atoms, of which the
 * weaker may vanish. The atoms taken are kept as QR. */
#include <math.h>
#include <string.h>

#include "base/blas.h"
#include "decoder/coefficients.h"

/* A squared norm under this share of the one that it is compared with is rounding. */
static const double NEGLIGIBLE = 1e-12;

/* With one or two rows every group fits exactly. Scores that are this close go to the group that
 * the sink sees best, which needs the smallest coefficients. */
static const double TIE = 1e-9;

/* Measured on a 3 GHz core, for each entry of the dictionary in each step. */
static const double STEP_SECONDS = 2e-10;

/* Its atom a is Σ axes[a][j]·(column first + j). */
typedef struct {
    size_t first, width;
    double axes[2][2];
    double weights[2]; /* 1/‖atom‖², but for the tie; 0 for an atom that vanishes */
    bool taken;
} group;

typedef struct {
    const group *group;
    size_t axis;
} atom;

typedef struct {
    size_t n, group_count;
    group *groups;
    uint64_t serial;           /* of the dictionary that the groups describe */
    double *squares, *beside;  /* N: each column's product with itself, and with the next */
    double *correlations;      /* N: each column's product with the residual */
    double *residual, *shares; /* `rows` each */

    size_t count; /* of the atoms taken */
    atom *atoms;
    double *q;   /* count×rows */
    double *r;   /* packed by columns */
    double *fit; /* Qᵀy, and at last the atoms' coefficients */
    dcs_coefficients coefficients;
} omp;

static dcs_decoder_needs needs(const dcs_decoder_setup *setup)
{
    const double rows = (double)setup->most_rows, n = (double)setup->source->n;
    const double steps =
        setup->source->snapshots > 0 ? rows / 2 : fmin(rows, (double)setup->source->sparsity);
    return (dcs_decoder_needs){.bytes = n * (sizeof(group) + 3 * sizeof(double)) +
                                        rows * (sizeof(atom) + sizeof(double) * (1.5 * rows + 4)) +
                                        dcs_coefficients_bytes(setup),
                               .cell_seconds = (2 + steps) * rows * n * STEP_SECONDS};
}

static dcs_code create(dcs_pool *pool, const dcs_decoder *decoder, const dcs_decoder_setup *setup,
                       void **state, dcs_error *error)
{
    (void)decoder;
    const size_t n = setup->source->n, rows = setup->most_rows;
    omp *self = *state = DCS_TAKE(pool, omp, 1);
    DCS_TRY(dcs_pool_check(pool, error));
    *self = (omp){.n = n,
                  .groups = DCS_TAKE(pool, group, n),
                  .squares = DCS_TAKE(pool, double, n),
                  .beside = DCS_TAKE(pool, double, n),
                  .correlations = DCS_TAKE(pool, double, n),
                  .residual = DCS_TAKE(pool, double, rows),
                  .shares = DCS_TAKE(pool, double, rows),
                  .atoms = DCS_TAKE(pool, atom, rows),
                  .q = DCS_TAKE(pool, double, (rows * rows)),
                  .r = DCS_TAKE(pool, double, (rows * (rows + 1) / 2)),
                  .fit = DCS_TAKE(pool, double, rows)};
    DCS_TRY(dcs_pool_check(pool, error));
    for (size_t first = 0, width; first < n; first += width) {
        width = setup->basis == DCS_BASIS_DFT && first > 0 && first + 1 < n ? 2 : 1;
        self->groups[self->group_count++] = (group){.first = first, .width = width};
    }
    return dcs_coefficients_create(pool, setup, &self->coefficients, error);
}

/* ---- The atoms of a dictionary ---- */

static void multiply_columns(omp *self, const dcs_observation *observation)
{
    const size_t n = self->n;
    double *restrict squares = memset(self->squares, 0, n * sizeof(double));
    double *restrict beside = memset(self->beside, 0, n * sizeof(double));
    for (size_t i = 0; i < observation->rows; i++) {
        const double *row = observation->dictionary + i * n;
        for (size_t j = 0; j + 1 < n; j++) {
            squares[j] += row[j] * row[j];
            beside[j] += row[j] * row[j + 1];
        }
        squares[n - 1] += row[n - 1] * row[n - 1];
    }
}

/* Fills in the eigenvectors of [a b; b c], and its eigenvalues, the larger first. */
static void find_axes(double a, double b, double c, double axes[2][2], double squares[2])
{
    const double half_gap = (a - c) / 2, radius = sqrt(half_gap * half_gap + b * b);
    const double longer = radius > 0 ? fabs(half_gap) + radius : 1;
    const double scale = 1 / sqrt(longer * longer + b * b);
    axes[0][0] = axes[1][1] = scale * (half_gap >= 0 ? longer : b);
    axes[0][1] = scale * (half_gap >= 0 ? b : longer);
    axes[1][0] = -axes[0][1];
    squares[0] = (a + c) / 2 + radius;
    squares[1] = (a + c) / 2 - radius;
}

static void find_atoms(omp *self, const dcs_observation *observation)
{
    multiply_columns(self, observation);
    const double strongest = self->squares[cblas_idamax((int)self->n, self->squares, 1)];
    const double least = NEGLIGIBLE * strongest;
    for (group *g = self->groups; g < self->groups + self->group_count; g++) {
        double squares[2] = {self->squares[g->first], 0};
        g->axes[0][0] = 1;
        if (g->width == 2) {
            find_axes(squares[0], self->beside[g->first], self->squares[g->first + 1], g->axes,
                      squares);
        }
        const double weakest = squares[1] > least ? squares[1] : squares[0];
        for (size_t axis = 0; axis < 2; axis++) {
            g->weights[axis] =
                squares[axis] > least ? (1 + TIE * weakest / strongest) / squares[axis] : 0;
        }
    }
    self->serial = observation->serial;
}

/* What `values`, one for each column, are for an atom. */
static double along(atom a, const double *values)
{
    const double *axis = a.group->axes[a.axis], *own = values + a.group->first;
    return a.group->width == 1 ? own[0] : axis[0] * own[0] + axis[1] * own[1];
}

/* ---- The pursuit ---- */

/* NULL if no group that is left holds any of the residual. */
static group *best_group(omp *self, const dcs_observation *observation)
{
    const int n = (int)self->n;
    cblas_dgemv(CblasRowMajor, CblasTrans, (int)observation->rows, n, 1, observation->dictionary, n,
                self->residual, 1, 0, self->correlations, 1);
    group *best = NULL;
    double most = 0;
    for (group *g = self->groups; g < self->groups + self->group_count; g++) {
        double held = 0;
        for (size_t axis = 0; axis < g->width; axis++) {
            const double correlation = along((atom){g, axis}, self->correlations);
            held += g->weights[axis] * correlation * correlation;
        }
        if (held > most && !g->taken) {
            most = held;
            best = g;
        }
    }
    return best;
}

/* Gram–Schmidt, twice over so that Q stays orthonormal. An atom within the span of those before it
 * is passed over. */
static void take_atom(omp *self, const dcs_observation *observation, atom a)
{
    const int rows = (int)observation->rows, count = (int)self->count;
    double *q = self->q + self->count * observation->rows;
    double *r = memset(self->r + self->count * (self->count + 1) / 2, 0, self->count * sizeof *r);
    for (size_t i = 0; i < observation->rows; i++) {
        q[i] = along(a, observation->dictionary + i * self->n);
    }
    for (int pass = 0; pass < 2 && count > 0; pass++) {
        cblas_dgemv(CblasRowMajor, CblasNoTrans, count, rows, 1, self->q, rows, q, 1, 0,
                    self->shares, 1);
        cblas_dgemv(CblasRowMajor, CblasTrans, count, rows, -1, self->q, rows, self->shares, 1, 1,
                    q, 1);
        cblas_daxpy(count, 1, self->shares, 1, r, 1);
    }
    const double square = cblas_ddot(rows, q, 1, q, 1);
    if (square * a.group->weights[a.axis] <= NEGLIGIBLE) {
        return;
    }
    r[count] = sqrt(square);
    cblas_dscal(rows, 1 / r[count], q, 1);
    self->fit[count] = cblas_ddot(rows, q, 1, self->residual, 1);
    cblas_daxpy(rows, -self->fit[count], q, 1, self->residual, 1);
    self->atoms[self->count++] = a;
}

static void pursue(omp *self, const dcs_observation *observation, double epsilon)
{
    const size_t rows = observation->rows;
    memcpy(self->residual, observation->y, rows * sizeof *self->residual);
    self->count = 0;
    for (size_t g = 0; g < self->group_count; g++) {
        self->groups[g].taken = false;
    }
    do {
        group *best = best_group(self, observation);
        if (!best) {
            return;
        }
        best->taken = true;
        for (size_t axis = 0; axis < best->width && self->count < rows; axis++) {
            take_atom(self, observation, (atom){best, axis});
        }
    } while (self->count < rows &&
             cblas_ddot((int)rows, self->residual, 1, self->residual, 1) > epsilon * epsilon);
}

static dcs_code decode(void *state, const dcs_task *task, double *estimate, dcs_bpdn_status *status,
                       dcs_error *error)
{
    (void)status, (void)error;
    omp *self = state;
    if (self->serial != task->observation->serial) {
        find_atoms(self, task->observation);
    }
    pursue(self, task->observation, task->epsilon);
    cblas_dtpsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, (int)self->count, self->r,
                self->fit, 1);
    for (size_t i = 0; i < self->count; i++) {
        const group *g = self->atoms[i].group;
        for (size_t j = 0; j < g->width; j++) {
            self->coefficients.theta[g->first + j] +=
                self->fit[i] * g->axes[self->atoms[i].axis][j];
        }
    }
    dcs_coefficients_to_field(&self->coefficients, estimate);
    return DCS_OK;
}

const dcs_decoder dcs_decoder_omp = {
    .name = "omp",
    .advice = "Greedy pursuit on all the packets; often beats joint, but is erratic with few rows.",
    .must_know = "the noise level, the network and who sent each packet",
    .view = DCS_VIEW_STACK,
    .epsilon = dcs_known_epsilon,
    .needs = needs,
    .create = create,
    .decode = decode,
};
