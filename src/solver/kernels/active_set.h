/* The active-set method: Newton steps on the support, which groups join when they break the dual's
 * constraint and leave when they vanish, until there is a certificate. From θ = 0 it follows the
 * lasso's path down in ℓ, in long steps that each cross many of its kinks. It is not sure to get
 * there, and the caller has other ways when it does not. */
#ifndef DCS_SOLVER_KERNELS_ACTIVE_SET_H
#define DCS_SOLVER_KERNELS_ACTIVE_SET_H

#include "solver/kernels/newton.h"
#include "solver/kernels/screening.h"

/* A support that has shown no sign of being wrong gets this many steps before it is checked. */
enum { UNCHECKED_STEPS = 3 };

/* The first steps overshoot by this factor, while the support is no more than half full. */
static const double OVERSHOOT = 4;
enum { OVERSHOOTING_STEPS = 30 };

/* A group joins with about this share of the θ that it would get if the others stood still. */
static const double FIRST_STEP = 0.8;

/* How many groups may join at once. Many would mostly have to leave again, above all when the
 * support is nearly full. */
INLINE size_t most_to_add(const dcs_support *s)
{
    return dcs_least(7 + s->count / 4, (s->capacity - s->count + 2) / 3);
}

/* Adds up to `most` of the candidates, each with a step of coordinate descent.
 * One that the steps before it have brought within the limit stays out. False if all do. */
INLINE bool add_violators(dcs_dictionary *d, size_t width, dcs_support *s, size_t most,
                          double limit)
{
    const size_t before = s->count;
    for (size_t c = 0; c < most; c++) {
        const size_t group = s->candidates[c], at = s->count * width;
        double correlations[2];
        const double square = correlate_group(d, width, group, s->residual, correlations);
        if (!(square > limit * limit)) {
            continue;
        }
        const double gain =
            FIRST_STEP * (1 - limit * limit / square) * (double)width / d->group_squares[group];
        add_group(d, width, s, group);
        for (size_t part = 0; part < width; part++) {
            s->theta[at + part] = gain * correlations[part];
            add_multiple(d->rows, -s->theta[at + part], s->columns[at + part], s->residual);
        }
    }
    return s->count > before;
}

/* out = y − Ψθ */
static void find_residual(const dcs_dictionary *d, const dcs_support *s, const double *y,
                          double *out)
{
    combine(1, s->count * d->width, s->columns, d->rows, (const double *[]){s->theta}, &out);
    for (size_t i = 0; i < d->rows; i += VECTOR) {
        store(out + i, load(y + i) - load(out + i));
    }
}

/* By a fresh residual, which replaces the running one if the two have drifted apart. */
INLINE bool is_feasible(const dcs_dictionary *d, dcs_support *s, const dcs_problem *problem)
{
    find_residual(d, s, problem->y, s->psi_p);
    double squares = 0;
    for (size_t k = 0; k < s->count; k++) {
        squares += s->norms[k] * s->norms[k];
    }
    const double radius = dcs_feasible_radius(d, problem, sqrt(squares) / (double)d->width);
    if (dot(d->rows, s->psi_p, s->psi_p) <= radius * radius) {
        return true;
    }
    memcpy(s->residual, s->psi_p, d->rows * sizeof *s->residual);
    return false;
}

/* Sets θ for all columns, and λ = r/largest. */
INLINE void write_answer(const dcs_dictionary *d, size_t width, const dcs_support *s,
                         double largest, dcs_answer *answer)
{
    memset(answer->theta, 0, d->columns * sizeof *answer->theta);
    for (size_t k = 0; k < s->count; k++) {
        for (size_t part = 0; part < width; part++) {
            answer->theta[part * d->groups + s->groups[k]] = s->theta[k * width + part];
        }
    }
    for (size_t i = 0; i < d->rows; i += VECTOR) {
        store(answer->dual + i, load(s->residual + i) * (1 / largest));
    }
    answer->info.status = DCS_BPDN_CERTIFIED;
}

INLINE double residual_norm(const dcs_dictionary *d, const dcs_support *s)
{
    return sqrt(dot(d->rows, s->residual, s->residual));
}

/* Gives an empty support its first groups, and the penalty its first value. Leaves the point
 * evaluated. False if no group correlates with r. */
