/* Adding groups to the support and removing them, with their share of the Gram matrix. */
#ifndef DCS_SOLVER_KERNELS_SUPPORT_H
#define DCS_SOLVER_KERNELS_SUPPORT_H

#include "solver/kernels/cholesky.h"
#include "solver/kernels/dictionary.h"

/* The caller sets the group's θ. */
INLINE void add_group(dcs_dictionary *d, size_t width, dcs_support *s, size_t group)
{
    const size_t at = s->count * width, stride = s->stride;
    const double *atoms = atoms_of(d, width, group);
    s->groups[s->count++] = group;
    s->squares[group] = 0;
    s->has_factor = false;
    for (size_t part = 0; part < width; part++) {
        s->columns[at + part] = atoms + part * d->rows;
    }
    if (width == 1) {
        correlate(1, at, s->columns, d->rows, &atoms, &s->p);
        append_to_inverse_factor(at, s->gram, stride, s->p, d->group_squares[group], s->q);
        return;
    }
    double *const rows[] = {s->gram + at * stride, s->gram + (at + 1) * stride};
    correlate(2, at + 2, s->columns, d->rows, s->columns + at, rows);
    for (size_t i = 0; i < at; i++) {
        s->gram[i * stride + at] = rows[0][i];
        s->gram[i * stride + at + 1] = rows[1][i];
    }
}

/* Gives the place of one group of S to another. */
INLINE void move_group(size_t width, dcs_support *s, size_t from, size_t to)
{
    s->groups[to] = s->groups[from];
    for (size_t part = 0; part < width; part++) {
        s->theta[to * width + part] = s->theta[from * width + part];
        s->columns[to * width + part] = s->columns[from * width + part];
    }
}

/* Takes out the k-th group of S, and updates the residual. */
INLINE void remove_group(const dcs_dictionary *d, size_t width, dcs_support *s, size_t k)
{
    const size_t size = s->count * width, last = --s->count, stride = s->stride;
    s->squares[s->groups[k]] = INFINITY;
    s->has_factor = false;
    for (size_t i = k * width; i < (k + 1) * width; i++) {
        add_multiple(d->rows, s->theta[i], s->columns[i], s->residual);
    }
    if (width == 1) {
        remove_from_inverse_factor(size, s->gram, stride, k, s->p);
        for (size_t i = k; i < last; i++) {
            move_group(1, s, i + 1, i);
        }
    } else if (k < last) {
        move_group(2, s, last, k);
        memcpy(s->gram + 2 * k * stride, s->gram + 2 * last * stride, 2 * stride * sizeof(double));
        for (double *row = s->gram; row < s->gram + size * stride; row += stride) {
            row[2 * k] = row[2 * last];
            row[2 * k + 1] = row[2 * last + 1];
        }
    }
}

/* Lists in s->candidates the groups whose s->squares pass `floor`, or the largest `most` of them,
 * in falling order. Returns how many. */
static size_t list_largest(const dcs_dictionary *d, dcs_support *s, double floor, size_t most)
{
    const double *squares = s->squares;
    size_t count = 0, *list = s->candidates;
    for (size_t first = 0; first < d->groups && most > 0; first += 64) {
        uint64_t passing = 0;
        for (size_t g = first; g < dcs_least(first + 64, d->groups); g += VECTOR) {
            passing |= (uint64_t)bits_of((mask)(load(squares + g) > floor)) << (g - first);
        }
        for (; passing != 0; passing &= passing - 1) {
            const size_t g = first + (size_t)__builtin_ctzll(passing);
            if (squares[g] > floor) {
                size_t at = count < most ? count++ : most - 1;
                for (; at > 0 && squares[list[at - 1]] < squares[g]; at--) {
                    list[at] = list[at - 1];
                }
                list[at] = g;
                floor = count == most ? squares[list[most - 1]] : floor;
            }
        }
    }
    return count;
}

/* Makes S the first `count` of `groups`, which may be its own. */
static void rebuild_support(dcs_dictionary *d, dcs_support *s, const size_t *groups, size_t count)
{
    s->count = 0;
    s->penalty = 0;
    s->has_scan = false;
    for (size_t k = 0; k < count; k++) {
        if (d->width == 1) {
            add_group(d, 1, s, groups[k]);
        } else {
            add_group(d, 2, s, groups[k]);
        }
    }
}

static void set_support(dcs_dictionary *d, dcs_support *s, const double *theta)
{
    for (size_t g = 0; g < d->groups; g += VECTOR) {
        const vector second = d->width == 2 ? load(theta + d->groups + g) : splat(0);
        store(s->squares + g, load(theta + g) * load(theta + g) + second * second);
    }
    const size_t count = list_largest(d, s, 0, dcs_least(s->capacity, d->m));
    rebuild_support(d, s, s->candidates, count);
    for (size_t i = 0; i < s->count * d->width; i++) {
        s->theta[i] = theta[i % d->width * d->groups + s->groups[i / d->width]];
    }
}

/* A group whose columns have become 0 is dropped, since it would make the Gram matrix singular. */
static void carry_support(dcs_dictionary *d, dcs_support *s, double factor)
{
    size_t kept = 0;
    for (size_t k = 0; k < s->count; k++) {
        if (d->group_squares[s->groups[k]] > 0) {
            move_group(d->width, s, k, kept++);
        }
    }
    for (size_t i = 0; i < kept * d->width; i++) {
        s->theta[i] *= factor;
    }
    rebuild_support(d, s, s->groups, kept);
}

#endif
