#include "result/variables.h"

#include <math.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

static double epsilon(const dcs_decoding *d)
{
    return d->has_epsilon ? dcs_sum_value(&d->sums->epsilon) / (d->trials - d->diverged) : NAN;
}

static double coverage(const dcs_decoding *d)
{
    return d->has_epsilon ? d->counts->covered / d->trials : NAN;
}

static double outage(const dcs_decoding *d)
{
    return d->counts->outages / d->trials;
}

static double zero_fraction(const dcs_decoding *d)
{
    return d->counts->zeros / d->trials;
}

static double unconverged(const dcs_decoding *d)
{
    return d->counts->unconverged;
}

static const dcs_statistic STATISTICS[] = {
    {"epsilon", "mean tolerance ε", NULL, DCS_REAL, epsilon},
    {"coverage", "share of trials in which ε covers the disturbance", NULL, DCS_REAL, coverage},
    {"outage", "share of trials with NMSE above target_nmse", NULL, DCS_REAL, outage},
    {"zero_fraction", "share of trials whose answer is θ = 0", NULL, DCS_REAL, zero_fraction},
    {"unconverged", "solves without a certificate", "solves", DCS_INTEGER, unconverged},
};

/* Which axes of the grid a scheme's variable has. */
typedef enum { BY_CELL, BY_RUN, BY_COST, BY_DELAY } extent;

/* Every scheme has these, as SCHEME_NAME. The ideal sink has only those by decoder and cell. */
static const struct {
    dcs_label label; /* its `axes` come before those of the grid */
    extent extent;
} SCHEME_VARIABLES[] = {
    {{"zeta", "criterion", "normalised error ζ", NULL, DCS_REAL}, BY_CELL},
    {{"zeta_stderr", "criterion", "standard error of ζ", NULL, DCS_REAL}, BY_CELL},
    {{"zeta_unreliable", "criterion", "1 where the trials are too few for ζ's standard error", NULL,
      DCS_INTEGER},
     BY_CELL},
    {{"nmse", "decoder", "normalised mean squared error", NULL, DCS_REAL}, BY_CELL},
    {{"nmse_stderr", "decoder", "standard error of the NMSE", NULL, DCS_REAL}, BY_CELL},
    {{"nmse_unreliable", "decoder", "1 where the trials are too few for the NMSE's standard error",
      NULL, DCS_INTEGER},
     BY_CELL},
    {{"nmse_overall", "decoder", "NMSE, with the loss of all packets counted as 1", NULL, DCS_REAL},
     BY_CELL},
    {{"nmse_overall_stderr", "decoder", "standard error of the overall NMSE", NULL, DCS_REAL},
     BY_CELL},
    {{"least_delay", "decoder", "least delay with an overall NMSE within target_nmse", "slots",
      DCS_REAL},
     BY_RUN},
    {{"packets", "", "packets sent to the sink", "packets", DCS_REAL}, BY_COST},
    {{"cost", "", "cost of the packets to the sink", "cost units", DCS_REAL}, BY_COST},
    {{"delay", "", "delay", "slots", DCS_REAL}, BY_DELAY},
    {{"delay_scheduled", "", "collision-free delay", "slots", DCS_REAL}, BY_DELAY},
    {{"transmissions", "", "transmissions from node to node", "transmissions", DCS_REAL}, BY_DELAY},
};

enum { CLUSTERING = 1 << DCS_CLUSTERING, CONSENSUS = 1 << DCS_CONSENSUS, TREE = 1 << DCS_TREE };

