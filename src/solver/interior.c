/* The problem as a cone program, with a cone (t_g, θ_g) for each group and one, (t, e), for the
 * ball of radius ρ and singular values σ:
 *
 *     minimise Σ t_g  subject to  Qθ + ρ·e/σ = b/σ  and  t = 1,  or  Cx = f  for short.
 *
 * Its dual has the multipliers (ν, η) and the slack s = (1, −Q_gᵀν) and (−η, −ρ·ν/σ). Steps are
 * Mehrotra's predictor and corrector under Nesterov–Todd scaling. */
#include "solver/interior.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

#include "solver/cone.h"

/* The share of the way to the boundary that a step goes. */
static const double STEP_FRACTION = 0.98;

enum { MOST_REFINEMENTS = 16 };

dcs_code dcs_interior_create(dcs_interior *interior, const dcs_ball *ball, dcs_pool *pool,
                             dcs_error *error)
{
    const dcs_dictionary *d = ball->dictionary;
    const size_t order = dcs_svd_capacity(d) + 1, length = d->groups + d->columns + order;
    dcs_interior *it = interior;
    *it = (dcs_interior){.ball = ball, .cones = d->groups + 1};
    double **in_cones[] = {&it->x,  &it->s,        &it->w,     &it->v,         &it->dx,
                           &it->ds, &it->centring, &it->spare, &it->slack_step};
    for (size_t i = 0; i < sizeof in_cones / sizeof *in_cones; i++) {
        *in_cones[i] = DCS_TAKE(pool, double, length);
    }
    it->flat = DCS_TAKE(pool, double, d->columns);
    it->nu = DCS_TAKE(pool, double, order);
    it->step = DCS_TAKE(pool, double, order);
    it->part = DCS_TAKE(pool, double, order);
    it->normal = DCS_TAKE(pool, double, (order * order));
    it->scaled = ball->svd->copy; /* which is free once the SVD is done */
    return dcs_pool_check(pool, error);
}

/* Where a cone begins. The ball's is the last. */
static size_t start_of(const dcs_interior *it, size_t cone)
{
    return cone * (it->ball->dictionary->width + 1);
}

static size_t size_of(const dcs_interior *it, size_t cone)
{
    return 1 + (cone + 1 < it->cones ? it->ball->dictionary->width : it->ball->svd->rank);
}

/* C's entry for e_i. */
static double slack_coefficient(const dcs_interior *it, size_t i)
{
    return it->ball->radius / it->ball->svd->s[i];
}

static void gather_theta(const dcs_interior *it, const double *x, double *theta)
{
    const dcs_dictionary *d = it->ball->dictionary;
    for (size_t g = 0; g < d->groups; g++) {
        for (size_t part = 0; part < d->width; part++) {
            theta[part * d->groups + g] = x[start_of(it, g) + 1 + part];
        }
    }
}

/* out = f − Cx */
static void find_primal_residual(dcs_interior *it, const double *x, double *out)
{
    const dcs_svd *svd = it->ball->svd;
    const int columns = (int)it->ball->dictionary->columns;
    const double *last = x + start_of(it, it->cones - 1);
    for (size_t i = 0; i < svd->rank; i++) {
        out[i] = it->ball->centre[i] / svd->s[i] - slack_coefficient(it, i) * last[1 + i];
    }
    out[svd->rank] = 1 - last[0];
    gather_theta(it, x, it->flat);
    cblas_dgemv(CblasRowMajor, CblasNoTrans, (int)svd->rank, columns, -1, svd->q, columns, it->flat,
                1, 1, out, 1);
}

/* out = Δs = −Cᵀ·step */
static void find_slack_step(dcs_interior *it, const double *step, double *out)
{
    const dcs_dictionary *d = it->ball->dictionary;
    const dcs_svd *svd = it->ball->svd;
    memset(it->flat, 0, d->columns * sizeof *it->flat);
    cblas_dgemv(CblasRowMajor, CblasTrans, (int)svd->rank, (int)d->columns, -1, svd->q,
                (int)d->columns, step, 1, 1, it->flat, 1);
    for (size_t g = 0; g < d->groups; g++) {
        *out++ = 0;
        for (size_t part = 0; part < d->width; part++) {
            *out++ = it->flat[part * d->groups + g];
        }
    }
    *out++ = -step[svd->rank];
    for (size_t i = 0; i < svd->rank; i++) {
        *out++ = -slack_coefficient(it, i) * step[i];
    }
}

