/* The exact finish: Newton steps on the support, which groups join when they break the dual's
 * constraint and leave when they vanish, until there is a certificate. It is not sure to get there,
 * and the caller has other ways when it does not. */
#ifndef DCS_SOLVER_KERNELS_ACTIVE_SET_H
#define DCS_SOLVER_KERNELS_ACTIVE_SET_H

#include "solver/kernels/newton.h"

/* A support that has shown no sign of being wrong gets this many steps before a scan checks it. */
enum { STEPS_ON_TRUST = 3 };

/* Sets Ψᵀr and the squared norms of its groups outside S, and returns the largest norm. */
INLINE double scan(const dcs_dictionary *d, dcs_support *s)
{
    combine(d->m, s->residual, d->psi, d->columns, s->correlations);
    group_squares(d, s->correlations, s->squares);
    for (size_t k = 0; k < s->count; k++) {
        s->squares[s->groups[k]] = 0;
    }
    memcpy(s->scanned, s->residual, d->rows * sizeof *s->scanned);
    return s->outside = sqrt(maximum(d->groups, s->squares));
}

/* A bound on what a scan would return, from the last one's residual r₀. For any β,
 * ‖Ψ_gᵀr‖ ≤ |β|·‖Ψ_gᵀr₀‖ + ‖Ψ_g‖·‖r − βr₀‖. The last factor is rounded well upwards. */
INLINE double foresee_scan(const dcs_dictionary *d, const dcs_support *s, double length)
{
    const double along = dot(d->rows, s->residual, s->scanned);
    const double beta = along / dot(d->rows, s->scanned, s->scanned);
    return fabs(beta) * s->outside + d->widest * sqrt((1 + 1e-10) * length * length - beta * along);
}

/* After a scan: admits the groups that pass `level` by most, each with the step that it would take
 * alone. Many at once would mostly have to leave again, above all when the support is nearly full.
 * False if there is none. */
INLINE bool recruit(const dcs_dictionary *d, size_t width, dcs_support *s, double level)
{
    const size_t most = dcs_least(2 + s->count / 6, (s->capacity - s->count + 5) / 6);
    const size_t count = shortlist(d, s, level * level, most);
    admit(d, s, count, s->correlations);
    for (size_t k = s->count - count; k < s->count; k++) {
        double weight = 0;
        for (size_t i = k * width; i < (k + 1) * width; i++) {
            weight += s->gram[i * (s->stride + 1)] / (double)width;
        }
        const double gain = (1 - level * level / s->squares[s->groups[k]]) / (2 * weight);
        for (size_t i = k * width; i < (k + 1) * width; i++) {
            s->theta[i] *= gain;
            add_multiple(d->rows, -s->theta[i], s->columns + i * d->rows, s->residual);
        }
    }
    return count > 0;
}

/* out = y − Ψθ */
INLINE void find_residual(const dcs_dictionary *d, const dcs_support *s, const double *y,
                          double *out)
{
    combine(s->count * d->width, s->theta, s->columns, d->rows, out);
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
        squares += s->size[k] * s->size[k];
    }
    const double radius = dcs_feasible_radius(d, problem, sqrt(squares) / (double)d->width);
    if (dot(d->rows, s->psi_p, s->psi_p) <= radius * radius) {
        return true;
    }
    memcpy(s->residual, s->psi_p, d->rows * sizeof *s->residual);
    return false;
}

/* Spreads θ over all columns, and sets λ = r/largest. */
INLINE void deliver(const dcs_dictionary *d, size_t width, const dcs_support *s, double largest,
                    dcs_answer *answer)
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

/* Gives an empty support its first groups. */
INLINE bool found_support(const dcs_dictionary *d, size_t width, dcs_support *s, double aim)
{
    s->level = scan(d, s) * fmax(aim / residual_norm(d, s), GENTLEST_FALL);
    return recruit(d, width, s, s->level);
}

INLINE bool finish_at_width(const dcs_dictionary *d, size_t width, dcs_support *s,
                            const dcs_problem *problem, dcs_effort effort, dcs_answer *answer)
{
    const double aim = dcs_aim(problem);
    find_residual(d, s, problem->y, s->residual);
    survey here = take_survey(d, width, s);
    bool doubted = s->count == 0 || s->level == 0;
    if (s->level == 0) {
        s->level = here.largest * aim / residual_norm(d, s);
    }
    for (int step = 1; step <= effort.steps && effort.cubes > 0; step++) {
        if (s->count == 0) {
            if (!found_support(d, width, s, aim)) {
                return false;
            }
            take_survey(d, width, s);
        }
        answer->info.iterations++;
        effort.cubes -= dcs_cube(s->count * width);
        const step_outcome outcome = take_step(d, width, s, aim);
        here = take_survey(d, width, s);
        if (!isfinite(here.objective)) {
            return false;
        }
        if (outcome == STEP_BLOCKED) {
            continue;
        }
        /* The bound of λ = r/largest is value/largest. */
        const double length = residual_norm(d, s);
        const double value =
            dot(d->rows, problem->y, s->residual) - dcs_bound_epsilon(problem) * length;
        if (outcome == STEP_WHOLE && !doubted && step <= STEPS_ON_TRUST &&
            value < (1 - effort.tolerance) * here.objective * here.largest) {
            continue;
        }
        const bool clear = foresee_scan(d, s, length) <= here.largest || scan(d, s) <= here.largest;
        const double largest = (clear ? here.largest : s->outside) + d->rounding * length;
        const double gap = dcs_relative_gap(here.objective, value / largest);
        if (outcome == STEP_WHOLE && gap <= effort.tolerance && is_feasible(d, s, problem)) {
            answer->info.objective = here.objective;
            answer->info.gap = gap;
            deliver(d, width, s, largest, answer);
            return true;
        }
        doubted = !clear && recruit(d, width, s, here.largest);
        take_survey(d, width, s);
    }
    return false;
}

static bool finish(const dcs_dictionary *d, dcs_support *s, const dcs_problem *problem,
                   dcs_effort effort, dcs_answer *answer)
{
    return d->width == 1 ? finish_at_width(d, 1, s, problem, effort, answer)
                         : finish_at_width(d, 2, s, problem, effort, answer);
}

#endif
