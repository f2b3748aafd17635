/* Each scheme has one cell, so a cell's number is its place on the axis `scheme`. */
#include "result/trace.h"

#include "result/variables.h"
#include "simulate/sink.h"

/* A basis that has a formula is left out beyond this, where its matrix would dwarf the trial. */
enum { MOST_NODES_FOR_BASIS = 2000 };

static const dcs_label VARIABLES[] = {
    {"A", "measurement node", "measurement matrix", NULL, DCS_REAL},
    {"x", "node", "true field", NULL, DCS_REAL},
    {"z", "node", "noisy readings", NULL, DCS_REAL},
    {"y", "scheme measurement", "what the sink receives", NULL, DCS_REAL},
    {"gain", "scheme node", "gains g with y = A(g∘z) over sound links", NULL, DCS_REAL},
    {"epsilon", "scheme decoder", "BPDN tolerance ε", NULL, DCS_REAL},
    {"reconstruction", "scheme decoder node", "reconstructed field", NULL, DCS_REAL},
    {"nmse", "scheme decoder", "normalised squared error", NULL, DCS_REAL},
    {"status", "scheme decoder", "solver status; 0 is certified", NULL, DCS_INTEGER},
};

/* These are there if a decoder stacks. NaN fills what a scheme does not use. */
static const dcs_label STACK_VARIABLES[] = {
    {"arrived", "scheme", "packets that reach the sink", "packets", DCS_INTEGER},
    {"packet_values", "scheme packet measurement", "the numbers in each packet", NULL, DCS_REAL},
    {"packet_gain", "scheme packet node", "gains of each packet, as the sink takes them", NULL,
     DCS_REAL},
    {"packet_variance", "scheme packet", "variance of its quantisation noise", NULL, DCS_REAL},
    {"stacked_rows", "scheme", "rows of the whitened observation", "rows", DCS_INTEGER},
    {"stacked_matrix", "scheme row node", "V, with stacked_y = Vx + white noise", NULL, DCS_REAL},
    {"stacked_y", "scheme row", "the whitened observation", NULL, DCS_REAL},
};

dcs_code dcs_trace_check(const dcs_parameters *parameters, dcs_error *error)
{
    const dcs_grid grid = dcs_grid_of(parameters);
    const unsigned axes = dcs_axes_of_schemes(parameters->schemes);
    if (dcs_grid_count(&grid, axes) > 1) {
        return DCS_REFUSE(
            error, "a trial is shown for one cell, and the grid has %zu; pick one with%s%s%s%s",
            dcs_grid_count(&grid, axes),
            dcs_grid_count(&grid, axes & DCS_AXIS_R) > 1 ? " --set R=..." : "",
            dcs_grid_count(&grid, axes & DCS_AXIS_P) > 1 ? " --set p=..." : "",
            dcs_grid_count(&grid, axes & DCS_AXIS_L) > 1 ? " --set L=..." : "",
            dcs_grid_count(&grid, axes & DCS_AXIS_I) > 1 ? " --set I=..." : "");
    }
    return DCS_OK;
}

/* ---- The variables ---- */

static size_t most_packets(const dcs_model *model)
{
    size_t most = 0;
    for (size_t cell = 0; cell < model->grid.cells; cell++) {
        const dcs_scheme_type *type = dcs_scheme_at(dcs_scheme_of(&model->grid, cell));
        const size_t packets = type->needs(&model->system).most_packets;
        most = packets > most ? packets : most;
    }
    return most;
}

static bool shows_basis(const dcs_model *model)
{
    return model->harmonics || model->system.n <= MOST_NODES_FOR_BASIS;
}

double dcs_trace_bytes(const dcs_model *model, size_t trials)
{
    const double n = (double)model->system.n, m = (double)model->system.m;
    double of_cell = m + n + (double)model->grid.decoder_count * (n + 3);
    if (model->grid.has_view[DCS_VIEW_STACK]) {
        of_cell += (double)(most_packets(model) + model->stack_size.rows) * (n + m + 1);
    }
    const double of_trial = (m + 2) * n + (double)model->grid.cells * of_cell;
    return sizeof(double) * ((double)trials * of_trial + (shows_basis(model) ? n * n : 0));
}

