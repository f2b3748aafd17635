/* The random draws of one trial. Every cell of the grid sees the same ones. */
#ifndef DCS_SIMULATE_SCENE_H
#define DCS_SIMULATE_SCENE_H

#include "network/erasures.h"
#include "simulate/model.h"

typedef struct {
    const dcs_model *model;
    double *a;           /* M×N */
    double *x;           /* the field at the nodes' nominal places */
    double *z;           /* what the sensors read */
    double *ideal;       /* what they would read at their nominal places: x + n */
    double *offsets;     /* how far off those they stand, or NULL */
    double *target;      /* Ax */
    double energy;       /* ‖x‖² */
    uint32_t *reporters; /* the nodes in random order; the sink hears the first L̃ */
    dcs_fate *report_fates, *head_fates;
    dcs_links links;
} dcs_scene;

dcs_code dcs_scene_create(dcs_pool *pool, const dcs_model *model, dcs_scene *scene,
                          dcs_error *error);

void dcs_scene_draw(dcs_scene *scene, dcs_draws draws);

/* y = Av. */
void dcs_scene_measure(const dcs_scene *scene, const double *v, double *y);

#endif
