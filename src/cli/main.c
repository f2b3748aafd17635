/* Finds the command, runs it, and turns how it went into one message and an exit status. */
#include <errno.h>
#include <signal.h>
#include <unistd.h>

#include "cli/commands.h"
#include "engine/analysis.h"
#include "engine/blas_threads.h"
#include "engine/clock.h"
#include "engine/launcher.h"
#include "input/keys.h"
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
    {"run", "[EXPERIMENT.ini | RESULT.h5] -o OUT.h5", "simulate an experiment, or go on with it",
     dcs_command_run, 0, 1,
     EXPERIMENT_OPTIONS | DCS_TAKES(TIME_LIMIT) | DCS_TAKES(SHARD) | DCS_TAKES(JSON),
     DCS_TAKES(OUTPUT)},
    {"theory", "[EXPERIMENT.ini | RESULT.h5] -o OUT.h5", "write the closed forms alone",
     dcs_command_theory, 0, 1, EXPERIMENT_OPTIONS, DCS_TAKES(OUTPUT)},
    {"check", "[EXPERIMENT.ini | RESULT.h5]",
     "print the resolved experiment, its memory and its time", dcs_command_check, 0, 1,
     DCS_TAKES(SET), 0},
    {"trial", "[EXPERIMENT.ini | RESULT.h5] -o OUT.h5 --index T",
     "write every vector of some trials of one cell", dcs_command_trial, 0, 1,
     EXPERIMENT_OPTIONS | DCS_TAKES(INDEX), DCS_TAKES(OUTPUT) | DCS_TAKES(INDEX)},
    {"solve", "PROBLEMS.h5 -o OUT.h5",
     "solve BPDN problems; its keys are basis, method, tolerance and max_iterations",
     dcs_command_solve, 1, 1, EXPERIMENT_OPTIONS, DCS_TAKES(OUTPUT)},
    {"merge", "SHARD.h5... -o OUT.h5", "join the shards of one experiment", dcs_command_merge, 1,
     SIZE_MAX, DCS_TAKES(OUTPUT) | DCS_TAKES(FORCE) | DCS_TAKES(QUIET) | DCS_TAKES(JSON),
     DCS_TAKES(OUTPUT)},
    {"show", "RESULT.h5", "print a result's progress, headlines and provenance", dcs_command_show,
     1, 1, DCS_TAKES(AT), 0},
    {"plan", "RESULT.h5 --p P", "find the best deployments that meet a target", dcs_command_plan, 1,
     1,
     DCS_TAKES(P) | DCS_TAKES(MAX_COST) | DCS_TAKES(MAX_DELAY) | DCS_TAKES(MAX_ALL_LOST) |
         DCS_TAKES(CRITERION) | DCS_TAKES(MAX_NMSE) | DCS_TAKES(DECODER) | DCS_TAKES(AT) |
         DCS_TAKES(JSON),
     DCS_TAKES(P)},
    {"help", "[COMMAND | keys]", "describe a command, or the keys of an experiment", help, 0, 1, 0,
     0},
};

static const char *command_name(size_t index)
{
    return index < sizeof COMMANDS / sizeof *COMMANDS ? COMMANDS[index].name : NULL;
}

/* What a user who looks for the figures may try as a command. */
static const char *plotting_word(size_t index)
{
    static const char *const words[] = {"plot", "plots", "figure", "figures", "draw", NULL};
    return words[index];
}

