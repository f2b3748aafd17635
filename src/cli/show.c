/* One screen: a long list of p is thinned out, and the tables are for one (R, L). */
#include <math.h>

#include "cli/commands.h"
#include "engine/clock.h"
#include "engine/load.h"

enum { MOST_COLUMNS = 5, LABEL = 26, COLUMN = 10 };

typedef struct {
    const dcs_result *result;
    size_t l; /* the L nearest to the number of clusters, at which both schemes cost the same */
    size_t columns, p[MOST_COLUMNS];
} view;

static void show_methods(const dcs_dataset *data)
{
    printf("Methods     %.0f by ADMM, %.0f by Newton's, %.0f by the interior-point method",
           dcs_get_number(data, "solves_admm"), dcs_get_number(data, "solves_newton"),
           dcs_get_number(data, "solves_interior"));
    if (dcs_get_number(data, "solves_unrecorded") > 0) {
        printf("; not recorded for %.0f", dcs_get_number(data, "solves_unrecorded"));
    }
    putchar('\n');
}

static void show_progress(const dcs_result *result)
{
    const dcs_dataset *data = &result->data;
    const uint64_t done = dcs_ranges_size(&result->done), trials = result->parameters.trials;
    const bool complete = dcs_get_number(data, "complete") == 1;
    printf("Progress    %s, %s", dcs_describe_trials(result).text,
           complete ? "complete" : (done ? "not complete" : "closed forms only"));
    if (dcs_get_text(data, "shard")[0] != '\0') {
        printf(", shard %s", dcs_get_text(data, "shard"));
    }
    putchar('\n');
    if (done == 0) {
        return;
    }
    const double spent = dcs_get_number(data, "core_seconds");
    if (!complete) {
        char gaps[120];
        const dcs_range all = {0, trials};
        dcs_ranges_describe_gaps(&result->done, all, gaps, sizeof gaps);
        const double missing = (double)(trials - dcs_ranges_size_within(&result->done, all));
        printf("Missing     %s: about %.2g core-hours more\n", gaps,
               spent / (double)done * missing / 3600);
    }
    printf("Solves      %.0f, %.0f unconverged, in %s of core time\n",
           dcs_get_number(data, "solves"), dcs_count_unconverged(result),
           dcs_describe_duration(spent).text);
    show_methods(data);
    const double reached = dcs_get_number(data, "precision_reached");
    if (isfinite(reached)) {
        printf("Precision   every simulated ζ has a relative standard error of %.2g or less\n",
               reached);
    } else {
        puts("Precision   too few trials to tell");
    }
}

static void show_experiment(const dcs_result *result)
{
    const dcs_dataset *data = &result->data;
    const dcs_grid *grid = &result->grid;
    printf("Experiment  topology = %s, N = %.0f, M = %.0f, SNR = %.3g; %zu R × %zu p × %zu L × %zu "
           "I\n",
           dcs_get_text(data, "topology"), dcs_get_number(data, "N"), dcs_get_number(data, "M"),
           dcs_get_number(data, "snr"), grid->R.count, grid->p.count, grid->L.count, grid->I.count);
    if (dcs_get_text(data, "note")[0] != '\0') {
        printf("Note        %s\n", dcs_get_text(data, "note"));
    }
    if (dcs_get_text(data, "omissions")[0] != '\0') {
        printf("Field       %s\n", dcs_get_text(data, "omissions"));
    }
}

static view view_of(const dcs_result *result)
{
    const dcs_grid *grid = &result->grid;
    const double clusters = dcs_values(&result->data, "clusters")[0];
    view v = {result, .columns = grid->p.count < MOST_COLUMNS ? grid->p.count : MOST_COLUMNS};
    for (size_t l = 1; l < grid->L.count; l++) {
        v.l = fabs(grid->L.values[l] - clusters) < fabs(grid->L.values[v.l] - clusters) ? l : v.l;
    }
    for (size_t c = 1; c < v.columns; c++) {
        v.p[c] = c * (grid->p.count - 1) / (v.columns - 1);
    }
    return v;
}