/* A result has each of these if it has all the schemes in the set. */
static const struct {
    unsigned schemes;
    dcs_label label;
} OTHER_VARIABLES[] = {
    {CLUSTERING, {"clusters", "R", "number of clusters", "clusters", DCS_INTEGER}},
    {CLUSTERING,
     {"cluster_head", "R node", "the node at the head of this node's cluster", NULL, DCS_INTEGER}},
    {TREE,
     {"tree_parent", "R L node", "the node that this node sends to, or -1 at a gateway", NULL,
      DCS_INTEGER}},
    {CONSENSUS,
     {"consensus_diverged", "R I", "trials in which consensus diverged", "trials", DCS_INTEGER}},
    {CONSENSUS, {"round_delay", "R", "delay of one consensus round", "slots", DCS_REAL}},
    {CONSENSUS,
     {"round_delay_scheduled", "R", "collision-free delay of one round", "slots", DCS_REAL}},
    {CONSENSUS, {"mu2", "R", "second largest eigenvalue modulus of P", NULL, DCS_REAL}},
    {CONSENSUS, {"step", "R", "consensus step ξ", NULL, DCS_REAL}},
    {CONSENSUS, {"boundary_delay", "criterion R p L", "delay on the boundary", "slots", DCS_REAL}},
    {CONSENSUS, {"boundary_zeta", "criterion R p L", "ζ on the boundary", NULL, DCS_REAL}},
};

/* Each of these comes with the first few of the parts below, as NAME_SUFFIX. */
static const struct {
    unsigned schemes;
    dcs_label label;
    size_t parts;
} CROSSINGS[] = {
    {CONSENSUS,
     {"boundary_iterations", "criterion R p L", "rounds after which ζ stays ≤ ν", "rounds",
      DCS_REAL},
     5},
    {CONSENSUS,
     {"nmse_boundary_iterations", "decoder R p L",
      "least I with an overall NMSE within target_nmse", "rounds", DCS_REAL},
     5},
    {CONSENSUS | CLUSTERING,
     {"crossover_p", "criterion R L I", "p above which consensus always has the lower ζ", NULL,
      DCS_REAL},
     3},
};

static const struct {
    const char *suffix, *meaning;
} CROSSING_PARTS[] = {
    {"low", "lower end of its 95% band"},
    {"high", "upper end of its 95% band"},
    {"fine", "interpolated"},
    {"fine_low", "interpolated, lower end of its 95% band"},
    {"fine_high", "interpolated, upper end of its 95% band"},
};

static const char *const TEXT_ATTRIBUTES[] = {
    "experiment",  "topology",  "note",    "positions_hash", "field_hash",
    "shard",       "version",   "commit",  "libraries",      "simd_kernel",
    "blas_kernel", "slurm_job", "created", "updated",        "omissions"};
static const char *const INTEGER_ATTRIBUTES[] = {
    "trials",          "trials_done",       "complete",   "solves", "solves_admm", "solves_newton",
    "solves_interior", "solves_unrecorded", "unreliable", "N",      "M",           "ranks",
    "blas_threads"};
static const char *const REAL_ATTRIBUTES[] = {"nu",           "confidence",        "target_nmse",
                                              "energy",       "noise_variance",    "snr",
                                              "epsilon_ref",  "precision_reached", "wall_seconds",
                                              "core_seconds", "snapshots",         "trials_needed"};

const dcs_statistic *dcs_statistic_at(size_t index)
{
    return index < COUNT(STATISTICS) ? &STATISTICS[index] : NULL;
}

void dcs_declare_decoders(dcs_dataset *data, const dcs_grid *grid)
{
    const dcs_label label = {"decoder", .long_name = "how the sink estimates the field",
                             .type = DCS_TEXT};
    dcs_dataset_add_axis(data, label, grid->decoder_count, NULL);
    const char **names = dcs_texts(data, "decoder");
    for (size_t d = 0; names && d < grid->decoder_count; d++) {
        names[d] = grid->decoders[d]->name;
    }
}

const char *dcs_criterion_name(size_t index)
{
    static const char *const names[DCS_CRITERION_ERROR] = {"paper", "spectral", "exact",
                                                           "simulated", "quantile"};
    return index < COUNT(names) ? names[index] : NULL;
}

