#include "solver/finish.h"

#include "solver/workspace.h"

/* Newton's method gets this many steps, and 4 more for each row of the matrix. */
enum { MOST_STEPS = 100 };

static int steps_left(const dcs_bpdn *solver, size_t most)
{
    const int done = solver->answer.info.iterations;
    const int left = done == 0 ? solver->max_iterations / 2 : solver->max_iterations - done;
    return left > 0 ? (int)dcs_least((size_t)left, most) : 0;
}

bool dcs_finish_by_newton(dcs_bpdn *solver)
{
    const dcs_newton_limits limits = {
        solver->tolerance, steps_left(solver, MOST_STEPS + 4 * solver->support.capacity)};
    if (solver->kernel->active_set(&solver->dictionary, &solver->support, &solver->problem, limits,
                                   &solver->answer)) {
        solver->counts.newton++;
        return true;
    }
    solver->support.count = 0;
    return false;
}

bool dcs_finish_by_newton_from_iterate(dcs_bpdn *solver)
{
    solver->kernel->set_support(&solver->dictionary, &solver->support, solver->answer.theta);
    return dcs_finish_by_newton(solver);
}

bool dcs_finish_by_projection(dcs_bpdn *solver, const double *nu)
{
    dcs_ball_set(&solver->ball, &solver->problem);
    dcs_ball_certify(&solver->ball, &solver->problem, nu, solver->tolerance, &solver->answer);
    return solver->answer.info.status == DCS_BPDN_CERTIFIED;
}

/* When Ψ is nearly singular, x and λ are large and so is the rounding in the bound. The dual bound
 * shows how large x must be, and so how much of the slack is there to aim into. */
static void widen_margin(dcs_bpdn *solver)
{
    const dcs_bpdn_info *info = &solver->answer.info;
    const double size = info->objective * (1 - info->gap) / sqrt((double)solver->dictionary.n);
    const double margin = DCS_MARGIN * (solver->problem.norm + solver->dictionary.norm * size);
    solver->problem.margin = fmax(solver->problem.margin, margin);
}

bool dcs_finish_by_interior_point(dcs_bpdn *solver)
{
    dcs_answer *answer = &solver->answer;
    dcs_interior_start(&solver->interior, answer->info.objective);
    for (int steps = steps_left(solver, MOST_STEPS); steps > 0; steps--) {
        answer->info.iterations++;
        if (!dcs_interior_step(&solver->interior, answer->theta)) {
            break;
        }
        widen_margin(solver);
        if (dcs_finish_by_projection(solver, solver->interior.nu)) {
            solver->counts.interior++;
            return true;
        }
    }
    return dcs_finish_by_newton_from_iterate(solver);
}
