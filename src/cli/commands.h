/* The commands, one file each, and what they share. */
#ifndef DCS_CLI_COMMANDS_H
#define DCS_CLI_COMMANDS_H

#include <stdio.h>

#include "cli/arguments.h"
#include "result/selection.h"
#include "store/output.h"

/* One call of a command. Whoever makes it releases all that a command leaves here. */
typedef struct {
    dcs_team team; /* of one, for every command but `run` */
    dcs_arguments arguments;
    double start;
    bool stopped_early;

    dcs_pool pool;
    dcs_setup setup;
    dcs_output output;
    dcs_sweep sweep;
    dcs_result result; /* of a command that writes no sweep */
} dcs_call;

dcs_code dcs_command_run(dcs_call *call, dcs_error *error);
dcs_code dcs_command_theory(dcs_call *call, dcs_error *error);
dcs_code dcs_command_check(dcs_call *call, dcs_error *error);
dcs_code dcs_command_trial(dcs_call *call, dcs_error *error);
dcs_code dcs_command_solve(dcs_call *call, dcs_error *error);
dcs_code dcs_command_merge(dcs_call *call, dcs_error *error);
dcs_code dcs_command_show(dcs_call *call, dcs_error *error);
dcs_code dcs_command_plan(dcs_call *call, dcs_error *error);

/* Claims the output. Without --force, one that exists must hold the same `content`, and no trials.
 */
dcs_code dcs_claim_output(dcs_call *call, const char *content, dcs_error *error);

/* Reads the result that the command line names, and finds the points that --at chooses in it. The
 * sweep belongs to `call`. */
dcs_code dcs_load_selection(dcs_call *call, const dcs_sweep **sweep, dcs_selection *selection,
                            dcs_error *error);

/* As in "40 of 100 trials", or "350 trials in all, enough for 3 of 8 points". */
typedef struct {
    char text[96];
} dcs_trials_text;

dcs_trials_text dcs_describe_trials(const dcs_sweep *sweep);

/* The lengths of the axes in use, as in "1 R × 4 p × 28 L". */
typedef struct {
    char text[112];
} dcs_grid_text;

dcs_grid_text dcs_describe_grid(const dcs_grid *grid);

/* The solves of a result that have no certificate. */
double dcs_count_unconverged(const dcs_sweep *sweep);

/* Says so if solves did not converge, or consensus diverged. */
void dcs_warn_of_failures(const dcs_sweep *sweep);

#endif
