/* What the files of the command `show` share. */
#ifndef DCS_CLI_SHOW_H
#define DCS_CLI_SHOW_H

#include "result/selection.h"

/* Prints the headline tables of the selected points to standard output. */
void dcs_show_tables(const dcs_sweep *sweep, const dcs_selection *selection);

#endif
