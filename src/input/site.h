/* A real site: what the files `positions` and `field` hold, less what was left out. */
#ifndef DCS_INPUT_SITE_H
#define DCS_INPUT_SITE_H

#include <stdbool.h>
#include <stddef.h>

/* Nodes are in the order of the positions file. */
typedef struct {
    double *x, *y;    /* N each, or NULL without a positions file; y is 0 if it gives x alone */
    double *z;        /* N, or NULL if it gives none */
    bool z_left_out;  /* it gives one, but a result from before heights counted is resumed */
    const char **ids; /* N, in UTF-8, or NULL if neither file has any */
    size_t snapshots; /* 0 without a field */
    double *field;    /* snapshots×N, less the overall mean if `center` is set */
    /* One line of text each, or NULL. */
    const char *positions_layout, *field_layout; /* how the columns were read */
    const char *omissions;                       /* what was left out of the field, or filled in */
} dcs_site;

#endif
