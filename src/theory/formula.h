/* The normalised error ζ of consensus in closed form, and where it meets a target.
 *
 * Theorem 2 and the exact form are both built from two factors:
 *
 *     sampling(p, L)             what it costs to hear only some of the nodes
 *     decay(I) = Σ c_k·μ_k^(2I)  the disagreement that is left after I rounds
 *
 * Theorem 2 has one mode, μ₂, with c = 1 + SNR, and gives ζ = 1 + √(sampling·decay). The exact
 * form has every mode of P but the constant one, and gives ζ = √(1 + sampling·decay).
 *
 * Chebyshev averaging has T_I(μ_k/ρ)/T_I(1/ρ) in place of μ_k^I, where ρ = |μ₂|. */
#ifndef DCS_THEORY_FORMULA_H
#define DCS_THEORY_FORMULA_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    double modulus; /* |μ_k| < 1 */
    double weight;  /* c_k = Σ_i v_ki²·(1 + SNR at node i), for the eigenvector v_k */
} dcs_mode;

typedef struct {
    bool exact; /* or else Theorem 2 */
    bool chebyshev;
    size_t nodes;
    size_t clusters; /* of the clustering scheme on the same graph */
    double snr;
    size_t mode_count;
    const dcs_mode *modes; /* the slowest first */
} dcs_formula;

double dcs_formula_sampling(const dcs_formula *formula, double p, size_t packets);
double dcs_formula_decay(const dcs_formula *formula, double rounds);
double dcs_formula_zeta(const dcs_formula *formula, double sampling, double decay);

/* The least whole I such that ζ ≤ ν there and at every larger I, for ν > 1. */
double dcs_formula_boundary(const dcs_formula *formula, double sampling, double nu);

/* For each of `count` decays: the p above which consensus with L packets always has a lower ζ
 * than clustering, or NaN if there is none. */
void dcs_formula_crossovers(const dcs_formula *formula, size_t packets, size_t count,
                            const double *decays, double *crossovers);

#endif
