/* Every option of a result at one p, with its verdict. */
#ifndef DCS_RESULT_PLAN_WALK_H
#define DCS_RESULT_PLAN_WALK_H

#include "result/plan.h"

/* The options of a run, which differ only in I, come one after another with the fewest rounds
 * first. `starts_run` is set for the first of them. */
typedef void dcs_option_visitor(void *context, const dcs_option *option, bool starts_run);

/* By NMSE a cell makes one option for each decoder. By ζ it makes one, with its best decoder, and
 * the boundary of a closed form makes one more. */
void dcs_walk_options(const dcs_sweep *sweep, const dcs_request *request, const dcs_target *target,
                      dcs_option_visitor *visit, void *context);

#endif
