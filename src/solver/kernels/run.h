/* Solves a run of similar problems, one in each lane. Along a run the support seldom changes, so
 * all lanes share that of the last answer and start from its θ. Their certificates are computed
 * from Ψ itself. The first lane that gets none ends the run, and is left to the active-set method.
 */
#ifndef DCS_SOLVER_KERNELS_RUN_H
#define DCS_SOLVER_KERNELS_RUN_H

#include "solver/kernels/newton_lanes.h"
#include "solver/kernels/screening.h"

enum { MOST_LANE_STEPS = 6 };

/* The lanes before the first whose bit is not set. */
INLINE unsigned leading_lanes(unsigned bits)
{
    return bits & ~(bits + 1);
}

INLINE double lane_of(const lanewise values, size_t lane)
{
    return ((const double *)values)[lane];
}

INLINE void read_lane(size_t lane, lanewise *array, size_t length, double *to)
{
    for (size_t i = 0; i < length; i++) {
        to[i] = lane_of(array[i], lane);
    }
}

/* out[j] = columns[j]·v, for one group's columns. */
INLINE void correlate_lanes(size_t width, size_t rows, const double *columns, lanewise *v,
                            lanewise *out)
{
    lanewise sums[2][2] = {0};
    for (size_t i = 0; i < rows; i += 2) {
        for (size_t j = 0; j < width; j++) {
            EACH_HALF (h) {
                sums[j][0][h] += columns[j * rows + i] * v[i][h];
                sums[j][1][h] += columns[j * rows + i + 1] * v[i + 1][h];
            }
        }
    }
    for (size_t j = 0; j < width; j++) {
        EACH_HALF (h) {
            out[j][h] = sums[j][0][h] + sums[j][1][h];
        }
    }
}

/* From r, sets ‖r‖² and Ψ_Sᵀr. */
INLINE void correlate_lane_residuals(const dcs_dictionary *d, size_t width, const dcs_support *s,
                                     newton_lanes *l)
{
    lanewise squares[2] = {0};
    for (size_t i = 0; i < d->rows; i += 2) {
        EACH_HALF (h) {
            squares[0][h] += l->residual[i][h] * l->residual[i][h];
            squares[1][h] += l->residual[i + 1][h] * l->residual[i + 1][h];
        }
    }
    EACH_HALF (h) {
        l->squares[h] = squares[0][h] + squares[1][h];
    }
    for (size_t j = 0; j < l->size; j += width) {
        correlate_lanes(width, d->rows, s->columns[j], l->residual, l->correlations + j);
    }
}

/* r = y − Ψθ, while all lanes have the support's θ. */
INLINE void find_first_residuals(const dcs_dictionary *d, const dcs_support *s, newton_lanes *l)
{
    combine(1, l->size, s->columns, d->rows, (const double *[]){s->theta}, &s->psi_p);
    for (size_t i = 0; i < d->rows; i++) {
        const double fit = s->psi_p[i];
        EACH_HALF (h) {
            l->residual[i][h] = l->y[i][h] - fit;
        }
    }
}

/* r = y − Ψθ */
INLINE void find_lane_residuals(const dcs_dictionary *d, const dcs_support *s, newton_lanes *l)
{
    for (size_t first = 0; first < d->rows; first += DCS_TILE) {
        tile r;
        for (size_t i = 0; i < DCS_TILE; i++) {
            EACH_HALF (h) {
                r[i][h] = l->y[first + i][h];
            }
        }
        for (size_t j = 0; j < l->size; j++) {
            for (size_t i = 0; i < DCS_TILE; i++) {
                EACH_HALF (h) {
                    r[i][h] -= s->columns[j][first + i] * l->theta[j][h];
                }
            }
        }
        store_tile((double *)l->residual, first, r);
    }
}

/* Gives the lanes their problems, and the support's θ and ℓ. Spare lanes repeat the last problem.
 * Returns those whose y needs no scaling and whose answer is not 0. */
