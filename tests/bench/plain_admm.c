/* The compiled baseline: ADMM for BPDN as one would first write it, one problem at a time on dgemv,
 * with a fixed threshold and a duality gap to stop on.
 *
 * Ψ = U·diag(s)·Q is m × n and of full row rank, and columns 2g and 2g + 1 make group g. */
#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "base/pool.h"

enum { MOST_ITERATIONS = 100000, CHECK_EVERY = 4 };
static const double RELAXATION = 1.7, TOLERANCE = 1e-6;

typedef struct {
    int m, n;
    double *left, *s, *q; /* `left` is Uᵀ */
    double *b, *w;        /* m long */
    double *z, *u, *back; /* n long */
    double mu;
} plain;

static int factor(plain *p, const double *psi)
{
    const int m = p->m, n = p->n;
    cblas_dsyrk(CblasColMajor, CblasLower, CblasTrans, m, n, 1, psi, n, 0, p->left, m);
    const int outcome = LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', m, p->left, m, p->s);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, m, n, m, 1, p->left, m, psi, n, 0, p->q,
                n);
    for (int i = 0; i < m; i++) {
        p->s[i] = sqrt(p->s[i]);
        cblas_dscal(n, 1 / p->s[i], p->q + (size_t)i * n, 1);
    }
    return outcome;
}

/* Moves x to the nearest feasible point, which is x − back for back = Qᵀw. */
static void project(plain *p, double epsilon, double *x)
{
    cblas_dgemv(CblasRowMajor, CblasNoTrans, p->m, p->n, 1, p->q, p->n, x, 1, 0, p->w, 1);
    for (int i = 0; i < p->m; i++) {
        p->w[i] = p->s[i] * p->w[i] - p->b[i];
    }
    double excess = 0;
    do {
        double squares = 0, slope = 0;
        for (int i = 0; i < p->m; i++) {
            const double s2 = p->s[i] * p->s[i], damping = 1 / (1 + p->mu * s2);
            squares += pow(p->w[i] * damping, 2);
            slope += pow(p->w[i] * damping, 2) * s2 * damping;
        }
        excess = sqrt(squares) / epsilon - 1;
        p->mu = fmax(p->mu + excess * squares / slope, 0);
    } while (fabs(excess) > 1e-6 && p->mu + fmax(excess, 0) > 0);
    for (int i = 0; i < p->m; i++) {
        p->w[i] *= p->mu * p->s[i] / (1 + p->mu * p->s[i] * p->s[i]);
    }
    cblas_dgemv(CblasRowMajor, CblasTrans, p->m, p->n, 1, p->q, p->n, p->w, 1, 0, p->back, 1);
    cblas_daxpy(p->n, -1, p->back, 1, x, 1);
}

static double relative_gap(const plain *p, double epsilon, const double *x)
{
    double objective = 0, largest = 0, along = 0, squares = 0;
    for (int j = 0; j < p->n; j += 2) {
        const double square = p->back[j] * p->back[j] + p->back[j + 1] * p->back[j + 1];
        largest = square > largest ? square : largest;
        objective += sqrt(x[j] * x[j] + x[j + 1] * x[j + 1]);
    }
    for (int i = 0; i < p->m; i++) {
        const double dual = -p->w[i] / p->s[i];
        along += p->b[i] * dual;
        squares += dual * dual;
    }
    return 1 - (along - epsilon * sqrt(squares)) / (sqrt(largest) * objective);
}

static void shrink(plain *p, double threshold, const double *x)
{
    for (int j = 0; j < p->n; j++) {
        p->u[j] += RELAXATION * x[j] + (1 - RELAXATION) * p->z[j];
    }
    for (int j = 0; j < p->n; j += 2) {
        const double size = sqrt(p->u[j] * p->u[j] + p->u[j + 1] * p->u[j + 1]);
        const double kept = size > threshold ? 1 - threshold / size : 0;
        for (int k = j; k < j + 2; k++) {
            p->z[k] = kept * p->u[k];
            p->u[k] -= p->z[k];
        }
    }
}

static void solve(plain *p, const double *y, double epsilon, double *x)
{
    const double norm = cblas_dnrm2(p->m, y, 1);
    memset(x, 0, p->n * sizeof *x);
    memset(p->z, 0, p->n * sizeof *x);
    memset(p->u, 0, p->n * sizeof *x);
    p->mu = 0;
    cblas_dgemv(CblasRowMajor, CblasNoTrans, p->m, p->m, 1, p->left, p->m, y, 1, 0, p->b, 1);
    for (int iteration = 1; norm > epsilon && iteration <= MOST_ITERATIONS; iteration++) {
        for (int j = 0; j < p->n; j++) {
            x[j] = p->z[j] - p->u[j];
        }
        project(p, epsilon, x);
        if (iteration % CHECK_EVERY == 0 && relative_gap(p, epsilon, x) <= TOLERANCE) {
            return;
        }
        shrink(p, norm / sqrt(p->n), x);
    }
}

/* Solves for `count` rows of y, into rows of theta. Returns 0 on success. */
__attribute__((visibility("default"))) int plain_admm(int m, int n, int count, const double *psi,
                                                      const double *y, const double *epsilon,
                                                      double *theta);

int plain_admm(int m, int n, int count, const double *psi, const double *y, const double *epsilon,
               double *theta)
{
    dcs_pool pool = {0};
    const size_t rows = m, columns = n;
    plain p = {.m = m,
               .n = n,
               .left = DCS_TAKE(&pool, double, (rows * rows)),
               .s = DCS_TAKE(&pool, double, rows),
               .q = DCS_TAKE(&pool, double, (rows * columns)),
               .b = DCS_TAKE(&pool, double, rows),
               .w = DCS_TAKE(&pool, double, rows),
               .z = DCS_TAKE(&pool, double, columns),
               .u = DCS_TAKE(&pool, double, columns),
               .back = DCS_TAKE(&pool, double, columns)};
    const int failed = dcs_pool_check(&pool, NULL) != DCS_OK || factor(&p, psi) != 0;
    for (int c = 0; c < count && !failed; c++) {
        solve(&p, y + c * rows, epsilon[c], theta + c * columns);
    }
    dcs_pool_release(&pool);
    return failed;
}
