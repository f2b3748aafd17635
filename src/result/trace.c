/* With one value of each grid key there is one cell a scheme, and cells are numbered as schemes. */
#include "result/trace.h"

#include <math.h>

#include "result/variables.h"
#include "simulate/sink.h"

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

dcs_code dcs_trace_check(const dcs_parameters *parameters, dcs_error *error)
{
    const dcs_grid grid = dcs_grid_of(parameters);
    if (grid.size[DCS_CONSENSUS] > 1) {
        return DCS_REFUSE(
            error, "a trial is shown for one cell, and the grid has %zu; pick one with%s%s%s%s",
            grid.size[DCS_CONSENSUS], grid.R.count > 1 ? " --set R=..." : "",
            grid.p.count > 1 ? " --set p=..." : "", grid.L.count > 1 ? " --set L=..." : "",
            grid.I.count > 1 ? " --set I=..." : "");
    }
    return DCS_OK;
}

static dcs_code declare(dcs_dataset *data, const dcs_model *model, dcs_error *error)
{
    const dcs_label schemes = {"scheme", .long_name = "scheme", .type = DCS_TEXT};
    const dcs_label rows = {"measurement", .long_name = "row of A", .type = DCS_INTEGER};
    dcs_dataset_add_axis(data, schemes, DCS_SCHEME_COUNT, NULL);
    dcs_dataset_add_axis(data, rows, model->parameters.measurements, NULL);
    dcs_declare_decoders(data, &model->grid);
    dcs_declare_nodes(data, model->parameters.nodes);
    for (size_t i = 0; i < sizeof VARIABLES / sizeof *VARIABLES; i++) {
        dcs_dataset_add(data, VARIABLES[i]);
    }
    DCS_TRY(dcs_pool_check(&data->pool, error));
    for (dcs_scheme scheme = 0; scheme < DCS_SCHEME_COUNT; scheme++) {
        dcs_texts(data, "scheme")[scheme] = dcs_scheme_name(scheme);
    }
    dcs_describe_nodes(data, model);
    dcs_set_text(data, "topology", dcs_topology_name(model->parameters.topology));
    dcs_set_real(data, "R", model->grid.R.values[0]);
    dcs_set_real(data, "p", model->grid.p.values[0]);
    dcs_set_integer(data, "L", model->grid.L.values[0]);
    dcs_set_integer(data, "I", model->grid.I.values[0]);
    return DCS_OK;
}

typedef struct {
    dcs_dataset *data;
    const dcs_model *model;
    const dcs_realisation *realisation;
} tracer;

static void record_decoded(void *context, size_t d, size_t cell, const dcs_decoded *decoded,
                           const double *estimate)
{
    const tracer *t = context;
    const size_t at = cell * t->model->grid.decoder_count + d, n = t->model->system.n;
    memcpy(dcs_values(t->data, "reconstruction") + at * n, estimate, n * sizeof *estimate);
    dcs_values(t->data, "epsilon")[at] = decoded->epsilon;
    dcs_values(t->data, "nmse")[at] = decoded->distance / t->realisation->energy;
    dcs_values(t->data, "status")[at] = decoded->status;
}

static dcs_code record_gains(void *context, size_t cell, const double *gains, bool repeated,
                             dcs_error *error)
{
    (void)repeated;
    (void)error;
    const tracer *t = context;
    const size_t n = t->model->system.n;
    memcpy(dcs_values(t->data, "gain") + cell * n, gains, n * sizeof *gains);
    return DCS_OK;
}

static void copy_in(const dcs_dataset *data, const char *name, const double *values)
{
    const dcs_variable *variable = dcs_dataset_find(data, name);
    memcpy(variable->values, values, variable->count * sizeof *values);
}

static dcs_code trace(dcs_sink *sink, uint64_t index, dcs_dataset *data, dcs_error *error)
{
    dcs_delivery *delivery = dcs_sink_delivery(sink);
    tracer t = {data, delivery->model, &delivery->realisation};
    const dcs_draws draws = {t.model->parameters.seed, (uint32_t)index, .pilot = false};
    DCS_TRY(declare(data, t.model, error));
    DCS_TRY(dcs_sink_receive(sink, draws, (dcs_listener){record_decoded, true, &t, NULL}, error));
    copy_in(data, "A", t.realisation->a);
    copy_in(data, "x", t.realisation->x);
    copy_in(data, "z", t.realisation->z);
    copy_in(data, "y", delivery->y);
    dcs_set_integer(data, "index", (double)index);
    DCS_TRY(dcs_delivery_gains(delivery, record_gains, &t, error));
    return dcs_pool_check(&data->pool, error);
}

dcs_code dcs_trace(const dcs_model *model, uint64_t index, dcs_dataset *data, dcs_error *error)
{
    dcs_sink *sink;
    dcs_code code = dcs_sink_create(&sink, model, (dcs_tick){0}, error);
    if (code == DCS_OK) {
        code = trace(sink, index, data, error);
    }
    dcs_sink_destroy(sink);
    return code;
}