static dcs_code find_command(const char *name, const command **found, dcs_error *error)
{
    size_t index;
    if (dcs_find_word(name, command_name, &index)) {
        *found = &COMMANDS[index];
        return DCS_OK;
    }
    if (dcs_find_word(name, plotting_word, &index)) {
        return DCS_REFUSE(error,
                          "figures are drawn by the Python package: python -m dcsmc RESULT.h5; "
                          "see docs/analysis.md");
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

/* Whether a word in the place of a file is KEY=VALUE, and no file has that name. */
static bool is_setting(const char *word)
{
    char name[64];
    const dcs_key *key;
    const size_t length = strcspn(word, "=");
    snprintf(name, sizeof name, "%.*s", (int)length, word);
    return word[length] == '=' && access(word, F_OK) != 0 &&
           dcs_key_find(name, &key, NULL) == DCS_OK;
}

static dcs_code check_files(const command *c, const dcs_arguments *arguments, dcs_error *error)
{
    for (size_t i = 0; c->accepted & DCS_TAKES(SET) && i < arguments->file_count; i++) {
        if (is_setting(arguments->files[i])) {
            return DCS_REFUSE(error, "'%s' is not a file; to set a key, write --set %s",
                              arguments->files[i], arguments->files[i]);
        }
    }
    if (arguments->file_count < c->least_files) {
        return DCS_REFUSE(error, "a file is missing; usage: dcsmc %s %s", c->name, c->usage);
    }
    if (arguments->file_count > c->most_files) {
        return DCS_REFUSE(error, "unexpected argument '%s'; usage: dcsmc %s %s",
                          arguments->files[c->most_files], c->name, c->usage);
    }
    return DCS_OK;
}

/* All ranks read the same words, and so come to the same end. */
static dcs_code dispatch(dcs_call *call, int argc, char **argv, dcs_error *error)
{
    if (argc < 2) {
        return DCS_REFUSE(error, "no command given; see `dcsmc --help`");
    }
    if (strcmp(argv[1], "--version") == 0) {
        printf("dcsmc %s (commit %s)\n", DCS_VERSION, DCS_COMMIT);
        return DCS_OK;
    }
    const bool overview = strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0;
    const command *c;
    DCS_TRY(find_command(overview ? "help" : argv[1], &c, error));
    dcs_code code = dcs_arguments_parse(&call->pool, (size_t)argc - 2, argv + 2, c->accepted,
                                        c->required, &call->arguments, error);
    const bool wants_help = call->arguments.values[DCS_OPTION_HELP];
    if (code == DCS_OK && !wants_help) {
        code = check_files(c, &call->arguments, error);
    }
    DCS_TRY(dcs_team_agree(&call->team, code, error));
    if (wants_help && call->team.rank == 0) {
        print_usage(c);
    }
    return wants_help ? DCS_OK : c->run(call, error);
}

static bool is_run(int argc, char **argv)
{
    size_t index;
    return argc > 1 && dcs_find_word(argv[1], command_name, &index) &&
           COMMANDS[index].run == dcs_command_run;
}

/* Signals are caught before MPI starts, which can take long enough for one to arrive. */
static dcs_code start_run(dcs_team *team, dcs_error *error)
{
    DCS_TRY(dcs_catch_signals(error));
    return dcs_team_join(team, error);
}

static int exit_status(dcs_code code, bool stopped_early)
{
    if (code != DCS_OK) {
        return code == DCS_BAD_INPUT ? EXIT_BAD_INPUT : EXIT_FAILED;
    }
    return stopped_early ? EXIT_RUN_AGAIN : EXIT_DONE;
}

/* Only `run` starts MPI. Under an MPI launcher, the first copy does any other command alone. */
int main(int argc, char **argv)
{
    static dcs_call call;
    dcs_error error;
    call.start = dcs_now();
    call.team = DCS_TEAM_OF_ONE;
    const bool parallel = is_run(argc, argv);
    const dcs_launcher launcher = dcs_find_launcher();
    if (!parallel && launcher.offers_mpi && launcher.rank != 0) {
        return EXIT_DONE;
    }
    signal(SIGXFSZ, SIG_IGN); /* a file size limit then shows as a failed write */
    dcs_limit_blas_threads();
    dcs_code code = parallel ? start_run(&call.team, &error) : DCS_OK;
    if (code == DCS_OK) {
        code = dispatch(&call, argc, argv, &error);
    }
    if ((fflush(stdout) != 0 || ferror(stdout)) && code == DCS_OK) {
        code = DCS_FAIL(&error, "cannot write to standard output: %s", strerror(errno));
    }
    if (code != DCS_OK && call.team.rank == 0) {
        dcs_say("%s", error.message);
    }
    dcs_result_release(&call.result);
    dcs_sweep_release(&call.sweep);
    dcs_output_release(&call.output);
    dcs_pool_release(&call.pool);
    dcs_team_leave(&call.team);
    if (dcs_analysis_abandoned()) {
        _exit(exit_status(code, call.stopped_early));
    }
    dcs_setup_release(&call.setup);
    return exit_status(code, call.stopped_early);
}
