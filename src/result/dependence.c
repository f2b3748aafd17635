#include "result/dependence.h"

#include <fnmatch.h>
#include <string.h>

#include "text/scan.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* The first pattern that fits a name holds. Whatever comes from trials depends on every key, even
 * for the ideal sink, since `precision` can end each point at another number of trials. */
static const struct {
    const char *pattern;
    const char *keys; /* with a space between them; NULL for all */
} RULES[] = {
    {"*boundary_*", NULL},
    {"*_least_delay", NULL},
    {"node_id", "N"},
    {"node_*", "N topology"},
    {"cluster_head", "N topology"},
    {"clusters", "N topology"},
    {"tree_parent", "N topology"},
    {"*_packets", "N topology"},
    {"*_transmissions", "N topology"},
    {"*_delay*", "N topology"},
    {"*_cost", "N topology M bits"},
    {"mu2", "N topology weights averaging basis"},
    {"step", "N topology weights averaging basis"},
    {"transition_K", "N topology basis M"},
    {"basis", "topology basis"},
    {"bandwidth", "N topology K bandwidth basis"},
};

static const dcs_point_attribute POINT_ATTRIBUTES[] = {
    {"trials_done", NULL, "trials done", DCS_TOTAL_SUM},
    {"complete", NULL, "whether the point has all its trials, or is precise enough",
     DCS_TOTAL_LEAST},
    {"solves", NULL, "BPDN solves whose answer is not 0", DCS_TOTAL_SUM},
    {"solves_*", NULL, "solves that this method finished", DCS_TOTAL_SUM},
    {"precision_reached", NULL, "largest relative standard error of any ζ", DCS_TOTAL_MOST},
    {"unreliable", NULL, "estimates whose standard errors are unreliable", DCS_TOTAL_SUM},
    {"trials_needed", NULL, "trials that would make all standard errors reliable", DCS_TOTAL_MOST},
    {"noise_variance", "N energy noise_variance snr_db", .long_name = "noise variance σ²"},
    {"snr", "N energy noise_variance snr_db", .long_name = "signal-to-noise ratio"},
    {"epsilon_ref", "N energy noise_variance snr_db M lambda",
     .long_name = "the ideal sink's BPDN tolerance"},
    {"confidence", "lambda", .long_name = "confidence Φ(λ)"},
    {"N", .keys = "N"},
    {"M", .keys = "M"},
    {"topology", .keys = "topology"},
    {"energy", .keys = "energy"},
    {"nu", .keys = ""},
    {"target_nmse", .keys = ""},
    {"trials", .keys = ""},
    {"*_hash", .keys = ""},
    {"omissions", .keys = ""},
    {"snapshots", .keys = ""},
};

static const dcs_label KEY_LABELS[] = {
    {"N", .long_name = "nodes N"},
    {"topology", .long_name = "topology"},
    {"position_error", .long_name = "position error", .units = "node spacings"},
    {"link_loss", .long_name = "link loss probability"},
    {"link_model", .long_name = "link model"},
    {"weights", .long_name = "consensus weights"},
    {"averaging", .long_name = "consensus averaging"},
    {"K", .long_name = "sparsity K"},
    {"energy", .long_name = "signal energy"},
    {"noise_variance", .long_name = "noise variance σ²"},
    {"snr_db", .long_name = "signal-to-noise ratio", .units = "dB"},
    {"bandwidth", .long_name = "bandwidth"},
    {"basis", .long_name = "sparsity basis"},
    {"M", .long_name = "measurements M"},
    {"lambda", .long_name = "margin λ of ε", .units = "standard deviations"},
    {"bits", .long_name = "bits a number, or 0 for exact"},
};

const dcs_point_attribute *dcs_point_attribute_named(const char *name)
{
    for (size_t i = 0; i < COUNT(POINT_ATTRIBUTES); i++) {
        if (fnmatch(POINT_ATTRIBUTES[i].pattern, name, 0) == 0) {
            return &POINT_ATTRIBUTES[i];
        }
    }
    return NULL;
}

static const char *keys_of(const char *name)
{
    for (size_t rule = 0; rule < COUNT(RULES); rule++) {
        if (fnmatch(RULES[rule].pattern, name, 0) == 0) {
            return RULES[rule].keys;
        }
    }
    const dcs_point_attribute *attribute = dcs_point_attribute_named(name);
    return attribute ? attribute->keys : NULL;
}

dcs_axis_set dcs_axes_of(const dcs_experiment *experiment, const char *variable)
{
    const char *keys = keys_of(variable);
    dcs_axis_set axes = 0;
    for (size_t a = 0; a < experiment->axis_count; a++) {
        const char *swept = experiment->axes[a].key->name;
        if (!keys || dcs_has_item(keys, ' ', swept, strlen(swept))) {
            axes |= 1U << a;
        }
    }
    return axes;
}

dcs_label dcs_label_of_key(const dcs_key *key)
{
    dcs_label label = {key->name, .long_name = key->name};
    for (size_t i = 0; i < COUNT(KEY_LABELS); i++) {
        if (strcmp(KEY_LABELS[i].name, key->name) == 0) {
            label = KEY_LABELS[i];
        }
    }
    label.type = key->choice ? DCS_TEXT : (key->bounds.whole ? DCS_INTEGER : DCS_REAL);
    return label;
}

dcs_axis_set dcs_axes_of_attribute(const dcs_experiment *experiment, const char *name)
{
    return dcs_point_attribute_named(name) ? dcs_axes_of(experiment, name) : 0;
}

dcs_sweep_block dcs_block_of(const dcs_experiment *experiment, dcs_axis_set axes, size_t point)
{
    dcs_sweep_block b = {0, true};
    for (size_t a = 0; a < experiment->axis_count; a++) {
        const size_t place = dcs_point_place(experiment, point, a);
        if (axes >> a & 1) {
            b.index = b.index * experiment->axes[a].values.count + place;
        } else if (place > 0) {
            b.first = false;
        }
    }
    return b;
}
