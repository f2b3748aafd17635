#include "solver/admm.h"

#include "solver/finish.h"
#include "solver/workspace.h"

/* By then the sparse iterate has most of the support. */
enum { FIRST_LOOK = 8 };

/* The interior-point method costs about as much as this many iterations, and 4 for each row. */
enum { PATIENCE = 100 };

/* When ADMM is the method asked for, it counts as stalled after this many iterations. */
enum { STALLED = 4096 };

/* dgemm rounds differently in a partly filled register, and its widest holds this many lanes. */
enum { BLAS_VECTOR = 8 };

dcs_code dcs_admm_create(dcs_admm *admm, const dcs_dictionary *dictionary, const dcs_kernel *kernel,
                         dcs_pool *pool, dcs_error *error)
{
    dcs_lanes *lanes = &admm->lanes;
    const size_t rows = dcs_svd_capacity(dictionary);
    const size_t most =
        rows * dictionary->columns >= DCS_BLAS_ENTRIES ? DCS_MOST_LANES : kernel->lanes;
    const size_t entries = most * rows;
    lanes->reflected = DCS_TAKE(pool, double, most * dictionary->columns);
    lanes->carried = DCS_TAKE(pool, double, most * dictionary->columns);
    lanes->centre = DCS_TAKE(pool, double, entries);
    lanes->push = DCS_TAKE(pool, double, entries);
    lanes->radius = DCS_TAKE(pool, double, most);
    lanes->multiplier = DCS_TAKE(pool, double, most);
    lanes->threshold = DCS_TAKE(pool, double, most);
    admm->nu = DCS_TAKE(pool, double, rows);
    return dcs_pool_check(pool, error);
}

/* Starts a lane from s = 0 on the ball in hand; an idle lane gets a ball about the origin. */
static void start_lane(dcs_bpdn *solver, size_t lane, bool idle)
{
    dcs_lanes *lanes = &solver->admm.lanes;
    for (size_t j = 0; j < solver->dictionary.columns; j++) {
        lanes->reflected[j * lanes->count + lane] = lanes->carried[j * lanes->count + lane] = 0;
    }
    for (size_t i = 0; i < solver->svd.rank; i++) {
        lanes->centre[i * lanes->count + lane] = idle ? 0 : solver->ball.centre[i];
    }
    lanes->radius[lane] = idle ? 1 : solver->ball.radius;
    lanes->multiplier[lane] = lanes->threshold[lane] = 0;
}

/* Sets the next look for when the iterations have doubled. */
static void schedule(const dcs_bpdn *solver, dcs_seat *seat)
{
    const int wanted = seat->iterations > FIRST_LOOK ? seat->iterations : FIRST_LOOK;
    const int left = solver->max_iterations - seat->iterations;
    seat->next_look = seat->iterations + (wanted < left ? wanted : left);
}

/* Seats the next problem that needs iterations, and answers those before it. Returns the index
 * after the last one taken. */
static size_t refill(dcs_bpdn *solver, const dcs_batch *batch, size_t lane, size_t next, size_t end)
{
    dcs_seat *seat = &solver->admm.seats[lane];
    for (seat->busy = false; next < end && !seat->busy; next++) {
        if (!dcs_batch_read(solver, batch, next)) {
            continue;
        }
        if (dcs_ball_set(&solver->ball, &solver->problem)) {
            *seat = (dcs_seat){.busy = true, .index = next};
            schedule(solver, seat);
        } else {
            dcs_batch_write_zero(solver, batch, next, DCS_BPDN_INFEASIBLE);
        }
    }
    start_lane(solver, lane, !seat->busy);
    return next;
}

/* Copies a lane's sparse iterate z = (v + h)/(2 − α) into the answer, and its dual point. */
static void read_lane(dcs_bpdn *solver, size_t lane)
{
    const dcs_lanes *lanes = &solver->admm.lanes;
    for (size_t j = 0; j < solver->dictionary.columns; j++) {
        const size_t at = j * lanes->count + lane;
        solver->answer.theta[j] =
            (lanes->reflected[at] + lanes->carried[at]) * (1 / (2 - DCS_RELAXATION));
    }
    for (size_t i = 0; i < solver->svd.rank; i++) {
        solver->admm.nu[i] = -lanes->push[i * lanes->count + lane];
    }
}