static void add_numbered_axis(dcs_dataset *data, const char *name, const char *meaning,
                              size_t length)
{
    const dcs_label label = {name, .long_name = meaning, .type = DCS_INTEGER};
    dcs_dataset_add_axis(data, label, length, NULL);
}

static void add_variables(dcs_dataset *data, const dcs_label *labels, size_t count)
{
    const char *first_axis = dcs_dataset_find(data, "trial") ? "trial " : "";
    for (size_t i = 0; i < count; i++) {
        dcs_label label = labels[i];
        label.axes = dcs_pool_print(&data->pool, "%s%s", first_axis, label.axes);
        if (label.axes) {
            dcs_dataset_add(data, label);
        }
    }
}

static dcs_code declare(dcs_dataset *data, const dcs_model *model, dcs_error *error)
{
    const dcs_label schemes = {"scheme", .long_name = "scheme", .type = DCS_TEXT};
    dcs_dataset_add_axis(data, schemes, model->grid.cells, NULL);
    add_numbered_axis(data, "measurement", "row of A", model->system.m);
    dcs_declare_decoders(data, &model->grid);
    dcs_declare_nodes(data, model->system.n);
    add_variables(data, VARIABLES, sizeof VARIABLES / sizeof *VARIABLES);
    if (model->grid.has_view[DCS_VIEW_STACK]) {
        add_numbered_axis(data, "packet", "packet that arrives", most_packets(model));
        add_numbered_axis(data, "row", "row of V", model->stack_size.rows);
        add_variables(data, STACK_VARIABLES, sizeof STACK_VARIABLES / sizeof *STACK_VARIABLES);
    }
    if (shows_basis(model)) {
        add_numbered_axis(data, "coefficient", "column of the basis", model->system.n);
        dcs_dataset_add(data, (dcs_label){"basis", "node coefficient",
                                          "real orthonormal basis B, with x = Bθ", NULL, DCS_REAL});
    }
    DCS_TRY(dcs_pool_check(&data->pool, error));
    dcs_dataset_blank(data);
    return DCS_OK;
}

static dcs_code describe(dcs_dataset *data, const dcs_model *model, dcs_error *error)
{
    for (size_t cell = 0; cell < model->grid.cells; cell++) {
        dcs_texts(data, "scheme")[cell] = dcs_scheme_name(dcs_scheme_of(&model->grid, cell));
    }
    dcs_describe_nodes(data, model);
    dcs_set_text(data, "topology", dcs_topology_name(model->parameters.topology));
    dcs_set_text(data, "basis_name", dcs_signal_basis_name(model->source.basis));
    dcs_set_real(data, "noise_variance", model->noise_variance);
    dcs_set_real(data, "R", model->grid.R.values[0]);
    dcs_set_real(data, "p", model->grid.p.values[0]);
    dcs_set_integer(data, "L", model->grid.L.values[0]);
    dcs_set_integer(data, "I", model->grid.I.values[0]);
    return shows_basis(model) ? dcs_model_basis(model, dcs_values(data, "basis"), error) : DCS_OK;
}

/* ---- Filling them ---- */

typedef struct {
    dcs_dataset *data;
    const dcs_model *model;
    const dcs_realisation *realisation;
    size_t trials, trial; /* how many, and the place of the one in hand */
} tracer;

/* Part `part` of the `parts` that a variable has for the trial in hand. */
static double *values_of(const tracer *t, const char *name, size_t part, size_t parts)
{
    const dcs_variable *variable = dcs_dataset_find(t->data, name);
    return variable->values + (t->trial * parts + part) * (variable->count / t->trials / parts);
}

static double *of_cell(const tracer *t, const char *name, size_t cell)
{
    return values_of(t, name, cell, t->model->grid.cells);
}

static void record_decoded(void *context, size_t d, size_t cell, const dcs_decoded *decoded,
                           const double *estimate)
{
    const tracer *t = context;
    const size_t n = t->model->system.n;
    memcpy(of_cell(t, "reconstruction", cell) + d * n, estimate, n * sizeof *estimate);
    of_cell(t, "epsilon", cell)[d] = decoded->epsilon;
    of_cell(t, "nmse", cell)[d] = decoded->distance / t->realisation->energy;
    of_cell(t, "status", cell)[d] = decoded->status;
}

