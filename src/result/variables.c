#include "result/variables.h"

#include <math.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

static double nmse(const dcs_decoding *d)
{
    return dcs_sum_value(&d->sums->nmse) / d->trials;
}

static double nmse_stderr(const dcs_decoding *d)
{
    return dcs_mean(&d->sums->nmse, &d->sums->nmse_squares, d->trials).error;
}

static double epsilon(const dcs_decoding *d)
{
    return dcs_sum_value(&d->sums->epsilon) / (d->trials - d->diverged);
}

static double coverage(const dcs_decoding *d)
{
    return d->counts->covered / d->trials;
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
    {"nmse", "normalised mean squared error", NULL, DCS_REAL, nmse},
    {"nmse_stderr", "standard error of the NMSE", NULL, DCS_REAL, nmse_stderr},
    {"epsilon", "mean BPDN tolerance ε", NULL, DCS_REAL, epsilon},
    {"coverage", "share of trials in which ε covers the disturbance", NULL, DCS_REAL, coverage},
    {"outage", "share of trials with NMSE above target_nmse", NULL, DCS_REAL, outage},
    {"zero_fraction", "share of trials whose answer is θ = 0", NULL, DCS_REAL, zero_fraction},
    {"unconverged", "solves without a certificate", "solves", DCS_INTEGER, unconverged},
};

static const char *const STATISTIC_AXES[DCS_SCHEME_COUNT] = {"decoder", "decoder R p",
                                                             "decoder R p L I"};

static const dcs_label VARIABLES[] = {
    {"consensus_zeta", "criterion R p L I", "normalised error ζ of consensus", NULL, DCS_REAL},
    {"consensus_zeta_stderr", "criterion R p L I", "standard error of ζ", NULL, DCS_REAL},
    {"clustering_zeta", "criterion R p", "normalised error ζ of clustering", NULL, DCS_REAL},
    {"clustering_zeta_stderr", "criterion R p", "standard error of ζ", NULL, DCS_REAL},
    {"consensus_diverged", "R I", "trials in which consensus diverged", "trials", DCS_INTEGER},
    {"consensus_cost", "L", "cost of the packets to the sink", "cost units", DCS_REAL},
    {"consensus_delay", "R I", "delay of consensus", "slots", DCS_REAL},
    {"consensus_delay_scheduled", "R I", "collision-free delay of consensus", "slots", DCS_REAL},
    {"clustering_cost", "R", "cost of the heads' packets", "cost units", DCS_REAL},
    {"clustering_delay", "R", "delay of clustering", "slots", DCS_REAL},
    {"clustering_delay_scheduled", "R", "collision-free delay of clustering", "slots", DCS_REAL},
    {"round_delay", "R", "delay of one consensus round", "slots", DCS_REAL},
    {"round_delay_scheduled", "R", "collision-free delay of one round", "slots", DCS_REAL},
    {"clusters", "R", "number of clusters", "clusters", DCS_INTEGER},
    {"cluster_head", "R node", "the node at the head of this node's cluster", NULL, DCS_INTEGER},
    {"mu2", "R", "second largest eigenvalue modulus of P", NULL, DCS_REAL},
    {"step", "R", "consensus step ξ", NULL, DCS_REAL},
    {"boundary_iterations", "criterion R p L", "least I from which on ζ ≤ ν", "rounds", DCS_REAL},
    {"boundary_iterations_low", "criterion R p L", "lower end of the boundary's 95% band", "rounds",
     DCS_REAL},
    {"boundary_iterations_high", "criterion R p L", "upper end of the boundary's 95% band",
     "rounds", DCS_REAL},
    {"boundary_delay", "criterion R p L", "delay on the boundary", "slots", DCS_REAL},
    {"crossover_p", "criterion R L I", "least p from which on consensus has the lower ζ", NULL,
     DCS_REAL},
};

static const char *const TEXT_ATTRIBUTES[] = {
    "experiment",  "topology",  "note",    "positions_hash", "field_hash",
    "shard",       "version",   "commit",  "libraries",      "simd_kernel",
    "blas_kernel", "slurm_job", "created", "updated",        "omissions"};
static const char *const INTEGER_ATTRIBUTES[] = {
    "trials",          "trials_done",       "complete", "solves", "solves_admm", "solves_newton",
    "solves_interior", "solves_unrecorded", "N",        "M",      "ranks",       "blas_threads"};
static const char *const REAL_ATTRIBUTES[] = {
    "nu",          "confidence",        "target_nmse",  "energy",       "noise_variance", "snr",
    "epsilon_ref", "precision_reached", "wall_seconds", "core_seconds", "snapshots"};

const dcs_statistic *dcs_statistic_at(size_t index)
{
    return index < COUNT(STATISTICS) ? &STATISTICS[index] : NULL;
}

void dcs_declare_decoders(dcs_dataset *data, const dcs_grid *grid)
{
    const dcs_label label = {"decoder", .long_name = "how the sink picks ε", .type = DCS_TEXT};
    dcs_dataset_add_axis(data, label, grid->decoder_count, NULL);
    const char **names = dcs_texts(data, "decoder");
    for (size_t d = 0; names && d < grid->decoder_count; d++) {
        names[d] = grid->decoders[d]->name;
    }
}

static void declare_criteria(dcs_dataset *data, const dcs_grid *grid)
{
    static const char *const fixed[DCS_CRITERION_ERROR] = {"paper", "spectral", "exact",
                                                           "simulated", "quantile"};
    const dcs_label label = {"criterion", .long_name = "definition of ζ", .type = DCS_TEXT};
    dcs_dataset_add_axis(data, label, grid->criterion_count, NULL);
    const char **names = dcs_texts(data, "criterion");
    for (size_t c = 0; names && c < grid->criterion_count; c++) {
        names[c] = c < DCS_CRITERION_ERROR
                       ? fixed[c]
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

dcs_code dcs_declare_result(dcs_dataset *data, const dcs_grid *grid, size_t nodes, dcs_error *error)
{
    declare_criteria(data, grid);
    dcs_declare_decoders(data, grid);
    declare_grid(data, grid);
    dcs_declare_nodes(data, nodes);
    for (size_t i = 0; i < COUNT(VARIABLES); i++) {
        dcs_dataset_add(data, VARIABLES[i]);
    }
    for (dcs_scheme scheme = 0; scheme < DCS_SCHEME_COUNT; scheme++) {
        for (size_t i = 0; i < COUNT(STATISTICS); i++) {
            const dcs_statistic *s = &STATISTICS[i];
            const char *name =
                dcs_pool_print(&data->pool, "%s_%s", dcs_scheme_name(scheme), s->name);
            dcs_dataset_add(
                data, (dcs_label){name, STATISTIC_AXES[scheme], s->long_name, s->units, s->type});
        }
    }
    declare_attributes(data);
    return dcs_pool_check(&data->pool, error);
}
