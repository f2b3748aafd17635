#include "solver/admm.h"

#include "solver/finish.h"
#include "solver/workspace.h"

/* The iterations between two checks of the gap. A check costs about as much as two of them. */
enum { CHECK_INTERVAL = 8 };

/* ADMM is sure to converge only once τ stays put and the working set stops shrinking. */
enum { ADAPTING_ITERATIONS = 128 };

/* Nearly every solve that the checks can certify has ended by then. */
enum { FIRST_PROJECTION = 64 };

/* When ADMM is the method asked for, it counts as stalled after this many iterations. Otherwise it
 * only gives the other methods a new start, on the few problems where the first one failed. */
enum { STALLED = 4096 };

dcs_code dcs_admm_create(dcs_admm *admm, const dcs_dictionary *dictionary, size_t lanes,
                         dcs_pool *pool, dcs_error *error)
{
    admm->nu = DCS_TAKE(pool, double, dictionary->rows);
    return dcs_lanes_create(&admm->lanes, dictionary, lanes, pool, error);
}

/* Each lane has a stretch of the batch, so that it goes from a problem to its neighbour. One that
 * has run out takes the second half of the longest stretch. False if none is left. */
static bool find_work(dcs_admm *admm, dcs_lane_task *task)
{
    if (task->next < task->end) {
        return true;
    }
    dcs_lane_task *longest = task;
    for (dcs_lane_task *other = admm->tasks; other < admm->tasks + admm->lanes.count; other++) {
        longest = other->end - other->next > longest->end - longest->next ? other : longest;
    }
    task->end = longest->end;
    task->next = longest->end = longest->next + (longest->end - longest->next) / 2;
    return task->next < task->end;
}

/* Makes the problem the one in hand and sets its ball. False if it has its answer. */
static bool needs_iterations(dcs_bpdn *solver, const dcs_batch *batch, size_t index)
{
    if (batch->info[index].status != DCS_BPDN_UNCONVERGED ||
        !dcs_batch_read(solver, batch, index)) {
        return false;
    }
    if (!dcs_ball_set(&solver->ball, &solver->problem)) {
        dcs_batch_write_zero(solver, batch, index, DCS_BPDN_INFEASIBLE);
        return false;
    }
    return true;
}

/* Gives a lane the next problem that needs iterations, or makes it idle. */
static void refill(dcs_bpdn *solver, const dcs_batch *batch, size_t lane)
{
    dcs_admm *admm = &solver->admm;
    dcs_lane_task *task = &admm->tasks[lane];
    const bool usable = task->busy && batch->warm && task->iterations < STALLED;
    for (task->busy = false; !task->busy && find_work(admm, task);) {
        task->index = dcs_batch_index(batch, task->next++);
        task->busy = needs_iterations(solver, batch, task->index);
    }
    if (!(usable && task->busy && task->scale == solver->problem.scale)) {
        dcs_lane_clear(&admm->lanes, lane, &solver->ball);
    }
    if (task->busy) {
        dcs_lane_load(&admm->lanes, lane, &solver->ball, &solver->problem);
        task->scale = solver->problem.scale;
        task->earlier = batch->info[task->index].iterations;
        task->iterations = 0;
        task->next_fallback = solver->method == DCS_BPDN_ADMM ? FIRST_PROJECTION : CHECK_INTERVAL;
        task->interior_tried = false;
    }
}

/* If the last check has certified the lane's iterate, makes that the answer in hand. */
static bool take_certified(dcs_bpdn *solver, const dcs_batch *batch, size_t lane)
{
    const dcs_lanes *lanes = &solver->admm.lanes;
    const double gap = dcs_relative_gap(lanes->objective[lane], lanes->bound[lane]);
    if (!(gap <= solver->tolerance)) {
        return false;
    }
    dcs_answer *answer = &solver->answer;
    dcs_lane_theta(lanes, lane, &solver->dictionary, lanes->primal_scale[lane], answer->theta);
    if (batch->dual) {
        dcs_lane_read(lanes, lane, lanes->lambda, solver->dictionary.m, lanes->dual_scale[lane],
                      answer->dual);
    }
    answer->info.objective = lanes->objective[lane];
    answer->info.gap = gap;
    answer->info.status = DCS_BPDN_CERTIFIED;
    solver->problem.scale = solver->admm.tasks[lane].scale;
    solver->counts.admm++;
    return true;
}

