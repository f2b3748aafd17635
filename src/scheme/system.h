/* The sensor network of an experiment, as its schemes see it. It is the same in every trial. */
#ifndef DCS_SCHEME_SYSTEM_H
#define DCS_SCHEME_SYSTEM_H

#include "network/averaging.h"
#include "sensing/signal.h"
#include "text/list.h"
#include "theory/formula.h"

/* Theorems 1 and 2 with the paper's rate, the same with P's own, and the exact mean square. */
typedef enum { DCS_FORM_PAPER, DCS_FORM_SPECTRAL, DCS_FORM_EXACT, DCS_FORM_COUNT } dcs_form;

typedef struct {
    /* These follow from the keys alone, and are enough to tell memory, time and obstacles. */
    size_t n, m;
    dcs_list R, p, L, I;
    dcs_topology topology;
    double position_error, link_loss;
    dcs_link_model link_model;
    dcs_averaging averaging;
    unsigned bits;     /* of a number in a packet to the sink; 0 if it is exact */
    bool literal;      /* every packet goes through its slot, with no short cut */
    bool summed_gains; /* some sink asks for the gains of the sum of the packets */
    bool packet_gains; /* some sink asks for those of each packet */

    /* These need the model. */
    const dcs_source *source;
    double noise_variance, snr;
    const dcs_layout *layout;
    const dcs_network *networks;             /* one for each R */
    const dcs_forest *trees;                 /* of the scheme `tree`: for each R, one for each L */
    dcs_formula (*formulas)[DCS_FORM_COUNT]; /* of consensus, for each R; trials do without */
} dcs_system;

/* A pair is one (p, L), numbered p·|L| + L. */
static inline size_t dcs_system_pairs(const dcs_system *system)
{
    return system->p.count * system->L.count;
}

/* The last value of an ascending list of whole numbers. */
static inline size_t dcs_largest(dcs_list list)
{
    return (size_t)list.values[list.count - 1];
}

/* About how many neighbours a node has at a radius. For a file of positions, all nodes count. */
double dcs_system_degree(const dcs_system *system, double radius);

/* What keeps every closed form from holding, as in "link_loss above 0", or NULL. `uses_links` is
 * false for a scheme whose nodes do not talk to each other. */
const char *dcs_system_obstacle(const dcs_system *system, bool uses_links);

#endif
