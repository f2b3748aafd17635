/* The points' variables, assembled along the swept keys in one data set, and taken apart again.
 * With no swept key the one point's data set is the file's, and these do nothing. */
#ifndef DCS_RESULT_ASSEMBLE_H
#define DCS_RESULT_ASSEMBLE_H

#include "result/sweep.h"

/* Sets `data` of a sweep whose points are declared: the swept keys, what follows from them alone,
 * and room for the points' variables. Makes those NaN, since no run has reached them yet. */
dcs_code dcs_assembly_create(dcs_sweep *sweep, dcs_error *error);

/* Brings `data` up to date with the points. A failure shows in its pool. */
void dcs_assemble(dcs_sweep *sweep);

/* Gives each point its part of `data`, and the attributes of the whole file. */
dcs_code dcs_disassemble(dcs_sweep *sweep, dcs_error *error);

#endif