/* The ways to a certificate that take one problem at a time, the cheapest first. ADMM's own iterate
 * needs one of them where ε is so small that no multiple of z is feasible. */
static bool try_fallbacks(dcs_bpdn *solver, const dcs_batch *batch, size_t lane)
{
    dcs_admm *admm = &solver->admm;
    dcs_lane_task *task = &admm->tasks[lane];
    dcs_batch_read(solver, batch, task->index);
    dcs_lane_theta(&admm->lanes, lane, &solver->dictionary, 1, solver->answer.theta);
    dcs_lane_read(&admm->lanes, lane, admm->lanes.dual, solver->svd.rank, 1, admm->nu);
    const bool stalled = solver->method == DCS_BPDN_AUTO || task->iterations >= STALLED;
    if (stalled && dcs_finish_by_newton_from_iterate(solver)) {
        return true;
    }
    if (dcs_finish_by_projection(solver, admm->nu)) {
        solver->counts.admm++;
        return true;
    }
    if (task->interior_tried || !stalled) {
        return false;
    }
    task->interior_tried = true;
    return dcs_finish_by_interior_point(solver);
}

/* After so many iterations and their check. True if the lane's problem is done with, and its answer
 * in hand. */
static bool is_finished(dcs_bpdn *solver, const dcs_batch *batch, size_t lane, int interval)
{
    dcs_lane_task *task = &solver->admm.tasks[lane];
    int *steps = &solver->answer.info.iterations;
    task->iterations += interval;
    solver->admm.lanes.adapting[lane] = task->iterations < ADAPTING_ITERATIONS;
    *steps = task->earlier + task->iterations;
    if (take_certified(solver, batch, lane)) {
        return true;
    }
    if (task->iterations < task->next_fallback && *steps <= solver->max_iterations - interval) {
        return false;
    }
    if (try_fallbacks(solver, batch, lane) || *steps > solver->max_iterations - interval) {
        return true;
    }
    task->earlier = *steps - task->iterations;
    task->next_fallback = task->iterations < solver->max_iterations / 2 ? 2 * task->iterations
                                                                        : solver->max_iterations;
    return false;
}

static bool any_busy(const dcs_admm *admm)
{
    bool busy = false;
    for (size_t lane = 0; lane < admm->lanes.count; lane++) {
        busy |= admm->tasks[lane].busy;
    }
    return busy;
}

dcs_code dcs_admm_solve(dcs_bpdn *solver, const dcs_batch *batch, dcs_error *error)
{
    if (!solver->decomposed && isfinite(solver->dictionary.norm)) {
        DCS_TRY(dcs_svd_compute(&solver->svd, &solver->dictionary, error));
        solver->decomposed = true;
    }
    dcs_admm *admm = &solver->admm;
    const size_t count = admm->lanes.count;
    for (size_t lane = 0; lane < count; lane++) {
        admm->tasks[lane] = (dcs_lane_task){.next = batch->count * lane / count,
                                            .end = batch->count * (lane + 1) / count};
    }
    for (size_t lane = 0; lane < count; lane++) {
        refill(solver, batch, lane);
    }
    /* Newton's method may have used half of the limit. */
    const int share = solver->max_iterations - solver->max_iterations / 2;
    const int interval = share < CHECK_INTERVAL ? share : CHECK_INTERVAL;
    while (any_busy(admm)) {
        solver->kernel->iterate(&solver->dictionary, &solver->svd, &admm->lanes, interval);
        solver->kernel->check(&solver->dictionary, &solver->svd, &admm->lanes);
        for (size_t lane = 0; lane < count; lane++) {
            if (admm->tasks[lane].busy && is_finished(solver, batch, lane, interval)) {
                dcs_batch_write(solver, batch, admm->tasks[lane].index);
                refill(solver, batch, lane);
            }
        }
    }
    return DCS_OK;
}
