/* One Newton step on the active groups S. With r = y − Ψθ, u_g = θ_g/‖θ_g‖ and a level ℓ > 0, the
 * optimum satisfies
 *
 *     Ψ_gᵀr = ℓ·u_g in S,      ‖Ψ_gᵀr‖ ≤ ℓ elsewhere,      ‖r‖ = ε,
 *
 * and its dual point is r/ℓ. The first equation has the Jacobian
 *
 *     H = Ψ_SᵀΨ_S + ℓ·diag((I − u_g·u_gᵀ)/‖θ_g‖).
 *
 * The step for the level ℓ + δ is p − δq, where Hp = Ψ_Sᵀr − ℓu and Hq = u, so that ‖r‖ = ε is a
 * quadratic in δ. The step updates r and never recomputes it, which keeps its direction accurate
 * even when it is a mere rounding error of y. */
#ifndef DCS_SOLVER_KERNELS_NEWTON_H
#define DCS_SOLVER_KERNELS_NEWTON_H

#include "solver/kernels/eliminate.h"
#include "solver/kernels/groups.h"

/* The bounds on how far one step may lower the level, as a factor. */
static const double STEEPEST_FALL = 1e-4, GENTLEST_FALL = 0.5;

typedef struct {
    double objective;
    double largest; /* of ‖Ψ_gᵀr‖ in S */
} survey;

typedef enum {
    STEP_WHOLE,     /* ‖r‖ is as aimed for */
    STEP_TOO_SHORT, /* S cannot get ‖r‖ down to the aim, or not in one step */
    STEP_BLOCKED    /* a group vanished on the way, and has left S */
} step_outcome;

/* Sets the slopes Ψ_Sᵀr, the sizes ‖θ_g‖ and the directions u. */
INLINE survey take_survey(const dcs_dictionary *d, size_t width, dcs_support *s)
{
    correlate(s->count * width, s->columns, d->rows, s->residual, s->slope);
    survey found = {0};
    for (size_t k = 0; k < s->count; k++) {
        double squares = 0, slope = 0;
        for (size_t i = k * width; i < (k + 1) * width; i++) {
            squares += s->theta[i] * s->theta[i];
            slope += s->slope[i] * s->slope[i];
        }
        s->size[k] = sqrt(squares);
        for (size_t i = k * width; i < (k + 1) * width; i++) {
            s->direction[i] = s->theta[i] / s->size[k];
        }
        found.objective += s->size[k];
        found.largest = slope > found.largest ? slope : found.largest;
    }
    found.largest = sqrt(found.largest);
    return found;
}

/* The upper triangle of H, and both right-hand sides. */
INLINE void fill_system(size_t width, dcs_support *s)
{
    const size_t size = s->count * width, stride = system_stride(size), sides = stride - VECTOR;
    for (size_t i = 0; i < size; i++) {
        double *row = s->system + i * stride;
        for (size_t j = i / VECTOR * VECTOR; j < sides; j += VECTOR) {
            store(row + j, load(s->gram + i * s->stride + j));
        }
        store(row + sides, (vector){s->slope[i] - s->level * s->direction[i], s->direction[i]});
    }
    for (size_t k = 0; width == 2 && k < s->count; k++) {
        const double *u = s->direction + 2 * k, curvature = s->level / s->size[k];
        double *corner = s->system + 2 * k * (stride + 1);
        corner[0] += curvature * u[1] * u[1];
        corner[1] -= curvature * u[0] * u[1];
        corner[stride + 1] += curvature * u[0] * u[0];
    }
}

/* Sets p, q, Ψp and Ψq. */
INLINE void find_directions(const dcs_dictionary *d, size_t width, dcs_support *s)
{
    const size_t size = s->count * width;
    bool solved = false;
    if (size >= LAPACK_SIZE) {
        fill_system(width, s);
        solved = solve_by_lapack(size, s->system, s->p, s->q);
    }
    if (!solved) {
        fill_system(width, s);
        eliminate(size, s->system, s->p, s->q);
    }
    combine(size, s->p, s->columns, d->rows, s->psi_p);
    combine(size, s->q, s->columns, d->rows, s->psi_q);
}

/* Finds the δ at which ‖e + δf‖ = aim, for e = r − Ψp and f = Ψq. Other groups are likely to join
 * once what S explains of r is as small as what it cannot, so the level falls no further than that;
 * this is false if it was held back. */
INLINE bool change_level(const dcs_dictionary *d, const dcs_support *s, double aim, double *change)
{
    vector sum_ee = splat(0), sum_ef = splat(0), sum_ff = splat(0);
    for (size_t i = 0; i < d->rows; i += VECTOR) {
        const vector e = load(s->residual + i) - load(s->psi_p + i), f = load(s->psi_q + i);
        sum_ee += e * e;
        sum_ef += e * f;
        sum_ff += f * f;
    }
    const double ee = total(sum_ee), ef = total(sum_ef), ff = total(sum_ff), over = ee - aim * aim;
    const double spread = sqrt(ef * ef - ff * over); /* NaN if there is no root */
    *change = ef > 0 ? -over / (ef + spread) : (spread - ef) / ff;
    if (*change > (GENTLEST_FALL - 1) * s->level) {
        return true;
    }
    const double unexplained = sqrt(1 - ef * ef / (ee * ff));
    const double lowest = (fmin(fmax(unexplained, STEEPEST_FALL), GENTLEST_FALL) - 1) * s->level;
    const bool reached = *change > lowest;
    *change = reached ? *change : lowest;
    return reached;
}

/* The group that the step p takes through zero first, and the share of the step that gets there;
 * s->count and 1 if there is none. */
INLINE size_t first_to_vanish(size_t width, const dcs_support *s, double *share)
{
    size_t first = s->count;
    *share = 1;
    for (size_t k = 0; k < s->count; k++) {
        double loss = 0;
        for (size_t i = k * width; i < (k + 1) * width; i++) {
            loss -= s->direction[i] * s->p[i];
        }
        if (*share * loss >= s->size[k]) {
            *share = s->size[k] / loss;
            first = k;
        }
    }
    return first;
}

/* From a point that has been surveyed. */
INLINE step_outcome take_step(const dcs_dictionary *d, size_t width, dcs_support *s, double aim)
{
    const size_t size = s->count * width;
    find_directions(d, width, s);
    double change = 0, share = 1;
    const bool reached = change_level(d, s, aim, &change);
    for (size_t i = 0; i < size; i++) {
        s->p[i] -= change * s->q[i];
    }
    const size_t vanishing = first_to_vanish(width, s, &share);
    for (size_t i = 0; i < size; i++) {
        s->theta[i] += share * s->p[i];
    }
    for (size_t i = 0; i < d->rows; i += VECTOR) {
        const vector move = change * load(s->psi_q + i) - load(s->psi_p + i);
        store(s->residual + i, load(s->residual + i) + share * move);
    }
    s->level += share * change;
    if (vanishing < s->count) {
        dismiss(d, s, vanishing);
        return STEP_BLOCKED;
    }
    return reached ? STEP_WHOLE : STEP_TOO_SHORT;
}

#endif
