#include "solver/newton.h"

#include "solver/finish.h"
#include "solver/workspace.h"

/* After a solve of at most this many steps, the next problems are likely to keep its support. */
enum { FEW_STEPS = 3 };

/* Fewer problems than this are quicker one at a time. */
enum { SHORTEST_RUN = 3 };

/* Lanes do not check that an answer fits in a double, which it does if A's scale is within this
 * factor of 1. */
static const double GREATEST_SCALE = 1e100;

static bool suits_lanes(const dcs_bpdn *solver, const dcs_batch *batch)
{
    const dcs_dictionary *d = &solver->dictionary;
    return batch->warm && solver->answer.info.iterations <= FEW_STEPS &&
           solver->support.count * d->width <= DCS_MOST_LANE_UNKNOWNS &&
           d->scale < GREATEST_SCALE && d->scale > 1 / GREATEST_SCALE;
}

/* Answers problems from `position` on, for as long as they share the support. Returns the position
 * of the first that is left. */
static size_t solve_in_lanes(dcs_bpdn *solver, const dcs_batch *batch, size_t position)
{
    const dcs_newton_limits limits = {solver->tolerance, solver->max_iterations / 2};
    dcs_run run = {.batch = batch, .truth = solver->truth};
    for (size_t solved = 0; solved == run.count && batch->count - position >= SHORTEST_RUN;) {
        run.count = dcs_least(batch->count - position, solver->kernel->lanes);
        for (size_t lane = 0; lane < run.count; lane++) {
            run.indices[lane] = dcs_batch_index(batch, position + lane);
        }
        solved = solver->kernel->solve_run(&solver->dictionary, &solver->support, &run, limits);
        solver->counts.newton += solved;
        position += solved;
    }
    return position;
}

bool dcs_newton_solve(dcs_bpdn *solver, const dcs_batch *batch)
{
    bool all = true;
    for (size_t position = 0; position < batch->count;) {
        const size_t index = dcs_batch_index(batch, position++);
        if (!dcs_batch_read(solver, batch, index)) {
            continue;
        }
        if (!batch->warm) {
            solver->support.count = 0;
        }
        solver->answer.info.iterations = 0;
        if (!dcs_finish_by_newton(solver)) {
            batch->info[index] = (dcs_bpdn_info){.iterations = solver->answer.info.iterations,
                                                 .status = DCS_BPDN_UNCONVERGED};
            all = false;
            continue;
        }
        dcs_batch_write(solver, batch, index);
        if (suits_lanes(solver, batch)) {
            position = solve_in_lanes(solver, batch, position);
        }
    }
    return all;
}
