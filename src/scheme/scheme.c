#include "scheme/scheme.h"

extern const dcs_scheme_type dcs_scheme_ideal, dcs_scheme_clustering, dcs_scheme_consensus,
    dcs_scheme_direct, dcs_scheme_tree;

static const dcs_scheme_type *const SCHEMES[DCS_SCHEME_COUNT] = {
    [DCS_IDEAL] = &dcs_scheme_ideal,         [DCS_CLUSTERING] = &dcs_scheme_clustering,
    [DCS_CONSENSUS] = &dcs_scheme_consensus, [DCS_DIRECT] = &dcs_scheme_direct,
    [DCS_TREE] = &dcs_scheme_tree,
};

const dcs_scheme_type *dcs_scheme_at(dcs_scheme scheme)
{
    return SCHEMES[scheme];
}

const char *dcs_scheme_name(dcs_scheme scheme)
{
    return SCHEMES[scheme]->name;
}

const char *dcs_scheme_choice(size_t index)
{
    return index + 1 < DCS_SCHEME_COUNT ? SCHEMES[index + 1]->name : NULL;
}

const char *dcs_scheme_advice(size_t index)
{
    return index + 1 < DCS_SCHEME_COUNT ? SCHEMES[index + 1]->advice : NULL;
}

unsigned dcs_axes_of_schemes(unsigned choices)
{
    unsigned axes = 0;
    for (dcs_scheme scheme = 0; scheme < DCS_SCHEME_COUNT; scheme++) {
        axes |= dcs_scheme_is_chosen(choices, scheme) ? SCHEMES[scheme]->axes : 0;
    }
    return axes;
}