static void declare_criteria(dcs_dataset *data, const dcs_grid *grid)
{
    const dcs_label label = {"criterion", .long_name = "definition of ζ", .type = DCS_TEXT};
    dcs_dataset_add_axis(data, label, grid->criterion_count, NULL);
    const char **names = dcs_texts(data, "criterion");
    for (size_t c = 0; names && c < grid->criterion_count; c++) {
        names[c] = c < DCS_CRITERION_ERROR
                       ? dcs_criterion_name(c)
                       : dcs_pool_print(&data->pool, "error_%s",
                                        grid->decoders[c - DCS_CRITERION_ERROR]->name);
    }
}

void dcs_declare_nodes(dcs_dataset *data, size_t nodes)
{
    const dcs_label axis = {"node", .long_name = "node number", .type = DCS_INTEGER};
    dcs_dataset_add_axis(data, axis, nodes, NULL);
    dcs_dataset_add(data, (dcs_label){"node_id", "node", "node id", NULL, DCS_TEXT});
    dcs_dataset_add(data, (dcs_label){"node_x", "node", "nominal position x", NULL, DCS_REAL});
    dcs_dataset_add(data, (dcs_label){"node_y", "node", "nominal position y", NULL, DCS_REAL});
    dcs_dataset_add(data, (dcs_label){"node_z", "node", "nominal height", NULL, DCS_REAL});
}

void dcs_describe_nodes(dcs_dataset *data, const dcs_model *model)
{
    const size_t n = model->layout.n;
    memcpy(dcs_values(data, "node_x"), model->layout.x, n * sizeof(double));
    memcpy(dcs_values(data, "node_y"), model->layout.y, n * sizeof(double));
    const char **ids = dcs_texts(data, "node_id");
    double *heights = dcs_values(data, "node_z");
    for (size_t k = 0; k < n; k++) {
        heights[k] = model->layout.z ? model->layout.z[k] : (model->site.z_left_out ? NAN : 0);
        ids[k] = model->site.ids ? dcs_pool_print(&data->pool, "%s", model->site.ids[k])
                                 : dcs_pool_print(&data->pool, "%zu", k);
    }
}

static void declare_grid(dcs_dataset *data, const dcs_grid *grid)
{
    const struct {
        dcs_label label;
        dcs_list list;
    } axes[] = {
        {{"R", NULL, "radio range", NULL, DCS_REAL}, grid->R},
        {{"p", NULL, "packet erasure probability", NULL, DCS_REAL}, grid->p},
        {{"L", NULL, "nodes that report to the sink", "nodes", DCS_INTEGER}, grid->L},
        {{"I", NULL, "consensus rounds", "rounds", DCS_INTEGER}, grid->I},
    };
    for (size_t i = 0; i < COUNT(axes); i++) {
        dcs_dataset_add_axis(data, axes[i].label, axes[i].list.count, axes[i].list.values);
    }
}

static void declare_attributes(dcs_dataset *data)
{
    for (size_t i = 0; i < COUNT(TEXT_ATTRIBUTES); i++) {
        dcs_set_text(data, TEXT_ATTRIBUTES[i], "");
    }
    for (size_t i = 0; i < COUNT(INTEGER_ATTRIBUTES); i++) {
        dcs_set_integer(data, INTEGER_ATTRIBUTES[i], 0);
    }
    for (size_t i = 0; i < COUNT(REAL_ATTRIBUTES); i++) {
        dcs_set_real(data, REAL_ATTRIBUTES[i], 0);
    }
}

static bool has_all(const dcs_grid *grid, unsigned schemes)
{
    for (dcs_scheme scheme = 0; scheme < DCS_SCHEME_COUNT; scheme++) {
        if (schemes >> scheme & 1 && grid->size[scheme] == 0) {
            return false;
        }
    }
    return true;
}

