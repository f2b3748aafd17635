#include "solver/support.h"

void dcs_support_fit(dcs_support *support, const dcs_dictionary *dictionary)
{
    /* Some optimum has at most m groups; one more lets a group join before another leaves. */
    support->capacity = dcs_least(dictionary->m + 1, dictionary->groups);
    support->stride = dcs_round_up(support->capacity * dictionary->width, dictionary->padding);
    support->count = 0;
}

dcs_code dcs_support_create(dcs_support *support, const dcs_dictionary *dictionary, size_t padding,
                            dcs_pool *pool, dcs_error *error)
{
    const dcs_dictionary *d = dictionary;
    dcs_support *s = support;
    dcs_support_fit(s, d);
    const size_t size = s->stride;
    s->groups = DCS_TAKE(pool, size_t, s->capacity);
    s->candidates = DCS_TAKE(pool, size_t, s->capacity);
    s->columns = DCS_TAKE(pool, double, size * d->rows);
    s->gram = DCS_TAKE(pool, double, (size * size));
    s->system = DCS_TAKE(pool, double, (size + padding) * size);
    s->residual = DCS_TAKE(pool, double, d->rows);
    s->scanned = DCS_TAKE(pool, double, d->rows);
    s->psi_p = DCS_TAKE(pool, double, d->rows);
    s->psi_q = DCS_TAKE(pool, double, d->rows);
    s->theta = DCS_TAKE(pool, double, size);
    s->slope = DCS_TAKE(pool, double, size);
    s->direction = DCS_TAKE(pool, double, size);
    s->size = DCS_TAKE(pool, double, size);
    s->p = DCS_TAKE(pool, double, size);
    s->q = DCS_TAKE(pool, double, size);
    s->correlations = DCS_TAKE(pool, double, d->columns);
    s->squares = DCS_TAKE(pool, double, d->groups);
    return dcs_pool_check(pool, error);
}
