#include "bridge/coroutine.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <ucontext.h>

/* As much as a main thread has. The guard at its low end makes an overflow a fault. */
enum { STACK_BYTES = 8 << 20, GUARD_BYTES = 64 << 10 };

struct dcs_coroutine {
    void (*body)(void *context);
    void *context, *stack;
    bool returned;
    ucontext_t inside, outside;
};

/* makecontext passes no pointers. */
static _Thread_local dcs_coroutine *resumed;

static void start(void)
{
    dcs_coroutine *coroutine = resumed;
    coroutine->body(coroutine->context);
    coroutine->returned = true;
}

static bool set_up(dcs_coroutine *coroutine)
{
    void *stack = mmap(NULL, STACK_BYTES, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK, -1, 0);
    coroutine->stack = stack == MAP_FAILED ? NULL : stack;
    if (!coroutine->stack || mprotect(coroutine->stack, GUARD_BYTES, PROT_NONE) != 0 ||
        getcontext(&coroutine->inside) != 0) {
        return false;
    }
    coroutine->inside.uc_stack = (stack_t){.ss_sp = coroutine->stack, .ss_size = STACK_BYTES};
    coroutine->inside.uc_link = &coroutine->outside;
    makecontext(&coroutine->inside, start, 0);
    return true;
}

dcs_code dcs_coroutine_create(dcs_coroutine **coroutine, void (*body)(void *context), void *context,
                              dcs_error *error)
{
    dcs_coroutine *made = calloc(1, sizeof *made);
    if (!made || !set_up(made)) {
        dcs_coroutine_destroy(made);
        return DCS_OUT_OF_MEMORY(error, "out of memory for a stack");
    }
    made->body = body;
    made->context = context;
    *coroutine = made;
    return DCS_OK;
}

void dcs_coroutine_destroy(dcs_coroutine *coroutine)
{
    if (coroutine && coroutine->stack) {
        munmap(coroutine->stack, STACK_BYTES);
    }
    free(coroutine);
}

/* swapcontext fails only for a signal mask that is not valid, and these came from the kernel. */
bool dcs_coroutine_resume(dcs_coroutine *coroutine)
{
    if (!coroutine->returned) {
        resumed = coroutine;
        (void)swapcontext(&coroutine->outside, &coroutine->inside);
    }
    return !coroutine->returned;
}

void dcs_coroutine_pause(dcs_coroutine *coroutine)
{
    (void)swapcontext(&coroutine->inside, &coroutine->outside);
}
