/* Finds the command, runs it, and turns how it went into one message and an exit status. */
#include <errno.h>
#include <signal.h>

#include "cli/commands.h"
#include "engine/clock.h"
#include "engine/progress.h"
#include "engine/provenance.h"
#include "text/spelling.h"

enum { EXIT_DONE = 0, EXIT_FAILED = 1, EXIT_BAD_INPUT = 2, EXIT_RUN_AGAIN = 75 };

#define EXPERIMENT_OPTIONS                                                                         \
    (DCS_TAKES(OUTPUT) | DCS_TAKES(SET) | DCS_TAKES(FORCE) | DCS_TAKES(QUIET))

typedef struct {
    const char *name, *usage, *summary;
    dcs_code (*run)(dcs_call *call, dcs_error *error);
    size_t least_files, most_files;
    unsigned accepted, required;
} command;

static dcs_code help(dcs_call *call, dcs_error *error);

static const command COMMANDS[] = {
    {"run", "[EXPERIMENT.ini] -o OUT.h5", "simulate an experiment, or go on with it",
     dcs_command_run, 0, 1, EXPERIMENT_OPTIONS | DCS_TAKES(TIME_LIMIT) | DCS_TAKES(SHARD),
     DCS_TAKES(OUTPUT)},
    {"theory", "[EXPERIMENT.ini] -o OUT.h5", "write the closed forms alone", dcs_command_theory, 0,
     1, EXPERIMENT_OPTIONS, DCS_TAKES(OUTPUT)},
    {"check", "[EXPERIMENT.ini]", "print the resolved experiment, its memory and its time",
     dcs_command_check, 0, 1, DCS_TAKES(SET), 0},
    {"trial", "[EXPERIMENT.ini] -o OUT.h5 --index T", "write every vector of one trial of one cell",
     dcs_command_trial, 0, 1, EXPERIMENT_OPTIONS | DCS_TAKES(INDEX),
     DCS_TAKES(OUTPUT) | DCS_TAKES(INDEX)},
    {"solve", "PROBLEMS.h5 -o OUT.h5",
     "solve BPDN problems; its keys are basis, tolerance and max_iterations", dcs_command_solve, 1,
     1, EXPERIMENT_OPTIONS, DCS_TAKES(OUTPUT)},
    {"merge", "SHARD.h5... -o OUT.h5", "join the shards of one experiment", dcs_command_merge, 1,
     SIZE_MAX, DCS_TAKES(OUTPUT) | DCS_TAKES(FORCE) | DCS_TAKES(QUIET), DCS_TAKES(OUTPUT)},
    {"show", "RESULT.h5", "print a result's progress, headlines and provenance", dcs_command_show,
     1, 1, 0, 0},
    {"plan", "RESULT.h5 --p P", "find the best deployments that meet a target", dcs_command_plan, 1,
     1,
     DCS_TAKES(P) | DCS_TAKES(MAX_COST) | DCS_TAKES(MAX_DELAY) | DCS_TAKES(MAX_ALL_LOST) |
         DCS_TAKES(CRITERION) | DCS_TAKES(MAX_NMSE) | DCS_TAKES(DECODER) | DCS_TAKES(JSON),
     DCS_TAKES(P)},
    {"help", "[COMMAND | keys]", "describe a command, or the keys of an experiment", help, 0, 1, 0,
     0},
};

static const char *command_name(size_t index)
{
    return index < sizeof COMMANDS / sizeof *COMMANDS ? COMMANDS[index].name : NULL;
}

static dcs_code find_command(const char *name, const command **found, dcs_error *error)
{
    size_t index;
    if (dcs_find_word(name, command_name, &index)) {
        *found = &COMMANDS[index];
        return DCS_OK;
    }
    const char *nearest = dcs_nearest_word(name, command_name);
    return nearest ? DCS_REFUSE(error, "unknown command '%s' (did you mean %s?)", name, nearest)
                   : DCS_REFUSE(error, "unknown command '%s'; see `dcsmc --help`", name);
}

static void print_overview(void)
{
    puts("dcsmc: Monte Carlo simulation of distributed compressed sensing with packet erasures\n\n"
         "Usage: [mpirun -n RANKS] dcsmc COMMAND [FILE...] [OPTION...]\n"
         "       dcsmc --help | --version\n\nCommands:");
    for (size_t i = 0; command_name(i); i++) {
        printf("  %-7s %s\n", COMMANDS[i].name, COMMANDS[i].summary);
    }
    puts("\nExit status: 0 done; 1 failed; 2 bad usage or input; 75 stopped early and saved.");
}

