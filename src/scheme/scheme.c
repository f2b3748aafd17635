#include "scheme/scheme.h"

extern const dcs_scheme_type dcs_scheme_ideal, dcs_scheme_clustering, dcs_scheme_consensus;

static const dcs_scheme_type *const SCHEMES[DCS_SCHEME_COUNT] = {
    [DCS_IDEAL] = &dcs_scheme_ideal,
    [DCS_CLUSTERING] = &dcs_scheme_clustering,
    [DCS_CONSENSUS] = &dcs_scheme_consensus,
};

const dcs_scheme_type *dcs_scheme_at(dcs_scheme scheme)
{
    return SCHEMES[scheme];
}

const char *dcs_scheme_name(dcs_scheme scheme)
{
    return SCHEMES[scheme]->name;
}
