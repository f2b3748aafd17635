#include "engine/load.h"

#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include "store/files.h"

static char last_words[1024]; /* a signal handler takes no argument of ours */

static void refuse_and_exit(int number)
{
    (void)number;
    (void)!write(STDERR_FILENO, last_words, strlen(last_words));
    _exit(2);
}

dcs_code dcs_sweep_load_guarded(const char *path, dcs_sweep *sweep, dcs_error *error)
{
    enum { CRASHES = 3 };
    const int numbers[CRASHES] = {SIGSEGV, SIGBUS, SIGABRT};
    const struct sigaction guard = {.sa_handler = refuse_and_exit};
    struct sigaction before[CRASHES];
    bool guarded[CRASHES];
    snprintf(last_words, sizeof last_words, "dcsmc: %.900s: damaged: reading it crashes HDF5\n",
             path);
    for (size_t i = 0; i < CRASHES; i++) {
        guarded[i] = sigaction(numbers[i], &guard, &before[i]) == 0;
    }
    const dcs_code code = dcs_sweep_load(path, sweep, error);
    for (size_t i = 0; i < CRASHES; i++) {
        if (guarded[i]) {
            sigaction(numbers[i], &before[i], NULL);
        }
    }
    return code;
}
