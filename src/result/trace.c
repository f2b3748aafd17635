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

typedef struct {
    dcs_dataset *data;
    dcs_delivery delivery;
    dcs_sink sink;
} tracer;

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

static dcs_code trace_cell(void *context, size_t cell, const double *gains, dcs_error *error)
{
    tracer *t = context;
    const dcs_scene *scene = &t->delivery.scene;
    const dcs_grid *grid = &scene->model->grid;
    const size_t m = scene->model->parameters.measurements, n = scene->model->parameters.nodes;
    memcpy(dcs_values(t->data, "gain") + cell * n, gains, n * sizeof *gains);
    for (size_t d = 0; d < grid->decoder_count; d++) {
        const size_t at = cell * grid->decoder_count + d;
        double *epsilon = dcs_values(t->data, "epsilon") + at;
        double *answer = dcs_values(t->data, "reconstruction") + at * n;
        DCS_TRY(dcs_sink_assume(&t->sink, grid->decoders[d]->knows_gains ? gains : NULL, error));
        const dcs_evidence evidence = dcs_sink_evidence(&t->sink, cell);
        *epsilon = grid->decoders[d]->epsilon(&evidence);
        dcs_bpdn_info info;
        DCS_TRY(dcs_bpdn_solve(t->sink.solver, 1, t->delivery.y + cell * m, epsilon, answer, &info,
                               error));
        double distance = 0;
        for (size_t k = 0; k < n; k++) {
            distance += (answer[k] - scene->x[k]) * (answer[k] - scene->x[k]);
        }
        dcs_values(t->data, "nmse")[at] = distance / scene->energy;
        dcs_values(t->data, "status")[at] = info.status;
    }
    return DCS_OK;
}

static void copy_in(const dcs_dataset *data, const char *name, const double *values)
{
    const dcs_variable *variable = dcs_dataset_find(data, name);
    memcpy(variable->values, values, variable->count * sizeof *values);
}

static dcs_code trace(tracer *t, const dcs_model *model, uint64_t index, dcs_error *error)
{
    /* The gains are wanted whatever the decoders, and one cell's fit in any delivery. */
    dcs_pool *pool = &t->data->pool;
    DCS_TRY(declare(t->data, model, error));
    DCS_TRY(dcs_delivery_create(pool, model, (dcs_tick){0}, &t->delivery, error));
    DCS_TRY(dcs_sink_create(pool, &t->delivery, &t->sink, error));
    const dcs_draws draws = {model->parameters.seed, (uint32_t)index, .pilot = false};
    DCS_TRY(dcs_deliver(&t->delivery, draws, error));
    copy_in(t->data, "A", t->delivery.scene.a);
    copy_in(t->data, "x", t->delivery.scene.x);
    copy_in(t->data, "z", t->delivery.scene.z);
    copy_in(t->data, "y", t->delivery.y);
    dcs_set_integer(t->data, "index", (double)index);
    DCS_TRY(dcs_delivery_gains(&t->delivery, trace_cell, t, error));
    return dcs_pool_check(pool, error);
}

dcs_code dcs_trace(const dcs_model *model, uint64_t index, dcs_dataset *data, dcs_error *error)
{
    tracer t = {.data = data};
    const dcs_code code = trace(&t, model, index, error);
    dcs_bpdn_destroy(t.sink.solver);
    return code;
}
