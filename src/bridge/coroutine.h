/* A function that runs on a stack of its own, so that it can pause at any depth of its calls.
 *
 * A trial pushes its observations to a decoder, and a Python generator pulls. A callback would
 * join the two, but ctypes drops an exception that a callback raises, KeyboardInterrupt included;
 * a thread would cost two context switches a problem. */
#ifndef DCS_BRIDGE_COROUTINE_H
#define DCS_BRIDGE_COROUTINE_H

#include <stdbool.h>

#include "base/error.h"

typedef struct dcs_coroutine dcs_coroutine;

/* `body` starts at the first dcs_coroutine_resume. Fails only for want of memory. */
dcs_code dcs_coroutine_create(dcs_coroutine **coroutine, void (*body)(void *context), void *context,
                              dcs_error *error);

/* Takes NULL. A body that has paused is not unwound, so let it return first. */
void dcs_coroutine_destroy(dcs_coroutine *coroutine);

/* Runs the body until it pauses, which gives true, or returns. Any thread may call it, but only one
 * at a time. */
bool dcs_coroutine_resume(dcs_coroutine *coroutine);

/* From within the body: goes back to the caller of dcs_coroutine_resume. */
void dcs_coroutine_pause(dcs_coroutine *coroutine);

#endif