static double gain_of(const dcs_packets *packets, size_t n, size_t l, size_t k)
{
    if (packets->kind == DCS_PACKETS_MIXED) {
        return packets->gains[l * n + k];
    }
    return packets->kind == DCS_PACKETS_RAW ? packets->senders[l] == k : packets->packet_of[k] == l;
}

static void record_stack(void *context, size_t cell, const dcs_packets *packets,
                         const dcs_observation *observation)
{
    const tracer *t = context;
    const size_t m = t->model->system.m, n = t->model->system.n, rows = observation->rows;
    const size_t length = packets->kind == DCS_PACKETS_RAW ? 1 : m;
    double *values = of_cell(t, "packet_values", cell), *gains = of_cell(t, "packet_gain", cell);
    double *variances = of_cell(t, "packet_variance", cell);
    for (size_t l = 0; l < packets->count; l++) {
        memcpy(values + l * m, packets->values + l * length, length * sizeof *values);
        for (size_t k = 0; k < n; k++) {
            gains[l * n + k] = gain_of(packets, n, l, k);
        }
        variances[l] = packets->variances ? packets->variances[l] : 0;
    }
    *of_cell(t, "arrived", cell) = (double)packets->count;
    *of_cell(t, "stacked_rows", cell) = (double)rows;
    memcpy(of_cell(t, "stacked_matrix", cell), observation->matrix, rows * n * sizeof(double));
    memcpy(of_cell(t, "stacked_y", cell), observation->y, rows * sizeof(double));
}

static dcs_code record_gains(void *context, size_t cell, const double *gains, bool repeated,
                             dcs_error *error)
{
    (void)repeated;
    (void)error;
    const tracer *t = context;
    memcpy(of_cell(t, "gain", cell), gains, t->model->system.n * sizeof *gains);
    return DCS_OK;
}

static void copy_in(const tracer *t, const char *name, const double *values)
{
    const size_t count = dcs_dataset_find(t->data, name)->count / t->trials;
    memcpy(values_of(t, name, 0, 1), values, count * sizeof *values);
}

static dcs_code trace(dcs_sink *sink, dcs_list trials, dcs_dataset *data, dcs_error *error)
{
    dcs_delivery *delivery = dcs_sink_delivery(sink);
    tracer t = {data, delivery->model, &delivery->realisation, .trials = trials.count};
    const dcs_listener listener = {record_decoded, true, &t, record_stack};
    for (t.trial = 0; t.trial < trials.count; t.trial++) {
        const dcs_draws draws = {t.model->parameters.seed, (uint32_t)trials.values[t.trial],
                                 .pilot = false};
        DCS_TRY(dcs_sink_receive(sink, draws, listener, error));
        copy_in(&t, "A", t.realisation->a);
        copy_in(&t, "x", t.realisation->x);
        copy_in(&t, "z", t.realisation->z);
        copy_in(&t, "y", delivery->y);
        DCS_TRY(dcs_delivery_gains(delivery, record_gains, &t, error));
    }
    return DCS_OK;
}

dcs_code dcs_trace(dcs_model *model, dcs_list trials, bool with_axis, dcs_dataset *data,
                   dcs_error *error)
{
    if (with_axis) {
        const dcs_label axis = {"trial", .long_name = "trial number", .type = DCS_INTEGER};
        dcs_dataset_add_axis(data, axis, trials.count, trials.values);
    } else {
        dcs_set_integer(data, "index", trials.values[0]);
    }
    DCS_TRY(declare(data, model, error));
    DCS_TRY(describe(data, model, error));
    model->system.summed_gains = true;
    dcs_sink *sink;
    dcs_code code = dcs_sink_create(&sink, model, (dcs_tick){0}, error);
    if (code == DCS_OK) {
        code = trace(sink, trials, data, error);
    }
    dcs_sink_destroy(sink);
    return code == DCS_OK ? dcs_pool_check(&data->pool, error) : code;
}
