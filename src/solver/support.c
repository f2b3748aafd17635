#include "solver/support.h"

void dcs_support_fit(dcs_support *support, const dcs_dictionary *dictionary)
{
    /* Some optimum has at most m groups; one more lets a group join before another leaves. */
    support->capacity = dcs_least(dictionary->m + 1, dictionary->groups);
    support->stride = dcs_round_up(support->capacity * dictionary->width, dictionary->padding) +
                      dictionary->padding;
    support->count = dcs_least(support->count, dcs_least(support->capacity, dictionary->m));
}

dcs_code dcs_support_create(dcs_support *support, const dcs_dictionary *dictionary, size_t lanes,
                            dcs_pool *pool, dcs_error *error)
{
    const dcs_dictionary *d = dictionary;
    dcs_support *s = support;
    dcs_support_fit(s, d);
    double **by_unknown[] = {&s->theta, &s->correlations, &s->direction,     &s->p,
                             &s->q,     &s->norms,        &s->factored_theta};
    double **by_row[] = {&s->residual, &s->scanned, &s->psi_p, &s->psi_q};
    for (size_t i = 0; i < sizeof by_unknown / sizeof *by_unknown; i++) {
        *by_unknown[i] = DCS_TAKE(pool, double, s->stride);
    }
    for (size_t i = 0; i < sizeof by_row / sizeof *by_row; i++) {
        *by_row[i] = DCS_TAKE(pool, double, d->rows);
    }
    const size_t square = s->stride * s->stride;
    s->groups = DCS_TAKE(pool, size_t, s->capacity);
    s->columns = DCS_TAKE(pool, const double *, s->stride);
    s->gram = DCS_TAKE(pool, double, square);
    s->factor = DCS_TAKE(pool, double, d->width == 2 ? square : 0);
    s->scaled_factor = DCS_TAKE(pool, double, d->width == 2 ? square : 0);
    s->inverse_pivots = DCS_TAKE(pool, double, 2 * s->stride);
    s->sides = DCS_TAKE(pool, double, 2 * s->stride);
    s->squares = DCS_TAKE(pool, double, d->groups);
    s->candidates = DCS_TAKE(pool, size_t, d->groups);
    s->single_residual = DCS_TAKE(pool, float, d->rows);
    s->single_correlations = DCS_TAKE(pool, float, d->columns + 2 * d->padding);
    const size_t most = dcs_least(s->stride, DCS_MOST_LANE_UNKNOWNS);
    s->lane_y = DCS_TAKE(pool, double, lanes * d->rows);
    s->lane_residual = DCS_TAKE(pool, double, lanes * d->rows);
    s->lane_factor = DCS_TAKE(pool, double, (lanes * most * (most + 2) / 2));
    s->outside_truth = DCS_TAKE(pool, double, d->columns);
    return dcs_pool_check(pool, error);
}
