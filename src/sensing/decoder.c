#include "sensing/decoder.h"

static double by_the_theorems(const dcs_evidence *evidence)
{
    return evidence->reference * evidence->paper;
}

static double by_the_mean_disturbance(const dcs_evidence *evidence)
{
    return evidence->reference * evidence->calibrated;
}

static double by_the_true_disturbance(const dcs_evidence *evidence)
{
    return evidence->misfit;
}

/* The noise A(g∘n) has the mean square σ²‖g‖², where ε_ref is made for σ²N. */
static double by_the_gains(const dcs_evidence *evidence)
{
    return evidence->reference * evidence->gain;
}

/* Result files list decoders in this order: add new ones at the end. */
static const dcs_decoder DECODERS[DCS_DECODER_COUNT] = {
    {.name = "paper", .epsilon = by_the_theorems},
    {.name = "calibrated", .epsilon = by_the_mean_disturbance, .needs_pilot = true},
    {.name = "oracle", .epsilon = by_the_true_disturbance, .yardstick = true},
    {.name = "erasure_aware", .epsilon = by_the_gains, .knows_gains = true},
};

const dcs_decoder *dcs_decoder_at(size_t index)
{
    return index < DCS_DECODER_COUNT ? &DECODERS[index] : NULL;
}

const char *dcs_decoder_name(size_t index)
{
    return index < DCS_DECODER_COUNT ? DECODERS[index].name : NULL;
}
