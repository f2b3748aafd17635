#include "decoder/propagation.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "base/blas.h"

enum { MOST_ITERATIONS = 100, USUAL_ITERATIONS = 25, BISECTIONS = 60 };

static const double STEP = 0.6;      /* the share of its way that a site moves in an iteration */
static const double WIDEST_SITE = 4; /* in place of a variance that is larger, or negative */

/* Of the mean's squared change and of the variances' mismatch, as shares of the total variance. The
 * first alone would stop too soon at a high SNR, where the mean rests while the sites narrow. */
static const double MEAN_TOLERANCE = 1e-4, VARIANCE_TOLERANCE = 1e-2;

static const double FLOPS_PER_SECOND = 2e10;

struct dcs_propagation {
    dcs_band band;
    size_t columns;
    double *site_mean, *site_variance; /* a and v */
    double *precision, *shift;         /* λ and h */
    double *variance;                  /* of u_j under its cavity and its true prior */
    double *log_odds;                  /* of each group being active */
    double *average;                   /* of the means so far */
    double *scaled;                    /* rows×columns */
    double *factor, *residual;
};

dcs_code dcs_propagation_create(dcs_pool *pool, dcs_band band, size_t most_rows,
                                dcs_propagation **propagation, dcs_error *error)
{
    const size_t columns = dcs_band_columns(band);
    dcs_propagation *ep = *propagation = DCS_TAKE(pool, dcs_propagation, 1);
    DCS_TRY(dcs_pool_check(pool, error));
    *ep = (dcs_propagation){.band = band,
                            .columns = columns,
                            .site_mean = DCS_TAKE(pool, double, columns),
                            .site_variance = DCS_TAKE(pool, double, columns),
                            .precision = DCS_TAKE(pool, double, columns),
                            .shift = DCS_TAKE(pool, double, columns),
                            .variance = DCS_TAKE(pool, double, columns),
                            .log_odds = DCS_TAKE(pool, double, band.groups),
                            .average = DCS_TAKE(pool, double, columns),
                            .scaled = DCS_TAKE(pool, double, (most_rows * columns)),
                            .factor = DCS_TAKE(pool, double, (most_rows * most_rows)),
                            .residual = DCS_TAKE(pool, double, most_rows)};
    return dcs_pool_check(pool, error);
}

double dcs_propagation_bytes(dcs_band band, size_t most_rows)
{
    const double rows = (double)most_rows;
    return sizeof(double) * ((double)dcs_band_columns(band) * (rows + 7) + rows * (rows + 1));
}

double dcs_propagation_seconds(dcs_band band, size_t rows)
{
    const double m = (double)rows, n = (double)dcs_band_columns(band);
    return USUAL_ITERATIONS * m * m * (2 * n + m / 3) / FLOPS_PER_SECOND;
}

/* The sites start with the prior's own mean and variance. */
static void reset_sites(dcs_propagation *ep)
{
    const dcs_band band = ep->band;
    for (size_t j = 0; j < ep->columns; j++) {
        ep->site_mean[j] = 0;
        ep->site_variance[j] = j < band.fixed ? 1 : (double)band.active / (double)band.groups;
    }
}

/* With S = LLᵀ, leaves L⁻¹Φ·diag(√v) in `scaled` and L⁻¹(y − Φa) in `residual`. */
static dcs_code whiten_by_sites(dcs_propagation *ep, const dcs_sparse_model *model,
                                dcs_error *error)
{
    const size_t rows = model->rows, columns = ep->columns;
    const int m = (int)rows, n = (int)columns;
    double *deviation = ep->variance; /* which is filled again before it is next read */
    for (size_t j = 0; j < columns; j++) {
        deviation[j] = sqrt(ep->site_variance[j]);
    }
    for (size_t i = 0; i < rows; i++) {
        for (size_t j = 0; j < columns; j++) {
            ep->scaled[i * columns + j] = model->matrix[i * columns + j] * deviation[j];
        }
    }
    cblas_dsyrk(CblasRowMajor, CblasUpper, CblasNoTrans, m, n, 1, ep->scaled, n, 0, ep->factor, m);
    for (size_t i = 0; i < rows; i++) {
        ep->factor[i * rows + i] += 1;
    }
    const int info = LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', m, ep->factor, m);
    if (info != 0) {
        return DCS_FAIL(error, "LAPACK's dpotrf failed with code %d", info);
    }
    cblas_dtrsm(CblasRowMajor, CblasLeft, CblasUpper, CblasTrans, CblasNonUnit, m, n, 1, ep->factor,
                m, ep->scaled, n);
    memcpy(ep->residual, model->y, rows * sizeof *model->y);
    cblas_dgemv(CblasRowMajor, CblasNoTrans, m, n, -1, model->matrix, n, ep->site_mean, 1, 1,
                ep->residual, 1);
    cblas_dtrsv(CblasRowMajor, CblasUpper, CblasTrans, CblasNonUnit, m, ep->factor, m, ep->residual,
                1);
    return DCS_OK;
}