/* The value for the p of each column is values[p·stride]. */
static void show_row(const view *v, const char *kind, const char *name, const double *values,
                     size_t stride, int decimals)
{
    printf("  %s%-*s", kind, LABEL - (int)strlen(kind), name);
    for (size_t c = 0; c < v->columns; c++) {
        const double value = values[v->p[c] * stride];
        if (isnan(value)) {
            printf("%*s", COLUMN, "-");
        } else if (decimals < 0 || (value > 0 && value < 0.01)) {
            printf("%*.*g", COLUMN, decimals < 0 ? 6 : 2, value);
        } else {
            printf("%*.*f", COLUMN, decimals, value);
        }
    }
    putchar('\n');
}

static void show_boundaries(const view *v)
{
    const dcs_result *result = v->result;
    const dcs_grid *grid = &result->grid;
    const bool closed_forms = !dcs_closed_form_obstacle(&result->parameters);
    printf("\nRounds of consensus for ζ ≤ %g, at R = %g and L = %g (-: not on this grid)\n",
           result->parameters.nu, grid->R.values[0], grid->L.values[v->l]);
    show_row(v, "", "p", grid->p.values, 1, -1);
    for (size_t c = 0; c < grid->criterion_count; c++) {
        const size_t first = c * grid->R.count * dcs_pair_count(grid) + v->l;
        if (c < DCS_CLOSED_FORMS ? closed_forms : result->done.count > 0) {
            show_row(v, "", dcs_texts(&result->data, "criterion")[c],
                     dcs_values(&result->data, "boundary_iterations") + first, grid->L.count, 0);
        }
    }
    if (result->done.count > 0 && grid->I.values[0] > 0) {
        printf("  The grid starts at I = %g, so from simulated on, %g means at most that.\n",
               grid->I.values[0], grid->I.values[0]);
    }
}

static void show_errors(const view *v)
{
    const dcs_result *result = v->result;
    const dcs_grid *grid = &result->grid;
    const size_t last = grid->I.count - 1;
    printf("\nNMSE there, with consensus at I = %g; the ideal sink has %.3g\n",
           grid->I.values[last], *dcs_scheme_values(result, DCS_IDEAL, "nmse", 0));
    for (size_t d = 0; d < grid->decoder_count; d++) {
        show_row(v, "clustering, ", grid->decoders[d]->name,
                 dcs_scheme_values(result, DCS_CLUSTERING, "nmse", d), 1, 3);
        show_row(v, "consensus, ", grid->decoders[d]->name,
                 dcs_scheme_values(result, DCS_CONSENSUS, "nmse", d) + v->l * grid->I.count + last,
                 grid->L.count * grid->I.count, 3);
    }
}

static void show_provenance(const dcs_dataset *data)
{
    printf("\nMade by     dcsmc %s (commit %s), %s kernel, %.0f rank(s)",
           dcs_get_text(data, "version"), dcs_get_text(data, "commit"),
           dcs_get_text(data, "simd_kernel"), dcs_get_number(data, "ranks"));
    if (dcs_get_text(data, "slurm_job")[0] != '\0') {
        printf(", SLURM job %s", dcs_get_text(data, "slurm_job"));
    }
    printf("\nLibraries   %s (%s)\nWritten     %s, begun %s\n", dcs_get_text(data, "libraries"),
           dcs_get_text(data, "blas_kernel"), dcs_get_text(data, "updated"),
           dcs_get_text(data, "created"));
}

dcs_code dcs_command_show(dcs_call *call, dcs_error *error)
{
    const dcs_result *result = &call->result;
    DCS_TRY(dcs_result_load_guarded(call->arguments.files[0], &call->result, error));
    show_experiment(result);
    show_progress(result);
    const view v = view_of(result);
    show_boundaries(&v);
    if (result->done.count > 0) {
        show_errors(&v);
    }
    show_provenance(&result->data);
    fflush(stdout);
    dcs_warn_of_failures(result);
    return DCS_OK;
}
