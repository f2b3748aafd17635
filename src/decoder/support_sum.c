#include "decoder/support_sum.h"

#include <math.h>
#include <string.h>

#include "base/blas.h"

/* A weight this far below the largest, in its logarithm, counts as 0. */
static const double NEGLIGIBLE = -80;

/* Measured on a 3 GHz core: for a support, for a pivot, and for an entry of a pivot's row. */
static const double SUPPORT_SECONDS = 8e-9, PIVOT_SECONDS = 4e-8, ENTRY_SECONDS = 3e-10;
static const double PRODUCT_SECONDS = 3e-11; /* for each rows·columns² of ΦᵀΦ */

/* What is left of G and b once some columns are eliminated. The arrays have an entry for each
 * column of the band, but only those after the last pivot count. */
typedef struct {
    double *diagonal;
    double *beside; /* G[j][j + 1], which a pair needs */
    double *b;
    double *row;  /* of the Cholesky factor, for the next pivot */
    double *mean; /* over the supports that go on from here */
} level;

enum { PANEL = 16, ARRAYS_PER_LEVEL = sizeof(level) / sizeof(double *) };

struct dcs_support_sum {
    dcs_band band;
    size_t columns;
    const dcs_sparse_model *model;
    double *panel; /* rows of ΦᵀΦ, from the diagonal on */
    size_t panel_first, panel_end;
    level *levels; /* one for each number of eliminated columns */
    double *exponents;
};

/* The last group of a support is never a pivot. With two groups each column is a pivot once, so a
 * few rows at a time will do. With more, rows are used again and again, but the band is narrow. */
static size_t panel_rows(dcs_band band)
{
    return band.active == 1 ? band.fixed : band.active == 2 ? PANEL : dcs_band_columns(band);
}

dcs_code dcs_support_sum_create(dcs_pool *pool, dcs_band band, dcs_support_sum **sum,
                                dcs_error *error)
{
    const size_t columns = dcs_band_columns(band), levels = dcs_band_sparsity(band);
    dcs_support_sum *made = *sum = DCS_TAKE(pool, dcs_support_sum, 1);
    DCS_TRY(dcs_pool_check(pool, error));
    made->band = band;
    made->columns = columns;
    made->panel = DCS_TAKE(pool, double, (panel_rows(band) * columns));
    made->exponents = DCS_TAKE(pool, double, columns);
    made->levels = DCS_TAKE(pool, level, levels);
    double *next = DCS_TAKE(pool, double, (levels * ARRAYS_PER_LEVEL * columns));
    DCS_TRY(dcs_pool_check(pool, error));
    for (size_t l = 0; l < levels; l++, next += ARRAYS_PER_LEVEL * columns) {
        made->levels[l] = (level){next, next + columns, next + 2 * columns, next + 3 * columns,
                                  next + 4 * columns};
    }
    return DCS_OK;
}

double dcs_support_sum_bytes(dcs_band band)
{
    const size_t arrays = panel_rows(band) + 1 + ARRAYS_PER_LEVEL * dcs_band_sparsity(band);
    return sizeof(double) * (double)arrays * (double)(dcs_band_columns(band) + 1);
}

/* The tree has C(spare + d, d) nodes at the depth of d groups. */
double dcs_support_sum_seconds(dcs_band band, size_t rows)
{
    const double spare = (double)(band.groups - band.active), width = (double)band.width;
    const double columns = (double)dcs_band_columns(band);
    double nodes = 1,
           seconds = (double)rows * columns * (band.active > 1 ? columns : 1) * PRODUCT_SECONDS;
    for (size_t depth = 1; depth < band.active; depth++) {
        const double d = (double)depth, groups_left = (double)band.active - d + spare / (d + 1);
        const double passes = (double)band.fixed + width * d + 2 * ARRAYS_PER_LEVEL;
        nodes *= (spare + d) / d;
        seconds += nodes * width * (PIVOT_SECONDS + passes * width * groups_left * ENTRY_SECONDS);
    }
    return seconds + nodes * (double)band.groups / (double)band.active * SUPPORT_SECONDS;
}