static void find_cavities(dcs_propagation *ep, size_t rows)
{
    const size_t columns = ep->columns;
    memset(ep->precision, 0, columns * sizeof *ep->precision);
    memset(ep->shift, 0, columns * sizeof *ep->shift);
    for (size_t i = 0; i < rows; i++) {
        const double *row = ep->scaled + i * columns, residual = ep->residual[i];
        for (size_t j = 0; j < columns; j++) {
            ep->precision[j] += row[j] * row[j];
            ep->shift[j] += row[j] * residual;
        }
    }
    for (size_t j = 0; j < columns; j++) {
        const double v = ep->site_variance[j], q = ep->precision[j] / v, t = ep->shift[j] / sqrt(v);
        const double rest = fmax(1 - v * q, 1e-15); /* which only rounding could undercut */
        ep->precision[j] = q / rest;
        ep->shift[j] = (ep->site_mean[j] * q + t) / rest;
    }
}

static double chance(double log_odds)
{
    return log_odds < -700 ? 0 : 1 / (1 + exp(-log_odds));
}

/* The prior's log odds for which the chances of all groups add up to the number that are active. */
static double prior_log_odds(dcs_band band, const double *evidence)
{
    double low = INFINITY, high = -INFINITY;
    const double even = log((double)band.active / (double)(band.groups - band.active));
    for (size_t g = 0; g < band.groups; g++) {
        low = fmin(low, even - evidence[g]);
        high = fmax(high, even - evidence[g]);
    }
    double odds = fmin(fmax(even, low), high);
    for (int step = 0; step < BISECTIONS; step++) {
        double excess = -(double)band.active, slope = 0;
        for (size_t g = 0; g < band.groups; g++) {
            const double p = chance(evidence[g] + odds);
            excess += p;
            slope += p * (1 - p);
        }
        if (fabs(excess) < 1e-3) {
            break;
        }
        *(excess > 0 ? &high : &low) = odds;
        const double newton = odds - excess / slope;
        odds = newton > low && newton < high ? newton : (low + high) / 2;
    }
    return odds;
}

static void weigh_groups(dcs_propagation *ep)
{
    const dcs_band band = ep->band;
    double *log_odds = memset(ep->log_odds, 0, band.groups * sizeof *log_odds);
    for (size_t j = band.fixed; j < ep->columns; j++) {
        const double h = ep->shift[j], precision = 1 + ep->precision[j];
        log_odds[(j - band.fixed) / band.width] += (h * h / precision - log(precision)) / 2;
    }
    const double prior = band.active < band.groups ? prior_log_odds(band, log_odds) : INFINITY;
    for (size_t g = 0; g < band.groups; g++) {
        log_odds[g] += prior;
    }
}

/* Fills the mean and variance of each u_j under its cavity and its true prior. Returns the squared
 * change of the mean. */
static double take_moments(dcs_propagation *ep, double *mean)
{
    const dcs_band band = ep->band;
    double change = 0;
    for (size_t j = 0; j < ep->columns; j++) {
        const double p = j < band.fixed ? 1 : chance(ep->log_odds[(j - band.fixed) / band.width]);
        const double variance = 1 / (1 + ep->precision[j]), if_active = ep->shift[j] * variance;
        change += (p * if_active - mean[j]) * (p * if_active - mean[j]);
        mean[j] = p * if_active;
        ep->variance[j] = p * (variance + (1 - p) * if_active * if_active);
    }
    return change;
}

/* Returns how far the variances that the sites gave were from those that they move towards. */
static double move_sites(dcs_propagation *ep, const double *mean)
{
    double mismatch = 0;
    for (size_t j = 0; j < ep->columns; j++) {
        const double variance = ep->variance[j], rest = 1 - ep->precision[j] * variance;
        const double v = variance < WIDEST_SITE * rest ? variance / rest : WIDEST_SITE;
        const double a = mean[j] + v * (mean[j] * ep->precision[j] - ep->shift[j]);
        const double before = ep->site_variance[j];
        mismatch += fabs(before / (1 + before * ep->precision[j]) - v / (1 + v * ep->precision[j]));
        ep->site_variance[j] += STEP * (v - before);
        ep->site_mean[j] += STEP * (a - ep->site_mean[j]);
    }
    return mismatch;
}

/* Sites that wander can make a mean far longer than any likely u, whose mean square is K. */
static void fall_back(const dcs_propagation *ep, double *mean)
{
    const double length = cblas_dnrm2((int)ep->columns, ep->average, 1);
    const double scale = fmin(1, sqrt((double)dcs_band_sparsity(ep->band)) / length);
    for (size_t j = 0; j < ep->columns; j++) {
        mean[j] = scale * ep->average[j];
    }
}

dcs_code dcs_propagate(dcs_propagation *propagation, const dcs_sparse_model *model, double *mean,
                       dcs_error *error)
{
    dcs_propagation *ep = propagation;
    reset_sites(ep);
    memset(mean, 0, ep->columns * sizeof *mean);
    memset(ep->average, 0, ep->columns * sizeof *ep->average);
    double total_weight = 0;
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        DCS_TRY(whiten_by_sites(ep, model, error));
        find_cavities(ep, model->rows);
        weigh_groups(ep);
        const double change = take_moments(ep, mean), mismatch = move_sites(ep, mean);
        const double variance = cblas_dasum((int)ep->columns, ep->variance, 1);
        if (change <= MEAN_TOLERANCE * variance && mismatch <= VARIANCE_TOLERANCE * variance) {
            return DCS_OK;
        }
        const double weight = 1 / (change + mismatch);
        total_weight += weight;
        for (size_t j = 0; j < ep->columns; j++) {
            ep->average[j] += weight / total_weight * (mean[j] - ep->average[j]);
        }
    }
    fall_back(ep, mean);
    return DCS_OK;
}