INLINE unsigned start_lanes(const dcs_dictionary *d, const dcs_support *s, const dcs_run *run,
                            newton_lanes *l)
{
    const double *y[LANES];
    for (size_t lane = 0; lane < LANES; lane++) {
        const size_t index = run->indices[dcs_least(lane, run->count - 1)];
        y[lane] = run->batch->y + index * d->m;
        ((double *)l->epsilon)[lane] = run->batch->epsilon[index];
    }
    mask usable[HALVES];
    lanewise sums = {0};
    for (size_t i = 0, m = d->m; i < m; i++) {
        EACH_HALF (h) {
            vector entries = {0};
            UNROLL
            for (size_t lane = 0; lane < VECTOR; lane++) {
                entries[lane] = y[h * VECTOR + lane][i];
            }
            l->y[i][h] = entries;
            sums[h] += entries * entries;
        }
    }
    EACH_HALF (h) {
        const vector squares = sums[h];
        for (size_t i = d->m; i < d->rows; i++) {
            l->y[i][h] = splat(0);
        }
        for (size_t j = 0; j < l->size; j++) {
            l->theta[j][h] = splat(s->theta[j]);
        }
        l->norm[h] = root(squares);
        l->aim[h] = l->epsilon[h] + DCS_MARGIN * l->norm[h];
        l->penalty[h] = splat(s->penalty);
        usable[h] = (mask)(squares >= DCS_LEAST_SQUARES) & (mask)(squares <= DCS_MOST_SQUARES) &
                    (mask)(l->epsilon[h] >= 0) &
                    (mask)(l->norm[h] > l->aim[h] + DCS_MARGIN * l->norm[h]);
    }
    return lane_bits(usable) & ((1U << run->count) - 1);
}

/* The least, over the `live` lanes, of what the last scan must have found for a group to matter. */
INLINE double clear_by_scan(const dcs_dictionary *d, const dcs_support *s, newton_lanes *l,
                            unsigned live)
{
    lanewise beta, cleared;
    correlate_lanes(1, d->rows, s->scanned, l->residual, &beta);
    EACH_HALF (h) {
        const vector moved = root((1 + 1e-8) * l->squares[h] - beta[h] * beta[h]);
        cleared[h] = (l->largest[h] - d->largest_group_norm * moved) / magnitude(beta[h]);
    }
    double least = INFINITY;
    for (size_t lane = 0; live >> lane; lane++) {
        const double value = lane_of(cleared, lane) > 0 ? lane_of(cleared, lane) : 0;
        least = value < least ? value : least;
    }
    return least - scan_error(d);
}

/* Raises each lane's largest correlation to that of all groups, by kernels/screening.h. */
INLINE void screen_lanes(dcs_dictionary *d, size_t width, dcs_support *s, newton_lanes *l,
                         unsigned live)
{
    const size_t few = 2 * d->groups / GROUPS_PER_CANDIDATE;
    size_t count = s->has_scan ? list_uncleared(d, s, clear_by_scan(d, s, l, live), few) : SIZE_MAX;
    if (count > few) {
        const size_t middle = (size_t)__builtin_ctz(~live) / 2;
        read_lane(middle, l->residual, d->rows, s->residual);
        scan(d, s, s->residual, sqrt(lane_of(l->squares, middle)));
        count = list_uncleared(d, s, clear_by_scan(d, s, l, live), d->groups);
    }
    lanewise outside = {0};
    for (size_t c = 0; c < count; c++) {
        lanewise found[2] = {0};
        correlate_lanes(width, d->rows, atoms_of(d, width, s->candidates[c]), l->residual, found);
        EACH_HALF (h) {
            outside[h] = larger(found[0][h] * found[0][h] + found[1][h] * found[1][h], outside[h]);
        }
    }
    EACH_HALF (h) {
        l->largest[h] = larger(root(outside[h]), l->largest[h]);
    }
}

/* Sets the gaps, and returns the lanes that are feasible and within the tolerance. */
INLINE unsigned certify_lanes(const dcs_dictionary *d, const newton_lanes *l, double tolerance,
                              lanewise gap)
{
    mask certified[HALVES];
    EACH_HALF (h) {
        vector sums[DCS_TILE] = {0}, size = splat(0);
        for (size_t first = 0; first < d->rows; first += DCS_TILE) {
            for (size_t i = 0; i < DCS_TILE; i++) {
                sums[i] += l->y[first + i][h] * l->residual[first + i][h];
            }
        }
        const vector yr = (sums[0] + sums[1]) + (sums[2] + sums[3]);
        for (size_t j = 0; j < l->size; j++) {
            size += l->theta[j][h] * l->theta[j][h];
        }
        const vector length = root(l->squares[h]);
        const vector radius =
            l->epsilon[h] + DCS_SLACK * (l->norm[h] + d->norm / (double)d->width * root(size));
        const vector value = yr - (l->epsilon[h] + DCS_BOUND_ROUNDING * l->norm[h]) * length;
        const vector bound = value / (l->largest[h] + d->rounding * length);
        gap[h] = larger(splat(0), (l->objective[h] - bound) / l->objective[h]);
        certified[h] = (mask)(gap[h] <= tolerance) & (mask)(length <= radius);
    }
    return lane_bits(certified);
}

