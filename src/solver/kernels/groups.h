/* Adding groups to the support and taking them out, with their columns and Gram matrix. */
#ifndef DCS_SOLVER_KERNELS_GROUPS_H
#define DCS_SOLVER_KERNELS_GROUPS_H

#include <string.h>

#include "solver/kernels/products.h"

/* Extends the Gram matrix from `known` unknowns to all. */
static void extend_gram(const dcs_dictionary *d, dcs_support *s, size_t known)
{
    const size_t size = s->count * d->width;
    const bool blas = (size - known) * size * d->rows >= DCS_BLAS_ENTRIES;
    if (blas) {
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, (int)(size - known), (int)size,
                    (int)d->m, 1, s->columns + known * d->rows, (int)d->rows, s->columns,
                    (int)d->rows, 0, s->gram + known * s->stride, (int)s->stride);
    }
    for (size_t at = known; at < size; at++) {
        double *row = s->gram + at * s->stride;
        if (!blas) {
            correlate(at + 1, s->columns, d->rows, s->columns + at * d->rows, row);
        }
        for (size_t i = 0; i < at; i++) {
            s->gram[i * s->stride + at] = row[i];
        }
    }
}

/* Appends the first `count` candidates, with coefficients from `values`, one for each column. */
static void admit(const dcs_dictionary *d, dcs_support *s, size_t count, const double *values)
{
    const size_t known = s->count * d->width;
    for (size_t c = 0, at = known; c < count; c++) {
        s->groups[s->count++] = s->candidates[c];
        for (size_t part = 0; part < d->width; part++, at++) {
            const size_t j = part * d->groups + s->candidates[c];
            double *column = s->columns + at * d->rows;
            for (size_t i = 0; i < d->m; i++) {
                column[i] = d->psi[i * d->columns + j];
            }
            memset(column + d->m, 0, (d->rows - d->m) * sizeof *column);
            s->theta[at] = values[j];
        }
    }
    extend_gram(d, s, known);
}

/* Takes out the k-th group, whose place goes to the last one, and updates the residual. */
static void dismiss(const dcs_dictionary *d, dcs_support *s, size_t k)
{
    const size_t size = s->count * d->width, last = --s->count;
    s->groups[k] = s->groups[last];
    s->outside = INFINITY;
    for (size_t part = 0; part < d->width; part++) {
        const size_t to = k * d->width + part, from = last * d->width + part;
        add_multiple(d->rows, s->theta[to], s->columns + to * d->rows, s->residual);
        if (to == from) {
            continue;
        }
        s->theta[to] = s->theta[from];
        memcpy(s->columns + to * d->rows, s->columns + from * d->rows, d->rows * sizeof(double));
        memcpy(s->gram + to * s->stride, s->gram + from * s->stride, size * sizeof(double));
        for (size_t i = 0; i < size; i++) {
            s->gram[i * s->stride + to] = s->gram[i * s->stride + from];
        }
    }
}

/* Lists in s->candidates the groups whose s->squares pass `floor`, or the largest `most` of them,
 * in falling order. Returns how many. */
static size_t shortlist(const dcs_dictionary *d, dcs_support *s, double floor, size_t most)
{
    size_t count = 0;
    for (size_t g = 0; g < d->groups && most > 0; g++) {
        if (!(s->squares[g] > floor)) {
            continue;
        }
        size_t at = count < most ? count++ : most - 1;
        for (; at > 0 && s->squares[s->candidates[at - 1]] < s->squares[g]; at--) {
            s->candidates[at] = s->candidates[at - 1];
        }
        s->candidates[at] = g;
        floor = count == most ? s->squares[s->candidates[most - 1]] : floor;
    }
    return count;
}

static bool seed(const dcs_dictionary *d, dcs_support *s, const double *theta, double cube)
{
    group_squares(d, theta, s->squares);
    const size_t count = shortlist(d, s, 0, dcs_least(s->capacity, d->m));
    s->count = 0;
    s->level = 0;
    s->outside = INFINITY;
    if (dcs_cube(count * d->width) > cube) {
        return false;
    }
    admit(d, s, count, theta);
    return true;
}

#endif
