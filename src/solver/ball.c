#include "solver/ball.h"

#include <cblas.h>
#include <string.h>

enum { MOST_PROJECTIONS = 4, MOST_ROOT_STEPS = 100 };

dcs_code dcs_ball_create(dcs_ball *ball, const dcs_dictionary *dictionary, const dcs_svd *svd,
                         dcs_pool *pool, dcs_error *error)
{
    *ball = (dcs_ball){.dictionary = dictionary, .svd = svd};
    ball->centre = DCS_TAKE(pool, double, dictionary->rows);
    ball->outside = DCS_TAKE(pool, double, dictionary->rows);
    ball->residual = DCS_TAKE(pool, double, dictionary->rows);
    ball->rotated = DCS_TAKE(pool, double, dictionary->rows);
    ball->correlations = DCS_TAKE(pool, double, dictionary->columns);
    return dcs_pool_check(pool, error);
}

static double norm(size_t count, const double *values)
{
    return sqrt(cblas_ddot((int)count, values, 1, values, 1));
}

/* out = Uᵀv */
static void rotate(const dcs_ball *ball, const double *v, double *out)
{
    const int m = (int)ball->dictionary->m;
    memset(out, 0, ball->svd->rows * sizeof *out);
    cblas_dgemv(CblasRowMajor, CblasNoTrans, (int)ball->svd->rank, m, 1, ball->svd->left,
                (int)ball->dictionary->rows, v, 1, 1, out, 1);
}

/* out += factor·Uv */
static void add_rotated_back(const dcs_ball *ball, double factor, const double *v, double *out)
{
    const int m = (int)ball->dictionary->m;
    cblas_dgemv(CblasRowMajor, CblasTrans, (int)ball->svd->rank, m, factor, ball->svd->left,
                (int)ball->dictionary->rows, v, 1, 1, out, 1);
}

/* ‖Ψ⁺y‖, which sets the size of the rounding in the part of y outside the range. */
static double least_squares_size(const dcs_ball *ball)
{
    double squares = 0;
    for (size_t i = 0; i < ball->svd->rank; i++) {
        squares += pow(ball->centre[i] / ball->svd->s[i], 2);
    }
    return sqrt(squares / (double)ball->dictionary->width);
}

bool dcs_ball_set(dcs_ball *ball, const dcs_problem *problem)
{
    const size_t m = ball->dictionary->m;
    rotate(ball, problem->y, ball->centre);
    if (ball->svd->rank == m) {
        memset(ball->outside, 0, m * sizeof *ball->outside);
        ball->radius = dcs_aim(problem);
        return true;
    }
    memcpy(ball->outside, problem->y, m * sizeof *problem->y);
    add_rotated_back(ball, -1, ball->centre, ball->outside);
    rotate(ball, ball->outside, ball->rotated); /* again, in case most of y has cancelled */
    add_rotated_back(ball, -1, ball->rotated, ball->outside);
    const double distance = norm(m, ball->outside);
    const double spare = fmax(problem->epsilon - distance, 0) + problem->margin;
    ball->radius = sqrt(spare * (spare + 2 * distance));
    return distance <= dcs_feasible_radius(ball->dictionary, problem, least_squares_size(ball) / 2);
}

/* The μ ≥ 0 at which ‖d/(1 + μs²)‖ = radius. The reciprocal of that norm is concave in μ, so
 * Newton's method climbs to the root from 0 without passing it. */
static double multiplier(const dcs_ball *ball, const double *d)
{
    double mu = 0;
    for (int step = 0; step < MOST_ROOT_STEPS; step++) {
        double squares = 0, slope = 0;
        for (size_t i = 0; i < ball->svd->rank; i++) {
            const double s2 = ball->svd->s[i] * ball->svd->s[i], damping = 1 / (1 + mu * s2);
            const double square = d[i] * damping * d[i] * damping;
            squares += square;
            slope += square * s2 * damping;
        }
        const double excess = sqrt(squares) / ball->radius - 1;
        if (!(excess > 1e-15)) {
            break;
        }
        mu += excess * squares / slope;
    }
    return mu;
}

