/* From a result to a choice: the deployments that meet a target, within a budget. */
#ifndef DCS_RESULT_PLAN_H
#define DCS_RESULT_PLAN_H

#include "result/option.h"
#include "result/selection.h"

typedef struct {
    double p;
    double max_cost, max_delay, max_all_lost; /* infinite where there is no limit */
    double max_nmse;                          /* overall; NaN to plan on ζ ≤ ν */
    const char *criterion;                    /* NULL: exact where it holds, and else simulated */
    const char *decoder;                      /* with max_nmse; NULL: any that a real sink can be */
    dcs_selection selection;                  /* the points whose options compete */
} dcs_request;

/* A request in the terms of the result. */
typedef struct {
    double p;       /* the least of the grid at or above the request's */
    size_t p_index; /* its place on the grid */
    bool by_nmse;   /* or else by ζ */
    double limit;
    size_t criterion; /* of ζ, which every option shows */
    const char *criterion_name;
    unsigned decoders; /* bit d is set if the grid's decoder d may serve */
    bool simulated;    /* then an option must meet the limit at the top of its 95% band */
    /* What keeps a closed form that is the target from holding for some options, or NULL. */
    const char *obstacle;
} dcs_target;

/* Refuses what the result cannot answer without extrapolating. */
dcs_code dcs_target_of(const dcs_sweep *sweep, const dcs_request *request, dcs_target *target,
                       dcs_error *error);

typedef struct {
    size_t count;
    dcs_option *items;
} dcs_options;

/* Every list but `nearest` has the cheapest first. */
typedef struct {
    dcs_target target;
    dcs_options options; /* they meet the target, and none is beaten on both cost and delay */
    dcs_options nearest; /* without options: the best in budget, and the closest on target */
    /* By NMSE: the best of each scheme and decoder, with those that miss the target at the end. */
    dcs_options ranking;
    /* By ζ: deployments that miss it, and yet beat one of the options by their NMSE and delay. */
    dcs_options alternatives;
    /* By ζ: the least NMSE within the budget, if it is under half of any above; or all zero. */
    dcs_option most_accurate;
    /* They look better than the options, but lack the trials to be believed. */
    dcs_options unjudged;
    double trials, trials_needed; /* the fewest that a point has; and 0, or enough to judge all */
} dcs_plan;

/* The lists live in `pool`, and point into `sweep`. Fails as dcs_target_of does, or for lack of
 * memory. */
dcs_code dcs_plan_make(dcs_pool *pool, const dcs_sweep *sweep, const dcs_request *request,
                       dcs_plan *plan, dcs_error *error);

#endif
