/* The random draws of one trial. Every scheme and every cell of the grid sees the same ones. */
#ifndef DCS_SCHEME_REALISATION_H
#define DCS_SCHEME_REALISATION_H

#include "network/erasures.h"
#include "scheme/system.h"

/* How many of the L reporting nodes the sink hears, for one pair (p, L). */
typedef struct {
    size_t pair, heard;
} dcs_reception;

typedef struct {
    const dcs_system *system;
    dcs_draws draws;
    double *a;         /* M×N */
    double *x;         /* the field at the nodes' nominal places */
    double energy;     /* ‖x‖² */
    uint32_t *support; /* of a synthetic x: K columns of the basis */
    size_t snapshot;   /* of a measured x: its number */
    double *offsets;   /* how far the sensors stand from their nominal places, or NULL */
    double *noise;     /* n */
    double *z;         /* what the sensors read */
    double *nominal_z; /* what they would read at their nominal places: x + n */
    double *target;    /* Ax */
    dcs_links links;

    /* The reporters are in random order, so those that are heard may as well be the first. */
    uint32_t *reporters;
    dcs_reception *receptions; /* one for each pair, from the fewest heard to the most */
    dcs_erasure_draw *report_erasures;
    bool *arrived;
} dcs_realisation;

/* The arrays live in the pool, and the system must outlive them. Fails only for want of memory. */
dcs_code dcs_realisation_create(dcs_pool *pool, const dcs_system *system,
                                dcs_realisation *realisation, dcs_error *error);
double dcs_realisation_bytes(const dcs_system *system);

void dcs_realisation_draw(dcs_realisation *realisation, dcs_draws draws);

/* y = Av, for N values v and M values y. */
void dcs_measure(const dcs_realisation *realisation, const double *v, double *y);

/* Fills N×M values with what each node holds at first: w_k = a_k·z_k. */
void dcs_project_readings(const dcs_realisation *realisation, double *w);

#endif
