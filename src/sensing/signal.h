/* The field x of one trial: a sparse synthetic signal, or a measured snapshot. */
#ifndef DCS_SENSING_SIGNAL_H
#define DCS_SENSING_SIGNAL_H

#include <stddef.h>

#include "base/random.h"

typedef enum { DCS_SIGNAL_DFT, DCS_SIGNAL_DCT, DCS_SIGNAL_GRAPH } dcs_signal_basis;

/* NULL past the last. */
const char *dcs_signal_basis_name(size_t basis);

typedef struct {
    size_t n;
    dcs_signal_basis basis;
    const double *harmonics; /* for DCS_SIGNAL_GRAPH: N×N, one basis vector a column */
    size_t sparsity, bandwidth;
    double energy;       /* ‖x‖² of every synthetic signal, or the snapshots' mean of it */
    size_t snapshots;    /* 0 for synthetic signals */
    const double *field; /* snapshots×N */
} dcs_source;

/* Draws x at the nodes' nominal places, and `sensed`: the same field `offsets` away from them.
 * `offsets` is NULL where there are none, as it must be for snapshots and the graph basis. All the
 * arrays have room for N values. Returns the snapshot's number. For a synthetic signal it returns
 * 0, and `support` starts with the K columns of the real basis (transform/basis.h) that x uses. */
size_t dcs_signal_draw(const dcs_source *source, dcs_draws draws, const double *offsets,
                       uint32_t *support, double *x, double *sensed);

/* E[x_k²] for each node. */
void dcs_signal_power(const dcs_source *source, double *power);

#endif
