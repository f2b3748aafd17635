/* A call that long work makes often, so that its caller can keep messages moving meanwhile. */
#ifndef DCS_BASE_TICK_H
#define DCS_BASE_TICK_H

typedef struct {
    void (*call)(void *context); /* or NULL */
    void *context;
} dcs_tick;

static inline void dcs_tick_now(dcs_tick tick)
{
    if (tick.call) {
        tick.call(tick.context);
    }
}

#endif