static void declare_others(dcs_dataset *data, const dcs_grid *grid)
{
    for (size_t i = 0; i < COUNT(OTHER_VARIABLES); i++) {
        if (has_all(grid, OTHER_VARIABLES[i].schemes)) {
            dcs_dataset_add(data, OTHER_VARIABLES[i].label);
        }
    }
    for (size_t i = 0; i < COUNT(CROSSINGS); i++) {
        const dcs_label whole = CROSSINGS[i].label;
        if (!has_all(grid, CROSSINGS[i].schemes)) {
            continue;
        }
        dcs_dataset_add(data, whole);
        for (size_t p = 0; p < CROSSINGS[i].parts; p++) {
            dcs_label part = whole;
            part.name = dcs_pool_print(&data->pool, "%s_%s", whole.name, CROSSING_PARTS[p].suffix);
            part.long_name =
                dcs_pool_print(&data->pool, "%s: %s", whole.long_name, CROSSING_PARTS[p].meaning);
            dcs_dataset_add(data, part);
        }
    }
}

unsigned dcs_delay_axes(const dcs_scheme_type *type)
{
    return type->delay_axes ? type->delay_axes : type->cost_axes;
}

unsigned dcs_run_axes(const dcs_scheme_type *type)
{
    return type->axes & ~(unsigned)DCS_AXIS_I;
}

unsigned dcs_axes_in_use(const dcs_grid *grid)
{
    unsigned axes = 0;
    for (dcs_scheme scheme = 0; scheme < DCS_SCHEME_COUNT; scheme++) {
        axes |= grid->size[scheme] > 0 ? dcs_scheme_at(scheme)->axes : 0;
    }
    return axes;
}

static void declare_for_scheme(dcs_dataset *data, const dcs_scheme_type *type, dcs_label label,
                               extent over)
{
    const unsigned extents[] = {[BY_CELL] = type->axes,
                                [BY_RUN] = dcs_run_axes(type),
                                [BY_COST] = type->cost_axes,
                                [BY_DELAY] = dcs_delay_axes(type)};
    const unsigned axes = extents[over];
    const char *names =
        dcs_pool_print(&data->pool, "%s%s%s%s%s", label.axes, axes & DCS_AXIS_R ? " R" : "",
                       axes & DCS_AXIS_P ? " p" : "", axes & DCS_AXIS_L ? " L" : "",
                       axes & DCS_AXIS_I ? " I" : "");
    label.name = dcs_pool_print(&data->pool, "%s_%s", type->name, label.name);
    label.axes = names ? names + strspn(names, " ") : NULL;
    dcs_dataset_add(data, label);
}

static void declare_scheme(dcs_dataset *data, dcs_scheme scheme)
{
    const dcs_scheme_type *type = dcs_scheme_at(scheme);
    for (size_t i = 0; i < COUNT(SCHEME_VARIABLES); i++) {
        const dcs_label label = SCHEME_VARIABLES[i].label;
        const extent over = SCHEME_VARIABLES[i].extent;
        if (scheme != DCS_IDEAL || (over == BY_CELL && strcmp(label.axes, "decoder") == 0)) {
            declare_for_scheme(data, type, label, over);
        }
    }
    for (const dcs_statistic *s = STATISTICS; s < STATISTICS + COUNT(STATISTICS); s++) {
        declare_for_scheme(
            data, type, (dcs_label){s->name, "decoder", s->long_name, s->units, s->type}, BY_CELL);
    }
}

dcs_code dcs_declare_result(dcs_dataset *data, const dcs_grid *grid, size_t nodes, dcs_error *error)
{
    declare_criteria(data, grid);
    dcs_declare_decoders(data, grid);
    declare_grid(data, grid);
    dcs_declare_nodes(data, nodes);
    for (dcs_scheme scheme = 0; scheme < DCS_SCHEME_COUNT; scheme++) {
        if (grid->size[scheme] > 0) {
            declare_scheme(data, scheme);
        }
    }
    declare_others(data, grid);
    declare_attributes(data);
    return dcs_pool_check(&data->pool, error);
}
