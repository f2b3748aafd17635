#include "decoder/band.h"

dcs_band dcs_signal_band(const dcs_source *source)
{
    const size_t k = source->sparsity;
    if (source->basis != DCS_SIGNAL_DFT) {
        return (dcs_band){.groups = source->bandwidth + 1, .width = 1, .active = k};
    }
    if (k == 1) { /* the constant alone */
        return (dcs_band){.groups = 1, .width = 1, .active = 1};
    }
    return (dcs_band){.first = 1 - k % 2,
                      .fixed = k % 2,
                      .groups = source->bandwidth,
                      .width = 2,
                      .active = k / 2};
}

dcs_code dcs_require_band(const dcs_source *source, const char *decoder, dcs_error *error)
{
    if (source->snapshots > 0) {
        return DCS_REFUSE(error,
                          "%s needs a synthetic signal, since a measured field has no true "
                          "support; use lmmse, which learns from the field, or leave out field",
                          decoder);
    }
    return DCS_OK;
}
