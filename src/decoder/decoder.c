#include "decoder/decoder.h"

/* Result files list decoders in this order: add new ones at the end. */
#define DECODERS(ROW)                                                                              \
    ROW(dcs_decoder_paper)                                                                         \
    ROW(dcs_decoder_calibrated)                                                                    \
    ROW(dcs_decoder_oracle)                                                                        \
    ROW(dcs_decoder_erasure_aware)                                                                 \
    ROW(dcs_decoder_joint)                                                                         \
    ROW(dcs_decoder_lmmse)                                                                         \
    ROW(dcs_decoder_bayes)                                                                         \
    ROW(dcs_decoder_genie)                                                                         \
    ROW(dcs_decoder_omp)

#define DECLARE(decoder) extern const dcs_decoder decoder;
#define ADDRESS(decoder) &(decoder),

DECODERS(DECLARE)

const dcs_decoder *dcs_decoder_at(size_t index)
{
    static const dcs_decoder *const table[DCS_MAX_DECODERS] = {DECODERS(ADDRESS)};
    return index < DCS_MAX_DECODERS ? table[index] : NULL;
}

const char *dcs_decoder_name(size_t index)
{
    return dcs_decoder_at(index) ? dcs_decoder_at(index)->name : NULL;
}

const char *dcs_decoder_advice(size_t index)
{
    return dcs_decoder_at(index) ? dcs_decoder_at(index)->advice : NULL;
}

double dcs_known_epsilon(const dcs_evidence *evidence)
{
    return evidence->known;
}