/* ‖x − truth‖² in every lane. The truth's part outside S is the same in all. */
INLINE void find_lane_distances(const dcs_dictionary *d, size_t width, dcs_support *s,
                                const newton_lanes *l, const double *truth, lanewise distance)
{
    double *outside = memcpy(s->outside_truth, truth, d->columns * sizeof *truth);
    const double factor = 1 / d->scale;
    distance[0] = distance[1] = splat(0);
    for (size_t j = 0; j < l->size; j++) {
        const size_t column = j % width * d->groups + s->groups[j / width];
        outside[column] = 0;
        EACH_HALF (h) {
            const vector miss = d->unit[column] * factor * l->theta[j][h] - truth[column];
            distance[h] += miss * miss;
        }
    }
    const double rest = squared_norm(d->columns, outside);
    EACH_HALF (h) {
        distance[h] += rest;
    }
}

/* Returns the leading lanes that have converged on S, and counts the steps that each needed. */
INLINE unsigned iterate_lanes(size_t width, const dcs_support *s, newton_lanes *l, unsigned live,
                              dcs_newton_limits limits, int steps[LANES])
{
    unsigned converged = 0;
    evaluate_lanes(width, l, limits.tolerance);
    for (int step = 0; (live & ~converged) && step < MOST_LANE_STEPS && step < limits.steps;
         step++) {
        for (size_t lane = 0; lane < LANES; lane++) {
            steps[lane] += (int)(~converged >> lane & 1);
        }
        if (width == 1) {
            solve_lanes_by_inverse_factor(s, l);
        } else {
            solve_lanes_by_ldl(s, l);
        }
        live = leading_lanes(live & step_lanes(width, l));
        converged = evaluate_lanes(width, l, limits.tolerance);
    }
    return leading_lanes(live & converged);
}

INLINE size_t solve_run_at_width(dcs_dictionary *d, size_t width, dcs_support *s,
                                 const dcs_run *run, dcs_newton_limits limits)
{
    newton_lanes l; /* too large to clear */
    l.size = s->count * width;
    l.y = (lanewise *)s->lane_y;
    l.residual = (lanewise *)s->lane_residual;
    l.factor = (lane_block *)s->lane_factor;
    unsigned live = leading_lanes(start_lanes(d, s, run, &l));
    if (!live) {
        return 0;
    }
    int steps[LANES] = {0};
    find_first_residuals(d, s, &l);
    correlate_lane_residuals(d, width, s, &l);
    live = iterate_lanes(width, s, &l, live, limits, steps);
    if (!live) {
        return 0;
    }
    lanewise gap, distance;
    find_lane_residuals(d, s, &l);
    correlate_lane_residuals(d, width, s, &l);
    evaluate_lanes(width, &l, limits.tolerance);
    screen_lanes(d, width, s, &l, live);
    const size_t solved =
        (size_t)__builtin_ctz(~(live & certify_lanes(d, &l, limits.tolerance, gap)));
    find_lane_distances(d, width, s, &l, run->truth, distance);
    for (size_t lane = 0; lane < solved; lane++) {
        run->batch->distance[run->indices[lane]] = lane_of(distance, lane);
        run->batch->info[run->indices[lane]] =
            (dcs_bpdn_info){lane_of(l.objective, lane) / d->scale, lane_of(gap, lane), steps[lane],
                            DCS_BPDN_CERTIFIED};
    }
    /* A lane that has converged but is not certified is the better start for its own problem. */
    const size_t last = live >> solved ? solved : solved - 1;
    read_lane(last, l.theta, l.size, s->theta);
    s->penalty = lane_of(l.penalty, last);
    return solved;
}

static size_t solve_run(dcs_dictionary *d, dcs_support *s, const dcs_run *run,
                        dcs_newton_limits limits)
{
    return d->width == 1 ? solve_run_at_width(d, 1, s, run, limits)
                         : solve_run_at_width(d, 2, s, run, limits);
}

#endif