/* Row `pivot` of ΦᵀΦ, of which the entries from the diagonal on are filled. */
static const double *gram_row(dcs_support_sum *sum, size_t pivot)
{
    const size_t columns = sum->columns;
    if (pivot < sum->panel_first || pivot >= sum->panel_end) {
        const size_t left = columns - pivot, most = panel_rows(sum->band);
        const size_t count = left < most ? left : most;
        const double *block = sum->model->matrix + pivot;
        cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, (int)count, (int)left,
                    (int)sum->model->rows, 1, block, (int)columns, block, (int)columns, 0,
                    sum->panel + pivot, (int)columns);
        sum->panel_first = pivot;
        sum->panel_end = pivot + count;
    }
    return sum->panel + (pivot - sum->panel_first) * columns;
}

static void load(dcs_support_sum *sum, const dcs_sparse_model *model)
{
    const size_t rows = model->rows, columns = sum->columns;
    const double *matrix = model->matrix, *y = model->y;
    const int m = (int)rows, n = (int)columns;
    sum->model = model;
    sum->panel_first = sum->panel_end = 0;
    const level *top = sum->levels;
    cblas_dgemv(CblasRowMajor, CblasTrans, m, n, 1, matrix, n, y, 1, 0, top->b, 1);
    for (size_t j = 0; j < columns; j++) {
        top->diagonal[j] = 1;
        top->beside[j] = 0;
    }
    for (const double *row = matrix; row < matrix + rows * columns; row += columns) {
        for (size_t j = 0; j < columns; j++) {
            top->diagonal[j] += row[j] * row[j];
        }
        for (size_t j = 0; sum->band.width == 2 && j + 1 < columns; j++) {
            top->beside[j] += row[j] * row[j + 1];
        }
    }
}

/* A step of Cholesky's method, which fills level `depth` + 1. Returns the pivot's term of the log
 * weight. */
static double eliminate(dcs_support_sum *sum, size_t depth, size_t pivot)
{
    const size_t columns = sum->columns;
    const level *here = sum->levels + depth, *next = here + 1;
    double *restrict row = here->row;
    memcpy(row + pivot, gram_row(sum, pivot) + pivot, (columns - pivot) * sizeof *row);
    for (const level *above = sum->levels; above < here; above++) {
        const double multiple = above->row[pivot];
        for (size_t j = pivot + 1; j < columns; j++) {
            row[j] -= multiple * above->row[j];
        }
    }
    const double scale = 1 / sqrt(here->diagonal[pivot]), z = here->b[pivot] * scale;
    for (size_t j = pivot + 1; j < columns; j++) {
        row[j] *= scale;
        next->diagonal[j] = here->diagonal[j] - row[j] * row[j];
        next->b[j] = here->b[j] - row[j] * z;
    }
    for (size_t j = pivot + 1; sum->band.width == 2 && j + 1 < columns; j++) {
        next->beside[j] = here->beside[j] - row[j] * row[j + 1];
    }
    return z * z / 2 + log(scale);
}

/* Fills the pivot's entry of `mean` from those after it. */
static void substitute_back(const dcs_support_sum *sum, size_t depth, size_t pivot, double *mean)
{
    const level *here = sum->levels + depth;
    double known = 0;
    for (size_t j = pivot + 1; j < sum->columns; j++) {
        known += here->row[j] * mean[j];
    }
    mean[pivot] = (here->b[pivot] - known * sqrt(here->diagonal[pivot])) / here->diagonal[pivot];
}

static double determinant(const level *here, size_t width, size_t j)
{
    return width == 1
               ? here->diagonal[j]
               : here->diagonal[j] * here->diagonal[j + 1] - here->beside[j] * here->beside[j];
}

