/* The algebra of the second-order cone {x : x₀ ≥ ‖x₁‖}, where x₁ is all but the first of `size`
 * entries. The product is x∘y = (xᵀy, x₀y₁ + y₀x₁), and J = diag(1, −1, …, −1). */
#ifndef DCS_SOLVER_CONE_H
#define DCS_SOLVER_CONE_H

#include <stddef.h>

/* The Nesterov–Todd scaling of interior points x and s: the symmetric W with Ws = W⁻¹x. It is kept
 * as the w with W² = 2wwᵀ − (wᵀJw)·J. */
void dcs_cone_scaling(size_t size, const double *x, const double *s, double *w);

/* √(xᵀJx); NaN outside the cone. */
double dcs_cone_norm(size_t size, const double *x);

/* out = W·in; they may be the same array. */
void dcs_cone_scale(size_t size, const double *w, const double *in, double *out);

/* The `out` with v∘out = (target, 0, …, 0) − a∘b. */
void dcs_cone_correct(size_t size, const double *v, double target, const double *a, const double *b,
                      double *out);

/* 1/α for the longest step v + α·d that stays in the cone; not positive if there is no end. */
double dcs_cone_inverse_step(size_t size, const double *v, const double *d);

#endif