/* out = W·in */
static void scale(const dcs_interior *it, const double *in, double *out)
{
    for (size_t cone = 0; cone < it->cones; cone++) {
        const size_t at = start_of(it, cone);
        dcs_cone_scale(size_of(it, cone), it->w + at, in + at, out + at);
    }
}

/* Multiplies each group's columns of Q by the root of its block of W², which is n²·I + 2w₁w₁ᵀ. */
static void scale_columns(dcs_interior *it)
{
    const dcs_dictionary *d = it->ball->dictionary;
    const dcs_svd *svd = it->ball->svd;
    for (size_t g = 0; g < d->groups; g++) {
        const double *w = it->w + start_of(it, g), n = dcs_cone_norm(d->width + 1, w);
        it->spare[2 * g] = n;
        it->spare[2 * g + 1] = 2 / (n + sqrt(2 * w[0] * w[0] - n * n));
    }
    for (size_t row = 0; row < svd->rank * d->columns; row += d->columns) {
        for (size_t g = 0; g < d->groups; g++) {
            const double *tail = it->w + start_of(it, g) + 1;
            double along = 0;
            for (size_t part = 0; part < d->width; part++) {
                along += svd->q[row + part * d->groups + g] * tail[part];
            }
            for (size_t part = 0; part < d->width; part++) {
                const size_t at = row + part * d->groups + g;
                it->scaled[at] =
                    it->spare[2 * g] * svd->q[at] + it->spare[2 * g + 1] * along * tail[part];
            }
        }
    }
}

/* The Cholesky factor of CW²Cᵀ, with its diagonal raised by the share `regularisation`. */
static bool factor_normal_matrix(dcs_interior *it, double regularisation)
{
    const size_t rank = it->ball->svd->rank, order = rank + 1;
    const int columns = (int)it->ball->dictionary->columns;
    const double *w = it->w + start_of(it, it->cones - 1), n = dcs_cone_norm(order, w);
    for (size_t j = 0; j < rank; j++) {
        double *column = it->normal + j * order;
        for (size_t i = j; i < rank; i++) {
            column[i] = slack_coefficient(it, i) * slack_coefficient(it, j) *
                        (2 * w[1 + i] * w[1 + j] + (i == j) * n * n);
        }
        column[rank] = slack_coefficient(it, j) * 2 * w[0] * w[1 + j];
    }
    it->normal[order * order - 1] = 2 * w[0] * w[0] - n * n;
    cblas_dsyrk(CblasColMajor, CblasLower, CblasTrans, (int)rank, columns, 1, it->scaled, columns,
                1, it->normal, (int)order);
    for (size_t i = 0; i < order; i++) {
        it->normal[i * (order + 1)] *= 1 + regularisation;
    }
    return LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', (int)order, it->normal, (int)order) == 0;
}

/* Sets `part` to f − C(x + Δx), and returns its norm. */
static double measure_primal_residual(dcs_interior *it)
{
    scale(it, it->dx, it->spare);
    cblas_daxpy((int)it->length, 1, it->x, 1, it->spare, 1);
    find_primal_residual(it, it->spare, it->part);
    return cblas_dnrm2((int)it->ball->svd->rank + 1, it->part, 1);
}

/* Moves the direction by what removes the residual in `part`. Spoils `centring`. */
static void refine_direction(dcs_interior *it)
{
    const int order = (int)it->ball->svd->rank + 1, length = (int)it->length;
    cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, order, it->normal, order,
                it->part, 1);
    cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, order, it->normal, order,
                it->part, 1);
    find_slack_step(it, it->part, it->spare);
    scale(it, it->spare, it->centring);
    cblas_daxpy(order, 1, it->part, 1, it->step, 1);
    cblas_daxpy(length, 1, it->spare, 1, it->slack_step, 1);
    cblas_daxpy(length, 1, it->centring, 1, it->ds, 1);
    cblas_daxpy(length, -1, it->centring, 1, it->dx, 1);
}

