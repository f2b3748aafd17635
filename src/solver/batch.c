#include "solver/batch.h"

#include <string.h>

#include "solver/workspace.h"

bool dcs_batch_read(dcs_bpdn *solver, const dcs_batch *batch, size_t index)
{
    const size_t m = solver->dictionary.m;
    const double *y = batch->y + index * m, epsilon = batch->epsilon[index];
    dcs_problem *problem = &solver->problem;
    memset(problem->y + m, 0, (solver->dictionary.rows - m) * sizeof *problem->y);
    problem->scale = 1;
    double squares = batch->warm ? solver->kernel->copy_scaled(m, y, 1, problem->y) : 0;
    if (squares < DCS_LEAST_SQUARES || squares > DCS_MOST_SQUARES) {
        problem->scale = dcs_binary_scale(solver->kernel->largest_magnitude(m, y));
        squares = solver->kernel->copy_scaled(m, y, 1 / problem->scale, problem->y);
    }
    problem->norm = sqrt(squares);
    problem->margin = DCS_MARGIN * problem->norm;
    problem->epsilon = epsilon / problem->scale;
    if (!(isfinite(squares) && isfinite(solver->dictionary.norm) && isfinite(epsilon) &&
          epsilon >= 0)) {
        dcs_batch_write_zero(solver, batch, index, DCS_BPDN_INVALID);
        return false;
    }
    if (problem->norm <= dcs_aim(problem) + problem->margin) {
        dcs_batch_write_zero(solver, batch, index, DCS_BPDN_CERTIFIED);
        return false;
    }
    return true;
}

void dcs_batch_write(dcs_bpdn *solver, const dcs_batch *batch, size_t index)
{
    dcs_dictionary *d = &solver->dictionary;
    const dcs_answer *answer = &solver->answer;
    const double factor = solver->problem.scale / d->scale;
    if (answer->info.objective != 0 && !isnormal(answer->info.objective * factor)) {
        dcs_batch_write_zero(solver, batch, index, DCS_BPDN_INVALID);
        return;
    }
    batch->info[index] = answer->info;
    batch->info[index].objective *= factor;
    if (batch->x) {
        dcs_dictionary_synthesise(d, answer->theta, factor, batch->x + index * d->n);
    }
    if (batch->dual) {
        solver->kernel->copy_scaled(d->m, answer->dual, 1 / d->scale, batch->dual + index * d->m);
    }
    if (batch->distance) {
        batch->distance[index] = solver->kernel->distance(d, answer->theta, factor, solver->truth);
    }
}

void dcs_batch_write_zero(dcs_bpdn *solver, const dcs_batch *batch, size_t index,
                          dcs_bpdn_status status)
{
    const dcs_dictionary *d = &solver->dictionary;
    batch->info[index] =
        (dcs_bpdn_info){.gap = status == DCS_BPDN_CERTIFIED ? 0 : NAN, .status = status};
    if (batch->x) {
        memset(batch->x + index * d->n, 0, d->n * sizeof *batch->x);
    }
    if (batch->dual) {
        memset(batch->dual + index * d->m, 0, d->m * sizeof *batch->dual);
    }
    if (batch->distance) {
        batch->distance[index] = solver->truth_energy;
    }
}