/* Puts G⁻¹b for the group at column j into the level's mean, and returns ½·bᵀG⁻¹b. */
static double solve_group(const level *here, size_t width, size_t j)
{
    const double *b = here->b + j, *diagonal = here->diagonal + j;
    const double inverse = 1 / determinant(here, width, j);
    double *u = here->mean + j;
    if (width == 1) {
        u[0] = b[0] * inverse;
        return b[0] * u[0] / 2;
    }
    u[0] = (diagonal[1] * b[0] - here->beside[j] * b[1]) * inverse;
    u[1] = (diagonal[0] * b[1] - here->beside[j] * b[0]) * inverse;
    return (b[0] * u[0] + b[1] * u[1]) / 2;
}

/* As sum_supports, for one group. */
static double sum_last_group(dcs_support_sum *sum, size_t depth, size_t first)
{
    const size_t width = sum->band.width, columns = sum->columns;
    const level *here = sum->levels + depth;
    double largest = 0, total = 0;
    for (size_t j = first; j < columns; j += width) {
        const double exponent = sum->exponents[j] = solve_group(here, width, j);
        largest = exponent > largest ? exponent : largest;
    }
    for (size_t j = first; j < columns; j += width) {
        const double exponent = sum->exponents[j] - largest;
        const double weight =
            exponent < NEGLIGIBLE ? 0 : exp(exponent) / sqrt(determinant(here, width, j));
        total += weight;
        for (size_t part = j; part < j + width; part++) {
            here->mean[part] *= weight;
        }
    }
    const double scale = 1 / total;
    for (size_t j = first; j < columns; j++) {
        here->mean[j] *= scale;
    }
    return largest + log(total);
}

/* Sums over all ways to choose `wanted` more groups from column `first` on. Leaves their mean in
 * the level, from that column on, and returns the logarithm of their weight. */
static double sum_supports(dcs_support_sum *sum, size_t depth, size_t first, size_t wanted)
{
    if (wanted == 1) {
        return sum_last_group(sum, depth, first);
    }
    const size_t width = sum->band.width, columns = sum->columns;
    double *mean = sum->levels[depth].mean, *branch = sum->levels[depth + width].mean;
    double log_total = -INFINITY;
    memset(mean + first, 0, (columns - first) * sizeof *mean);
    for (size_t group = first; group + wanted * width <= columns; group += width) {
        double log_weight = 0;
        for (size_t part = 0; part < width; part++) {
            log_weight += eliminate(sum, depth + part, group + part);
        }
        log_weight += sum_supports(sum, depth + width, group + width, wanted - 1);
        const double lead = log_weight - log_total;
        if (lead < NEGLIGIBLE) {
            continue;
        }
        for (size_t part = width; part-- > 0;) {
            substitute_back(sum, depth + part, group + part, branch);
        }
        const double ratio = -fabs(lead) < NEGLIGIBLE ? 0 : exp(-fabs(lead));
        const double share = (lead > 0 ? 1 : ratio) / (1 + ratio);
        const double rest = (lead > 0 ? ratio : 1) / (1 + ratio);
        for (size_t j = first; j < columns; j++) {
            mean[j] = rest * mean[j] + (j < group ? 0 : share * branch[j]);
        }
        log_total = (lead > 0 ? log_weight : log_total) + log1p(ratio);
    }
    return log_total;
}

void dcs_support_sum_mean(dcs_support_sum *sum, const dcs_sparse_model *model, double *mean)
{
    const dcs_band band = sum->band;
    load(sum, model);
    for (size_t j = 0; j < band.fixed; j++) {
        eliminate(sum, j, j);
    }
    sum_supports(sum, band.fixed, band.fixed, band.active);
    memcpy(mean, sum->levels[band.fixed].mean, sum->columns * sizeof *mean);
    for (size_t j = band.fixed; j-- > 0;) {
        substitute_back(sum, j, j, mean);
    }
}