/* Solves C(x + Δx) = f, Δs = −Cᵀ·step and W⁻¹Δx + WΔs = centring. Near the optimum the normal
 * matrix is so ill-conditioned that one pass leaves x infeasible by 1e-9; more passes refine it.
 * Returns the longest step, up to `most`, that keeps x and s in their cones. */
static double find_direction(dcs_interior *it, int passes, double most)
{
    memcpy(it->dx, it->centring, it->length * sizeof *it->dx);
    memset(it->ds, 0, it->length * sizeof *it->ds);
    memset(it->slack_step, 0, it->length * sizeof *it->slack_step);
    memset(it->step, 0, (it->ball->svd->rank + 1) * sizeof *it->step);
    double before = INFINITY;
    for (int pass = 0; pass < passes; pass++) {
        const double residual = measure_primal_residual(it);
        if (pass > 0 && !(residual < before)) {
            break;
        }
        before = residual;
        refine_direction(it);
    }
    double inverse_step = 1 / most;
    for (size_t cone = 0; cone < it->cones; cone++) {
        const size_t at = start_of(it, cone), size = size_of(it, cone);
        inverse_step = fmax(inverse_step, dcs_cone_inverse_step(size, it->v + at, it->dx + at));
        inverse_step = fmax(inverse_step, dcs_cone_inverse_step(size, it->v + at, it->ds + at));
    }
    return 1 / inverse_step;
}

static double complementarity(const dcs_interior *it)
{
    return cblas_ddot((int)it->length, it->x, 1, it->s, 1);
}

void dcs_interior_start(dcs_interior *interior, double objective)
{
    dcs_interior *it = interior;
    const size_t rank = it->ball->svd->rank, last = start_of(it, it->cones - 1);
    const double length = cblas_dnrm2((int)rank, it->ball->centre, 1);
    const double size = objective * length / (length - it->ball->radius); /* about bᵀλ */
    it->length = last + rank + 1;
    memset(it->x, 0, it->length * sizeof *it->x);
    memset(it->s, 0, it->length * sizeof *it->s);
    memset(it->nu, 0, (rank + 1) * sizeof *it->nu);
    for (size_t cone = 0; cone + 1 < it->cones; cone++) {
        it->x[start_of(it, cone)] = size;
        it->s[start_of(it, cone)] = 1;
    }
    it->x[last] = 1;
    it->s[last] = size;
}

bool dcs_interior_step(dcs_interior *interior, double *theta)
{
    dcs_interior *it = interior;
    for (size_t cone = 0; cone < it->cones; cone++) {
        const size_t at = start_of(it, cone);
        dcs_cone_scaling(size_of(it, cone), it->x + at, it->s + at, it->w + at);
    }
    scale(it, it->s, it->v);
    scale_columns(it);
    if (!factor_normal_matrix(it, 1e-15) && !factor_normal_matrix(it, 1e-12)) {
        return false;
    }
    for (size_t i = 0; i < it->length; i++) {
        it->centring[i] = -it->v[i];
    }
    const double target =
        pow(1 - find_direction(it, 1, 1), 3) * complementarity(it) / (double)it->cones;
    for (size_t cone = 0; cone < it->cones; cone++) {
        const size_t at = start_of(it, cone);
        dcs_cone_correct(size_of(it, cone), it->v + at, target, it->dx + at, it->ds + at,
                         it->centring + at);
    }
    cblas_daxpy((int)it->length, -1, it->v, 1, it->centring, 1);
    const double length = STEP_FRACTION * find_direction(it, MOST_REFINEMENTS, 1 / STEP_FRACTION);
    cblas_daxpy((int)it->length, length, it->slack_step, 1, it->s, 1);
    cblas_daxpy((int)it->ball->svd->rank + 1, length, it->step, 1, it->nu, 1);
    scale(it, it->dx, it->spare);
    cblas_daxpy((int)it->length, length, it->spare, 1, it->x, 1);
    const double gap = complementarity(it);
    if (!(gap > 0 && gap < INFINITY)) {
        return false;
    }
    gather_theta(it, it->x, theta);
    return true;
}