/* Tries for a certificate, the cheapest way first. */
static bool certify(dcs_bpdn *solver, dcs_seat *seat)
{
    const size_t patience =
        solver->method == DCS_BPDN_ADMM ? STALLED : PATIENCE + 4 * solver->svd.rank;
    const bool stalled = (size_t)seat->iterations >= patience;
    if ((stalled || solver->method == DCS_BPDN_AUTO) && dcs_finish_from_iterate(solver)) {
        return true;
    }
    if (dcs_finish_as_is(solver, solver->admm.nu)) {
        solver->counts.admm++;
        return true;
    }
    if (seat->rescued || !stalled) {
        return false;
    }
    seat->rescued = true;
    return dcs_finish_from_inside(solver);
}

/* True if the lane's problem has been answered. */
static bool look(dcs_bpdn *solver, const dcs_batch *batch, size_t lane)
{
    dcs_seat *seat = &solver->admm.seats[lane];
    dcs_batch_read(solver, batch, seat->index);
    read_lane(solver, lane);
    solver->answer.info.iterations = seat->iterations;
    if (certify(solver, seat) || solver->answer.info.iterations == solver->max_iterations) {
        dcs_batch_write(solver, batch, seat->index);
        return true;
    }
    seat->iterations = solver->answer.info.iterations;
    schedule(solver, seat);
    return false;
}

/* The iterations until some lane is due a look; 0 if all are idle. */
static int until_next_look(const dcs_admm *admm)
{
    int least = 0;
    for (size_t lane = 0; lane < admm->lanes.count; lane++) {
        const dcs_seat *seat = &admm->seats[lane];
        if (seat->busy && (least == 0 || seat->next_look - seat->iterations < least)) {
            least = seat->next_look - seat->iterations;
        }
    }
    return least;
}

/* dgemm gains from many lanes, and pays for idle ones: rounds are made equally full. */
static size_t count_lanes(const dcs_bpdn *solver, size_t problems)
{
    if (!solver->admm.lanes.blas || problems == 0) {
        return solver->kernel->lanes;
    }
    const size_t rounds = (problems - 1) / DCS_MOST_LANES + 1;
    const size_t even = dcs_round_up((problems - 1) / rounds + 1, solver->kernel->lanes);
    return dcs_round_up(even, BLAS_VECTOR);
}

dcs_code dcs_admm_solve(dcs_bpdn *solver, const dcs_batch *batch, size_t first, size_t end,
                        dcs_error *error)
{
    if (!solver->decomposed && isfinite(solver->dictionary.norm)) {
        DCS_TRY(dcs_svd_compute(&solver->svd, &solver->dictionary, error));
        solver->decomposed = true;
    }
    dcs_admm *admm = &solver->admm;
    admm->lanes.blas =
        dcs_svd_capacity(&solver->dictionary) * solver->dictionary.columns >= DCS_BLAS_ENTRIES;
    admm->lanes.count = count_lanes(solver, end - first);
    size_t next = first;
    for (size_t lane = 0; lane < admm->lanes.count; lane++) {
        next = refill(solver, batch, lane, next, end);
    }
    for (int burst = until_next_look(admm); burst > 0; burst = until_next_look(admm)) {
        solver->kernel->iterate(&solver->dictionary, &solver->svd, &admm->lanes, burst);
        for (size_t lane = 0; lane < admm->lanes.count; lane++) {
            dcs_seat *seat = &admm->seats[lane];
            seat->iterations += seat->busy ? burst : 0;
            if (seat->busy && seat->iterations == seat->next_look && look(solver, batch, lane)) {
                next = refill(solver, batch, lane, next, end);
            }
        }
    }
    return DCS_OK;
}
