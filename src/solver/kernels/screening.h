/* Finds the groups outside S that break the dual's constraint ‖Ψ_gᵀr‖ ≤ ℓ, without computing all of
 * Ψᵀr in double precision. A scan computes it in single precision, for r₀ = r/‖r‖. For that
 * residual and any later one, with β = r₀ᵀr,
 *
 *     ‖Ψ_gᵀr‖ ≤ |β|·(what the scan found + its rounding error) + ‖Ψ_g‖·‖r − βr₀‖.
 *
 * This is a safe rule: it clears most groups for certain, and only the rest are computed exactly.
 */
#ifndef DCS_SOLVER_KERNELS_SCREENING_H
#define DCS_SOLVER_KERNELS_SCREENING_H

#include "solver/kernels/support.h"

/* A new scan is quicker than computing more than one group in so many. */
enum { GROUPS_PER_CANDIDATE = 12 };

/* A group is not listed while its correlation is under this share of the worst one's. */
static const double LEAST_SHARE = 0.6;

/* A bound on the rounding error of a scan: half an ulp for each term, and for each factor. */
INLINE double scan_error(const dcs_dictionary *d)
{
    return (double)(int64_t)(d->rows + 4) * FLT_EPSILON * d->largest_group_norm;
}

/* Ψᵀr in single precision. A row's last register may reach into the next row. */
INLINE void correlate_in_single(const dcs_dictionary *d, const float *restrict r,
                                float *restrict out)
{
    const size_t columns = d->columns, rows = d->rows;
    for (size_t i = 0; i < rows; i += DCS_TILE) {
        const float *tile_rows = d->single + i * columns;
        for (size_t j = 0; j < columns; j += 2 * VECTOR) {
            wide_floats sum = r[i] * *(const wide_floats *)(tile_rows + j);
            for (size_t k = 1; k < DCS_TILE; k++) {
                sum += r[i + k] * *(const wide_floats *)(tile_rows + k * columns + j);
            }
            *(wide_floats *)(out + j) = i == 0 ? sum : sum + *(wide_floats *)(out + j);
        }
    }
}

/* Scans a residual of norm `length`. Returns the largest ‖Ψ_gᵀr₀‖ outside S. */
static double scan(const dcs_dictionary *d, dcs_support *s, const double *residual, double length)
{
    const size_t groups = d->groups;
    const float *correlations = s->single_correlations;
    double *squares = s->squares;
    for (size_t i = 0; i < d->rows; i += VECTOR) {
        const vector unit = load(residual + i) * (1 / length);
        store(s->scanned + i, unit);
        store_floats(s->single_residual + i, unit);
    }
    correlate_in_single(d, s->single_residual, s->single_correlations);
    for (size_t g = 0; g < groups; g += VECTOR) {
        const vector first = load_floats(correlations + g);
        const vector second = d->width == 2 ? load_floats(correlations + groups + g) : splat(0);
        store(squares + g, first * first + second * second);
    }
    for (size_t k = 0; k < s->count; k++) {
        squares[s->groups[k]] = 0;
    }
    s->has_scan = true;
    return sqrt(largest_magnitude(groups, squares));
}

INLINE bool is_active(const dcs_support *s, size_t group)
{
    for (size_t k = 0; k < s->count; k++) {
        if (s->groups[k] == group) {
            return true;
        }
    }
    return false;
}

/* Lists in s->candidates the groups outside S for which the scan found more than `cleared`, or NaN,
 * but stops at one more than `most`. Returns how many. */
INLINE size_t list_uncleared(const dcs_dictionary *d, dcs_support *s, double cleared, size_t most)
{
    const double floor = cleared > 0 ? cleared * cleared : -1;
    size_t count = 0;
    for (size_t first = 0; first < d->groups; first += 64) {
        uint64_t passing = 0;
        for (size_t g = first; g < dcs_least(first + 64, d->groups); g += VECTOR) {
            passing |= (uint64_t)bits_of(~(mask)(load(s->squares + g) <= floor)) << (g - first);
        }
        for (; passing != 0; passing &= passing - 1) {
            const size_t g = first + (size_t)__builtin_ctzll(passing);
            s->candidates[count] = g;
            count += floor >= 0 || !is_active(s, g);
            if (count > most) {
                return count;
            }
        }
    }
    return count;
}

/* Sets Ψ_gᵀr, and returns its squared norm. */
INLINE double correlate_group(dcs_dictionary *d, size_t width, size_t group, const double *residual,
                              double correlations[2])
{
    const double *atoms = atoms_of(d, width, group);
    correlations[0] = dot(d->rows, atoms, residual);
    correlations[1] = width == 2 ? dot(d->rows, atoms + d->rows, residual) : 0;
    return correlations[0] * correlations[0] + correlations[1] * correlations[1];
}

typedef struct {
    size_t count;   /* of the groups in s->candidates, the worst first */
    double largest; /* at least the limit, and at least ‖Ψ_gᵀr‖ for every group outside S */
} violators;

/* Those of `count` candidates that pass the limit. */
INLINE violators check_exactly(dcs_dictionary *d, size_t width, dcs_support *s, size_t count,
                               double limit)
{
    size_t kept = 0, *list = s->candidates;
    double largest = limit * limit, correlations[2];
    for (size_t c = 0; c < count; c++) {
        const size_t group = list[c];
        const double square = correlate_group(d, width, group, s->residual, correlations);
        if (square > largest) {
            largest = square;
            list[kept++] = list[0];
            list[0] = group;
        } else if (square > limit * limit) {
            list[kept++] = group;
        }
    }
    return (violators){kept, kept > 0 ? sqrt(largest) : limit};
}

/* The groups with ‖Ψ_gᵀr‖ over `limit`, or the worst `most` of them, for r of norm `length`. */
INLINE violators find_violators(dcs_dictionary *d, size_t width, dcs_support *s, double length,
                                double limit, size_t most)
{
    const double error = scan_error(d);
    if (s->has_scan) {
        const double beta = fabs(dot(d->rows, s->residual, s->scanned));
        const double moved = sqrt((1 + 1e-8) * length * length - beta * beta);
        const double cleared = (limit - d->largest_group_norm * moved) / beta - error;
        const size_t few = d->groups / GROUPS_PER_CANDIDATE;
        const size_t count = cleared > 0 ? list_uncleared(d, s, cleared, few) : SIZE_MAX;
        if (count <= few) {
            return check_exactly(d, width, s, count, limit);
        }
    }
    const double largest = scan(d, s, s->residual, length), sure = limit / length + error;
    if (largest > sure) {
        const double floor = sure > LEAST_SHARE * largest ? sure : LEAST_SHARE * largest;
        return (violators){list_largest(d, s, floor * floor, most), (largest + error) * length};
    }
    const double cleared = limit / length - error;
    const size_t count = largest <= cleared ? 0 : list_uncleared(d, s, cleared, d->groups);
    return check_exactly(d, width, s, count, limit);
}

#endif
