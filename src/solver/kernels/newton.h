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

/* Sets p, q, Ψp and Ψq. Spoils the correlations. */
INLINE void find_directions(const dcs_dictionary *d, size_t width, dcs_support *s)
{
    if (width == 1) {
        for (size_t i = 0; i < s->count; i += VECTOR) {
            store(s->correlations + i,
                  load(s->correlations + i) - s->penalty * load(s->direction + i));
        }
        solve_by_inverse_factor(2, s->count, s->gram, s->stride,
                                (double *[]){s->correlations, s->direction},
                                (double *[]){s->p, s->q});
    } else {
        solve_by_ldl(s);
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

/* The ratio test: the group that the step p takes through zero first, and the share of the step
 * that gets there; s->count and 1 if there is none. */
INLINE size_t first_to_vanish(size_t width, const dcs_support *s, double *share)
{
    size_t first = s->count;
    *share = 1;
    for (size_t k = 0; k < s->count; k++) {
        double loss = 0;
        for (size_t i = k * width; i < (k + 1) * width; i++) {
            loss -= s->direction[i] * s->p[i];
        }
        if (*share * loss >= s->norms[k]) {
            *share = s->norms[k] > 0 ? s->norms[k] / loss : 0;
            first = k;
        }
    }
    return first;
}

/* From a point that has been evaluated. */
INLINE step_outcome take_step(const dcs_dictionary *d, size_t width, dcs_support *s, double aim)
{
    const size_t size = s->count * width;
    find_directions(d, width, s);
    double change = 0, share = 1;
    const bool reached = change_penalty(d, s, aim, &change);
    add_multiple(size, -change, s->q, s->p);
    const size_t vanishing = first_to_vanish(width, s, &share);
    add_multiple(size, share, s->p, s->theta);
    for (size_t i = 0; i < d->rows; i += VECTOR) {
        const vector move = change * load(s->psi_q + i) - load(s->psi_p + i);
        store(s->residual + i, load(s->residual + i) + share * move);
    }
    s->penalty += share * change;
    if (vanishing < s->count) {
        remove_group(d, width, s, vanishing);
        return STEP_BLOCKED;
    }
    return reached ? STEP_WHOLE : STEP_TOO_SHORT;
}

#endif