INLINE bool start_path(dcs_dictionary *d, size_t width, dcs_support *s, double aim)
{
    const double length = residual_norm(d, s);
    s->has_scan = false;
    const violators found = find_violators(d, width, s, length, 0, most_to_add(s));
    const double largest =
        found.count > 0
            ? sqrt(correlate_group(d, width, s->candidates[0], s->residual, (double[2]){0}))
            : 0;
    s->penalty = largest * (aim > GENTLEST_FALL * length ? aim / length : GENTLEST_FALL);
    add_violators(d, width, s, dcs_least(found.count, most_to_add(s)), s->penalty);
    evaluate(d, width, s);
    return s->count > 0;
}

/* yᵀr − ε‖r‖, which is the bound of λ = r before λ is scaled into its constraints. */
INLINE double dual_value(const dcs_dictionary *d, const dcs_support *s, const dcs_problem *problem,
                         double length)
{
    return dot(d->rows, problem->y, s->residual) - dcs_bound_epsilon(problem) * length;
}

/* Whether the gap would be within the tolerance if no group outside S counted. */
INLINE bool is_optimal_on_support(const dcs_dictionary *d, const dcs_support *s,
                                  const dcs_problem *problem, evaluation here, double tolerance)
{
    return dual_value(d, s, problem, residual_norm(d, s)) >=
           (1 - tolerance) * here.objective * here.largest;
}

typedef enum { CERTIFIED, SUPPORT_GREW, SUPPORT_KEPT } check_outcome;

/* Looks at all groups. Writes the answer if it is certified, which needs ‖r‖ to be `at_aim`.
 * Otherwise it adds the worst violators, and leaves the point evaluated. */
INLINE check_outcome check_optimality(dcs_dictionary *d, size_t width, dcs_support *s,
                                      const dcs_problem *problem, evaluation here, bool at_aim,
                                      double tolerance, dcs_answer *answer)
{
    const double length = residual_norm(d, s);
    const violators found = find_violators(d, width, s, length, here.largest, most_to_add(s));
    const double largest = found.largest + d->rounding * length;
    const double gap =
        dcs_relative_gap(here.objective, dual_value(d, s, problem, length) / largest);
    if (at_aim && gap <= tolerance && is_feasible(d, s, problem)) {
        answer->info.objective = here.objective;
        answer->info.gap = gap;
        write_answer(d, width, s, largest, answer);
        return CERTIFIED;
    }
    const bool grew =
        add_violators(d, width, s, dcs_least(found.count, most_to_add(s)), here.largest);
    if (grew || gap <= tolerance) {
        evaluate(d, width, s);
    }
    return grew ? SUPPORT_GREW : SUPPORT_KEPT;
}

INLINE bool active_set_at_width(dcs_dictionary *d, size_t width, dcs_support *s,
                                const dcs_problem *problem, dcs_newton_limits limits,
                                dcs_answer *answer)
{
    const double aim = dcs_aim(problem);
    find_residual(d, s, problem->y, s->residual);
    evaluation here = evaluate(d, width, s);
    check_outcome last = s->count == 0 || s->penalty == 0 ? SUPPORT_GREW : SUPPORT_KEPT;
    if (s->count > 0 && s->penalty == 0) {
        s->penalty = here.largest * aim / residual_norm(d, s);
    }
    for (int step = 1; step <= limits.steps && last != CERTIFIED; step++) {
        if (s->count == 0 && !start_path(d, width, s, aim)) {
            return false;
        }

        const bool overshoots = step <= OVERSHOOTING_STEPS && 2 * s->count <= d->m;
        answer->info.iterations++;
        const step_outcome outcome = take_step(d, width, s, aim, overshoots ? OVERSHOOT : 1);
        here = evaluate(d, width, s);
        if (!isfinite(here.objective)) {
            return false;
        }
        const bool unchecked = outcome == STEP_WHOLE && last == SUPPORT_KEPT &&
                               step <= UNCHECKED_STEPS &&
                               !is_optimal_on_support(d, s, problem, here, limits.tolerance);
        if (outcome != STEP_BLOCKED && !unchecked) {
            last = check_optimality(d, width, s, problem, here, outcome == STEP_WHOLE,
                                    limits.tolerance, answer);
        }
    }
    return last == CERTIFIED;
}

static bool active_set(dcs_dictionary *d, dcs_support *s, const dcs_problem *problem,
                       dcs_newton_limits limits, dcs_answer *answer)
{
    return d->width == 1 ? active_set_at_width(d, 1, s, problem, limits, answer)
                         : active_set_at_width(d, 2, s, problem, limits, answer);
}

#endif
