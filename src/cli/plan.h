/* What the files of the command `plan` share. */
#ifndef DCS_CLI_PLAN_H
#define DCS_CLI_PLAN_H

#include "result/plan.h"

enum { DCS_MOST_NOTES = 12 + DCS_MAX_DECODERS };

/* A plan with all that it takes to print it. */
typedef struct {
    const dcs_sweep *sweep;
    dcs_request request;
    dcs_plan plan;
    size_t note_count;
    const char *notes[DCS_MOST_NOTES]; /* sentences on the limits of the answer */
} dcs_answer;

/* The notes live in `pool`, and a failure shows there. */
void dcs_add_notes(dcs_pool *pool, dcs_answer *answer);

/* Each writes to standard output. */
void dcs_print_plan_table(const dcs_answer *answer);
void dcs_print_plan_json(const dcs_answer *answer);

/* The rows of the first table. */
static inline dcs_options dcs_leading_rows(const dcs_plan *plan)
{
    return plan->options.count > 0 ? plan->options : plan->nearest;
}

/* The value of swept key number `axis` at an option's point. */
static inline dcs_axis_text dcs_option_setting(const dcs_answer *answer, const dcs_option *option,
                                               size_t axis)
{
    const dcs_experiment *experiment = &answer->sweep->experiment;
    const size_t point = (size_t)(option->result - answer->sweep->points);
    return dcs_axis_value(&experiment->axes[axis], dcs_point_place(experiment, point, axis));
}

#endif