static void print_usage(const command *c)
{
    printf("Usage: dcsmc %s %s [OPTION...]\n  %s\n\nOptions:\n", c->name, c->usage, c->summary);
    dcs_print_options(c->accepted);
}

static dcs_code help(dcs_call *call, dcs_error *error)
{
    if (call->arguments.file_count == 0) {
        print_overview();
    } else if (strcmp(call->arguments.files[0], "keys") == 0) {
        const char *text;
        DCS_TRY(dcs_parameters_help(&call->pool, &text, error));
        fputs(text, stdout);
    } else {
        const command *c;
        DCS_TRY(find_command(call->arguments.files[0], &c, error));
        print_usage(c);
    }
    return DCS_OK;
}

static dcs_code check_files(const command *c, const dcs_arguments *arguments, dcs_error *error)
{
    if (arguments->file_count < c->least_files) {
        return DCS_REFUSE(error, "a file is missing; usage: dcsmc %s %s", c->name, c->usage);
    }
    if (arguments->file_count > c->most_files) {
        return DCS_REFUSE(error, "unexpected argument '%s'; usage: dcsmc %s %s",
                          arguments->files[c->most_files], c->name, c->usage);
    }
    return DCS_OK;
}

/* Sets `chosen` if there is a command to run. Help and the version are printed here. */
static dcs_code read_command_line(dcs_call *call, int argc, char **argv, const command **chosen,
                                  dcs_error *error)
{
    const bool speaks = call->team.rank == 0;
    if (argc < 2) {
        return DCS_REFUSE(error, "no command given; see `dcsmc --help`");
    }
    if (strcmp(argv[1], "--version") == 0) {
        if (speaks) {
            printf("dcsmc %s (commit %s)\n", DCS_VERSION, DCS_COMMIT);
        }
        return DCS_OK;
    }
    const bool overview = strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0;
    const command *c;
    DCS_TRY(find_command(overview ? "help" : argv[1], &c, error));
    DCS_TRY(dcs_arguments_parse(&call->pool, (size_t)argc - 2, argv + 2, c->accepted, c->required,
                                &call->arguments, error));
    if (!call->arguments.values[DCS_OPTION_HELP]) {
        *chosen = c;
        return check_files(c, &call->arguments, error);
    }
    if (speaks) {
        print_usage(c);
    }
    return DCS_OK;
}

/* Only `run` is shared out. Rank 0 does any other command as a team of one. */
static dcs_code conduct(const dcs_team *team, dcs_call *call, int argc, char **argv,
                        dcs_error *error)
{
    const command *c = NULL;
    DCS_TRY(dcs_team_agree(team, read_command_line(call, argc, argv, &c, error), error));
    if (c && c->run == dcs_command_run) {
        return dcs_command_run(call, error);
    }
    call->team = (dcs_team){.size = 1, .neighbours = 1};
    dcs_code code = c && team->rank == 0 ? c->run(call, error) : DCS_OK;
    if (code == DCS_OK && (fflush(stdout) != 0 || ferror(stdout))) {
        code = DCS_FAIL(error, "cannot write to standard output: %s", strerror(errno));
    }
    return dcs_team_agree(team, code, error);
}

int main(int argc, char **argv)
{
    static dcs_call call;
    dcs_error error;
    dcs_team team = {.size = 1};
    call.start = dcs_now();
    signal(SIGXFSZ, SIG_IGN); /* a file size limit then shows as a failed write */
    dcs_limit_blas_threads();
    /* Before MPI starts, which can take long enough for a signal to arrive. */
    dcs_code code = argc > 1 && strcmp(argv[1], "run") == 0 ? dcs_catch_signals(&error) : DCS_OK;
    if (code == DCS_OK) {
        code = dcs_team_join(&team, &error);
    }
    if (code == DCS_OK) {
        call.team = team;
        code = conduct(&team, &call, argc, argv, &error);
    }
    if (code != DCS_OK && team.rank == 0) {
        dcs_say("%s", error.message);
    }
    dcs_result_release(&call.result);
    dcs_output_release(&call.output);
    dcs_study_release(&call.study);
    dcs_pool_release(&call.pool);
    dcs_team_leave(&team);
    if (code != DCS_OK) {
        return code == DCS_BAD_INPUT ? EXIT_BAD_INPUT : EXIT_FAILED;
    }
    return call.stopped_early ? EXIT_RUN_AGAIN : EXIT_DONE;
}