/* Sets ball->residual = y − Ψθ, and says whether it is short enough. */
static bool is_feasible(dcs_ball *ball, const dcs_problem *problem, const double *theta)
{
    const dcs_dictionary *d = ball->dictionary;
    memcpy(ball->residual, problem->y, d->m * sizeof *problem->y);
    cblas_dgemv(CblasRowMajor, CblasNoTrans, (int)d->m, (int)d->columns, -1, d->psi,
                (int)d->columns, theta, 1, 1, ball->residual, 1);
    const double size = norm(d->columns, theta) / (double)d->width; /* at most ‖x‖ */
    return norm(d->m, ball->residual) <= dcs_feasible_radius(d, problem, size);
}

/* Moves θ, whose residual is known, to the nearest point of the ball. */
static void project(dcs_ball *ball, double *theta)
{
    const dcs_svd *svd = ball->svd;
    const int columns = (int)ball->dictionary->columns;
    rotate(ball, ball->residual, ball->rotated);
    const double mu = multiplier(ball, ball->rotated);
    for (size_t i = 0; i < svd->rank; i++) {
        ball->rotated[i] *= mu * svd->s[i] / (1 + mu * svd->s[i] * svd->s[i]);
    }
    cblas_dgemv(CblasRowMajor, CblasTrans, (int)svd->rank, columns, 1, svd->q, columns,
                ball->rotated, 1, 1, theta, 1);
}

static double group_norm(const dcs_dictionary *d, const double *values, size_t group)
{
    const double second = d->width == 2 ? values[d->groups + group] : 0;
    return sqrt(values[group] * values[group] + second * second);
}

/* Sets λ from ν and returns its bound. At the optimum λ is parallel to the residual, which fixes
 * its part outside the range. */
static double dual_bound(dcs_ball *ball, const dcs_problem *problem, const double *nu, double *dual)
{
    const dcs_dictionary *d = ball->dictionary;
    for (size_t i = 0; i < ball->svd->rank; i++) {
        ball->rotated[i] = nu[i] / ball->svd->s[i];
    }
    const double stretch = norm(ball->svd->rank, ball->rotated) / ball->radius;
    for (size_t i = 0; i < d->m; i++) {
        dual[i] = stretch * ball->outside[i];
    }
    add_rotated_back(ball, 1, ball->rotated, dual);
    memset(ball->correlations, 0, d->columns * sizeof *ball->correlations);
    cblas_dgemv(CblasRowMajor, CblasTrans, (int)d->m, (int)d->columns, 1, d->psi, (int)d->columns,
                dual, 1, 1, ball->correlations, 1);
    double largest = 0;
    for (size_t g = 0; g < d->groups; g++) {
        const double correlation = group_norm(d, ball->correlations, g);
        largest = correlation > largest ? correlation : largest;
    }
    largest += d->rounding * norm(d->m, dual);
    for (size_t i = 0; i < d->m; i++) {
        dual[i] = largest > 0 ? dual[i] / largest : 0;
    }
    return cblas_ddot((int)d->m, problem->y, 1, dual, 1) -
           dcs_bound_epsilon(problem) * norm(d->m, dual);
}

void dcs_ball_certify(dcs_ball *ball, const dcs_problem *problem, const double *nu,
                      double tolerance, dcs_answer *answer)
{
    bool feasible = is_feasible(ball, problem, answer->theta);
    for (int pass = 0; pass < MOST_PROJECTIONS && !feasible; pass++) {
        project(ball, answer->theta); /* later passes take out the rounding of the first */
        feasible = is_feasible(ball, problem, answer->theta);
    }
    dcs_bpdn_info *info = &answer->info;
    info->objective = 0;
    for (size_t g = 0; g < ball->dictionary->groups; g++) {
        info->objective += group_norm(ball->dictionary, answer->theta, g);
    }
    info->gap = dcs_relative_gap(info->objective, dual_bound(ball, problem, nu, answer->dual));
    info->status = feasible && info->gap <= tolerance ? DCS_BPDN_CERTIFIED : DCS_BPDN_UNCONVERGED;
}
