/* The graph basis: the Laplacian's eigenvectors at the least radius that connects the nodes. */
#ifndef DCS_SENSING_HARMONICS_H
#define DCS_SENSING_HARMONICS_H

#include "network/layout.h"

/* Fills an N×N row-major matrix with one vector a column, the smoothest first. */
dcs_code dcs_harmonics(const dcs_layout *layout, double *matrix, dcs_error *error);

#endif
