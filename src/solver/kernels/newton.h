/* One Newton step on the active groups S. With r = y − Ψθ, u_g = θ_g/‖θ_g‖ and a penalty ℓ > 0,
 * the optimum satisfies
 *
 *     Ψ_gᵀr = ℓ·u_g in S,      ‖Ψ_gᵀr‖ ≤ ℓ elsewhere,      ‖r‖ = ε,
 *
 * and its dual point is r/ℓ. The first equation has the Jacobian
 *
 *     H = Ψ_SᵀΨ_S + ℓ·diag((I − u_g·u_gᵀ)/‖θ_g‖).
 *
 * The step for the penalty ℓ + δ is p − δq, where Hp = Ψ_Sᵀr − ℓu and Hq = u, so that ‖r‖ = ε is a
 * quadratic in δ. The step updates r and never recomputes it, which keeps its direction accurate
 * even when it is a mere rounding error of y. */
#ifndef DCS_SOLVER_KERNELS_NEWTON_H
#define DCS_SOLVER_KERNELS_NEWTON_H

#include "solver/kernels/ldl.h"
#include "solver/kernels/support.h"

/* The bounds on how far one step may lower the penalty, as a factor. */
static const double STEEPEST_FALL = 1e-4, GENTLEST_FALL = 0.6;

typedef struct {
    double objective;
    double largest; /* of ‖Ψ_gᵀr‖ in S */
} evaluation;

typedef enum {
    STEP_WHOLE,     /* ‖r‖ is as aimed for */
    STEP_TOO_SHORT, /* S cannot get ‖r‖ down to the aim, or not in one step */
    STEP_BLOCKED    /* a group vanished on the way, and has left S */
} step_outcome;

/* Sets the correlations Ψ_Sᵀr, the norms ‖θ_g‖ and the directions u. */
INLINE evaluation evaluate(const dcs_dictionary *d, size_t width, dcs_support *s)
{
    correlate(1, s->count * width, s->columns, d->rows, (const double *[]){s->residual},
              &s->correlations);
    evaluation found = {0};
    for (size_t k = 0; k < s->count; k++) {
        const double *theta = s->theta + k * width, *c = s->correlations + k * width;
        double square = c[0] * c[0];
        if (width == 1) {
            s->norms[k] = fabs(theta[0]);
            s->direction[k] = copysign(1, theta[0]);
        } else {
            s->norms[k] = sqrt(theta[0] * theta[0] + theta[1] * theta[1]);
            s->direction[2 * k] = theta[0] / s->norms[k];
            s->direction[2 * k + 1] = theta[1] / s->norms[k];
            square += c[1] * c[1];
        }
        found.objective += s->norms[k];
        found.largest = square > found.largest ? square : found.largest;
    }
    found.largest = sqrt(found.largest);
    return found;
}

/* Sets p, q, Ψp and Ψq. */
INLINE void find_directions(const dcs_dictionary *d, size_t width, dcs_support *s)
{
    double *const sides[] = {s->sides, s->sides + s->stride}, *const solutions[] = {s->p, s->q};
    for (size_t i = 0; i < s->count * width; i += VECTOR) {
        store(sides[0] + i, load(s->correlations + i) - s->penalty * load(s->direction + i));
        store(sides[1] + i, load(s->direction + i));
    }
    if (width == 1) {
        solve_by_inverse_factor(2, s->count, s->gram, s->stride, sides, solutions);
    } else {
        if (!factor_is_fresh(s)) {
            factor_ldl(s);
        }
        solve_by_ldl(s, sides, solutions);
    }
    combine(2, s->count * width, s->columns, d->rows, (const double *[]){s->p, s->q},
            (double *[]){s->psi_p, s->psi_q});
}

/* Finds the δ at which ‖e + δf‖ = aim, for e = r − Ψp and f = Ψq. Other groups are likely to join
 * once what S explains of r is as small as what it cannot, so the penalty falls no further than
 * that; this is false if it was held back. */
INLINE bool change_penalty(const dcs_dictionary *d, const dcs_support *s, double aim,
                           double *change)
{
    vector sum_ee = splat(0), sum_ef = splat(0), sum_ff = splat(0);
    for (size_t i = 0; i < d->rows; i += VECTOR) {
        const vector e = load(s->residual + i) - load(s->psi_p + i), f = load(s->psi_q + i);
        sum_ee += e * e;
        sum_ef += e * f;
        sum_ff += f * f;
    }
    const double ee = total(sum_ee), ef = total(sum_ef), ff = total(sum_ff), over = ee - aim * aim;
    const double radical = sqrt(ef * ef - ff * over); /* NaN if there is no root */
    *change = ef > 0 ? -over / (ef + radical) : (radical - ef) / ff;
    if (*change > (GENTLEST_FALL - 1) * s->penalty) {
        return true;
    }
    const double unexplained = sqrt(1 - ef * ef / (ee * ff));
    const double fall = unexplained > STEEPEST_FALL ? unexplained : STEEPEST_FALL;
    const double lowest = ((fall < GENTLEST_FALL ? fall : GENTLEST_FALL) - 1) * s->penalty;
    const bool reached = *change > lowest;
    *change = reached ? *change : lowest;
    return reached;
}

/* The ratio test: the share of the step p at which the first group passes through zero; infinite if
 * none does before the step's end. */
INLINE double first_zero(size_t width, const dcs_support *s)
{
    double share = 1;
    bool found = false;
    for (size_t k = 0; k < s->count; k++) {
        double loss = 0;
        for (size_t i = k * width; i < (k + 1) * width; i++) {
            loss -= s->direction[i] * s->p[i];
        }
        if (share * loss >= s->norms[k]) {
            share = s->norms[k] > 0 ? s->norms[k] / loss : 0;
            found = true;
        }
    }
    return found ? share : INFINITY;
}

/* After a step, removes the groups that it has taken to zero, within rounding, or past it. */
INLINE void remove_vanished(const dcs_dictionary *d, size_t width, dcs_support *s)
{
    for (size_t k = s->count; k-- > 0;) {
        double left = 0;
        for (size_t i = k * width; i < (k + 1) * width; i++) {
            left += s->direction[i] * s->theta[i];
        }
        if (left <= 8 * DBL_EPSILON * s->norms[k]) {
            remove_group(d, width, s, k);
        }
    }
}

/* From a point that has been evaluated. A step on which a group vanishes goes on to `overshoot`
 * times that length, so that several may leave at once. Only a factor of 1 is sure not to cycle. */
INLINE step_outcome take_step(const dcs_dictionary *d, size_t width, dcs_support *s, double aim,
                              double overshoot)
{
    const size_t size = s->count * width;
    find_directions(d, width, s);
    double change = 0;
    const bool reached = change_penalty(d, s, aim, &change);
    add_multiple(size, -change, s->q, s->p);
    const double zero = first_zero(width, s), share = overshoot * zero < 1 ? overshoot * zero : 1;
    add_multiple(size, share, s->p, s->theta);
    for (size_t i = 0; i < d->rows; i += VECTOR) {
        const vector move = change * load(s->psi_q + i) - load(s->psi_p + i);
        store(s->residual + i, load(s->residual + i) + share * move);
    }
    s->penalty += share * change;
    if (zero <= 1) {
        remove_vanished(d, width, s);
        return STEP_BLOCKED;
    }
    return reached ? STEP_WHOLE : STEP_TOO_SHORT;
}

#endif
