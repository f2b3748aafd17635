#include "theory/formula.h"

#include <math.h>

#include "theory/paper.h"

/* (N·E[1/L̃] − 1)/(N − 1) over the zero-truncated binomial. The terms are taken relative to the
 * likeliest and summed outwards from it, which neither underflows nor cancels. */
static double exact_sampling(size_t n, double p, size_t packets)
{
    const double nodes = (double)n, sent = (double)packets, negligible = 1e-25;
    const double likeliest = fmax(1, fmin(sent, floor((sent + 1) * (1 - p))));
    double mass = 1, sum = (nodes - likeliest) / likeliest, term = 1;
    for (size_t heard = (size_t)likeliest + 1; heard <= packets && term > negligible; heard++) {
        const double l = (double)heard;
        term *= (sent - l + 1) / l * (1 - p) / p;
        mass += term;
        sum += term * (nodes - l) / l;
    }
    term = 1;
    for (size_t heard = (size_t)likeliest - 1; heard >= 1 && term > negligible; heard--) {
        const double l = (double)heard;
        term *= (l + 1) / (sent - l) * p / (1 - p);
        mass += term;
        sum += term * (nodes - l) / l;
    }
    return sum / mass / (nodes - 1);
}

double dcs_formula_sampling(const dcs_formula *formula, double p, size_t packets)
{
    return formula->exact ? exact_sampling(formula->nodes, p, packets)
                          : dcs_paper_sampling(formula->nodes, p, packets);
}

/* On a complete graph ρ is 0, and Chebyshev averaging is plain. */
static bool oscillates(const dcs_formula *formula)
{
    return formula->chebyshev && formula->modes[0].modulus > 0;
}

/* T_I(μ/ρ) is a cosine. The `envelope` puts 1 in its place, and falls with every round. */
static double chebyshev_decay(const dcs_formula *formula, double rounds, bool envelope)
{
    const double rate = formula->modes[0].modulus;
    double sum = 0;
    for (size_t k = 0; k < formula->mode_count; k++) {
        const double left = envelope ? 1 : cos(rounds * acos(formula->modes[k].modulus / rate));
        sum += formula->modes[k].weight * left * left;
    }
    return sum / pow(cosh(rounds * acosh(1 / rate)), 2);
}

double dcs_formula_decay(const dcs_formula *formula, double rounds)
{
    if (oscillates(formula)) {
        return chebyshev_decay(formula, rounds, false);
    }
    const double all_weights = (double)formula->nodes * (1 + formula->snr);
    double sum = 0;
    for (size_t k = 0; k < formula->mode_count; k++) {
        const double left = pow(formula->modes[k].modulus, 2 * rounds);
        if (left * all_weights <= 1e-17 * sum) {
            break; /* the faster modes together cannot change the sum */
        }
        sum += formula->modes[k].weight * left;
    }
    return sum;
}

double dcs_formula_zeta(const dcs_formula *formula, double sampling, double decay)
{
    return formula->exact ? sqrt(1 + sampling * decay) : 1 + sqrt(sampling * decay);
}

/* True for all rounds from some number onwards, and false below it. */
static bool surely_meets(const dcs_formula *formula, double sampling, double rounds, double nu)
{
    const double decay = oscillates(formula) ? chebyshev_decay(formula, rounds, true)
                                             : dcs_formula_decay(formula, rounds);
    return dcs_formula_zeta(formula, sampling, decay) <= nu;
}

double dcs_formula_boundary(const dcs_formula *formula, double sampling, double nu)
{
    double too_few = -1, enough = 0;
    while (!surely_meets(formula, sampling, enough, nu)) {
        if (enough > 0x1p51) {
            return NAN;
        }
        too_few = enough;
        enough = 2 * enough + 1;
    }
    while (enough - too_few > 1) {
        const double middle = floor((too_few + enough) / 2);
        *(surely_meets(formula, sampling, middle, nu) ? &enough : &too_few) = middle;
    }
    while (oscillates(formula) && enough > 0 &&
           dcs_formula_zeta(formula, sampling, dcs_formula_decay(formula, enough - 1)) <= nu) {
        enough--;
    }
    return enough;
}

/* Both schemes at one p. */
typedef struct {
    double p, sampling, clustering;
} probe;

static probe probe_at(const dcs_formula *formula, double p, size_t packets)
{
    return (probe){p, dcs_formula_sampling(formula, p, packets),
                   dcs_clustering_zeta(p, formula->clusters, formula->snr)};
}

static bool consensus_wins(const dcs_formula *formula, probe at, double decay)
{
    return dcs_formula_zeta(formula, at.sampling, decay) < at.clustering;
}

static double bisect(const dcs_formula *formula, size_t packets, double decay, double loses,
                     double wins)
{
    while (wins - loses > 1e-12) {
        const double p = (loses + wins) / 2;
        *(consensus_wins(formula, probe_at(formula, p, packets), decay) ? &wins : &loses) = p;
    }
    return loses;
}

/* The curves can cross more than once, so a scan from p = 1 downwards brackets the last crossing.
 * Its points crowd towards both ends, where the curves bend most. */
void dcs_formula_crossovers(const dcs_formula *formula, size_t packets, size_t count,
                            const double *decays, double *crossovers)
{
    enum { POINTS = 512 };
    probe scan[POINTS];
    for (size_t j = 0; j < POINTS; j++) {
        const double p = (1 - cos(M_PI * (double)j / (POINTS - 1))) / 2;
        scan[j] = probe_at(formula, fmin(p, 1 - 1e-9), packets);
    }
    for (size_t i = 0; i < count; i++) {
        size_t first_win = POINTS;
        while (first_win > 0 && consensus_wins(formula, scan[first_win - 1], decays[i])) {
            first_win--;
        }
        if (first_win == POINTS) {
            crossovers[i] = NAN;
        } else if (first_win == 0) {
            crossovers[i] = 0;
        } else {
            crossovers[i] =
                bisect(formula, packets, decays[i], scan[first_win - 1].p, scan[first_win].p);
        }
    }
}
