/* Whitening of packets Y = Hz + e, where packet l has the M rows H_l = A·diag(g_l).
 *
 * The readings are z = x + n, with white n of variance σ². The outcome is y = Vx + white noise of
 * variance σ², with all that the packets say of x. For H = U·diag(s)·Wᵀ:
 *
 *     exact packets       V is an orthonormal basis of H's row space
 *     e of variance 1     row j of V is row j of Wᵀ times s_j/√(s_j² + 1/σ²)
 *
 * A noisy packet may also have errors of its own in the readings, of variance τ². Its noise then
 * has the covariance I + τ²·H_lH_lᵀ, and it is first divided by the Cholesky factor of that.
 *
 * Both work on the smaller Gram matrix, HHᵀ or HᵀH = (GᵀG)∘(AᵀA), and the first needs only its
 * pivoted Cholesky factor. That squares the condition number, so directions weaker than 1e-5 of the
 * strongest are left out. Rounding then moves y by 1e-6 of its size at most. */
#ifndef DCS_DECODER_WHITEN_H
#define DCS_DECODER_WHITEN_H

#include <stdbool.h>

#include "base/pool.h"

/* The square of that 1e-5. */
#define DCS_WEAKEST_DIRECTION 1e-10

typedef struct {
    size_t packets, m, n;
    const double *a;      /* m×n */
    const double *a_gram; /* AᵀA (n×n) in its lower triangle; needed with gains if packets·m ≥ n */
    const double *gains;  /* packets×n; NULL for one packet whose gains are all 1 */
    const double *values; /* packets×m */

    bool noisy;            /* the values have noise of variance 1; these two matter only then */
    double noise_variance; /* σ² */
    double reading_power;  /* the mean square of z; directions in which e exceeds it are left out */

    const double *own_noise; /* τ² for each noisy packet, or NULL for none */
} dcs_packet_block;

typedef struct {
    size_t rows;   /* at most min(packets·m, n); 0 only if H is 0 */
    bool identity; /* V is the n×n identity, and has not been written out */
    double *matrix, *y;
} dcs_whitened;

typedef struct dcs_whitener dcs_whitener;

/* Room in the pool for blocks of up to `n` columns and m rows a packet, whose V has up to
 * `most_rows` rows. Fails only for want of memory. */
dcs_code dcs_whitener_create(dcs_pool *pool, size_t most_rows, size_t m, size_t n, bool noisy,
                             dcs_whitener **whitener, dcs_error *error);
double dcs_whitener_bytes(size_t most_rows, size_t m, size_t n, bool noisy);

/* Writes V and y to the arrays that `out` points to, and sets the rest of it. Fails if LAPACK does.
 */
dcs_code dcs_whiten(dcs_whitener *whitener, const dcs_packet_block *block, dcs_whitened *out,
                    dcs_error *error);

#endif
