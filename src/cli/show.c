/* The command `show`: what a result is of, how far it has got, and what made it. */
#include "cli/show.h"

#include <math.h>

#include "cli/commands.h"
#include "engine/clock.h"

static bool occurs_before(const char *text, const char *clause, size_t length)
{
    for (; text < clause; text++) {
        if (strncmp(text, clause, length) == 0) {
            return true;
        }
    }
    return false;
}

/* One clause to a line. The points of a sweep may share some, which are shown once. */
static void show_text(const char *label, const dcs_dataset *data, const char *name)
{
    const char *text = dcs_get_text(data, name);
    for (const char *clause = text; *clause; clause += strspn(clause, ";\n ")) {
        const size_t length = strcspn(clause, ";\n");
        if (!occurs_before(text, clause, length)) {
            printf("%-11s %.*s\n", clause == text ? label : "", (int)length, clause);
        }
        clause += length;
    }
}

/* A sweep's file lacks the attributes that differ between its points. */
static void show_experiment(const dcs_sweep *sweep)
{
    const dcs_dataset *data = sweep->data;
    const dcs_experiment *experiment = &sweep->experiment;
    const struct {
        const char *name, *label;
        int digits;
    } settings[] = {{"N", "N", 15}, {"M", "M", 15}, {"snr", "SNR", 3}};
    printf("Experiment  ");
    if (dcs_get_text(data, "topology")[0] != '\0') {
        printf("topology = %s, ", dcs_get_text(data, "topology"));
    }
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++) {
        const double value = dcs_get_number(data, settings[i].name);
        if (value > 0) {
            printf("%s = %.*g, ", settings[i].label, value >= 100 ? 9 : settings[i].digits,
                   value >= 100 ? round(value) : value);
        }
    }
    puts(dcs_describe_grid(&sweep->points->grid).text);
    for (size_t a = 0; a < experiment->axis_count; a++) {
        const dcs_axis *axis = &experiment->axes[a];
        printf("%-11s %s = %s (%zu values)\n", a == 0 ? "Swept" : "", axis->key->name,
               dcs_axis_values(axis).text, axis->values.count);
    }
    show_text("Confounded", data, "confounded");
    show_text("Note", data, "note");
    show_text("Field", data, "omissions");
}

static void show_progress(const dcs_sweep *sweep)
{
    const dcs_dataset *data = sweep->data;
    const char *state = dcs_sweep_trials(sweep) > 0 ? "not complete" : "closed forms only";
    state = dcs_get_number(data, "complete") == 1 ? "complete" : state;
    printf("Progress    %s, %s", dcs_describe_trials(sweep).text, state);
    const double wanted = sweep->points->parameters.precision;
    if (wanted > 0 && dcs_sweep_trials(sweep) > 0) {
        printf(", precision = %g %s", wanted,
               dcs_get_number(data, "precision_reached") <= wanted ? "reached" : "not reached");
    }
    if (dcs_get_text(data, "shard")[0] != '\0') {
        printf(", shard %s", dcs_get_text(data, "shard"));
    }
    putchar('\n');
}

static void show_missing(const dcs_sweep *sweep)
{
    const dcs_range all = {0, sweep->points->parameters.trials};
    double missing = 0;
    for (size_t point = 0; point < sweep->experiment.point_count; point++) {
        const dcs_result *result = &sweep->points[point];
        if (dcs_get_number(&result->data, "complete") != 1) {
            missing += (double)(all.end - dcs_ranges_size_within(&result->done, all));
        }
    }
    char gaps[120];
    if (sweep->experiment.axis_count == 0) {
        dcs_ranges_describe_gaps(&sweep->points->done, all, gaps, sizeof gaps);
    } else {
        snprintf(gaps, sizeof gaps, "%.0f trials", missing);
    }
    const double each =
        dcs_get_number(sweep->data, "core_seconds") / (double)dcs_sweep_trials(sweep);
    printf("Missing     %s: about %.2g core-hours more\n", gaps, each * missing / 3600);
}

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

static void show_solves(const dcs_sweep *sweep)
{
    printf("Solves      %.0f of BPDN, %.0f unconverged, in %s of core time\n",
           dcs_get_number(sweep->data, "solves"), dcs_count_unconverged(sweep),
           dcs_describe_duration(dcs_get_number(sweep->data, "core_seconds")).text);
    if (dcs_get_number(sweep->data, "solves") > 0) {
        show_methods(sweep->data);
    }
}

static void show_precision(const dcs_dataset *data)
{
    const double reached = dcs_get_number(data, "precision_reached");
    const double unreliable = dcs_get_number(data, "unreliable");
    const char *label = "Precision";
    if (isfinite(reached)) {
        printf("%-11s every simulated ζ has a relative standard error of %.2g or less\n", label,
               reached);
        label = "";
    }
    if (unreliable > 0) {
        printf(
            "%-11s too few trials for %.0f of the standard errors (see *_unreliable); about %.0f "
            "would do\n",
            label, unreliable, dcs_get_number(data, "trials_needed"));
    } else if (!isfinite(reached)) {
        printf("%-11s too few trials to tell\n", label);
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
    const dcs_sweep *sweep;
    dcs_selection selection;
    DCS_TRY(dcs_load_selection(call, &sweep, &selection, error));
    show_experiment(sweep);
    show_progress(sweep);
    if (dcs_sweep_trials(sweep) > 0) {
        if (dcs_get_number(sweep->data, "complete") != 1) {
            show_missing(sweep);
        }
        show_solves(sweep);
        show_precision(sweep->data);
    }
    dcs_show_tables(sweep, &selection);
    show_provenance(sweep->data);
    fflush(stdout);
    dcs_warn_of_failures(sweep);
    return DCS_OK;
}
