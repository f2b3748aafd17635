/* From a result to a choice: the deployments that meet a target, within a budget. */
#ifndef DCS_RESULT_PLAN_H
#define DCS_RESULT_PLAN_H

#include "result/result.h"

typedef struct {
    double p;
    double max_cost, max_delay, max_all_lost; /* infinite where there is no limit */
    double max_nmse;                          /* NaN to plan on ζ ≤ ν */
    const char *criterion;                    /* NULL: exact where it holds, and else simulated */
    const char *decoder;                      /* with max_nmse; NULL: any that a real sink can be */
} dcs_request;

typedef struct {
    dcs_scheme scheme;
    const char *decoder; /* NULL when planning on ζ */
    double radius, packets, rounds;
    double cost, delay, delay_scheduled;
    double all_lost;     /* the chance that no packet arrives, which `value` leaves out */
    double value, error; /* ζ or NMSE; NaN if the grid lacks these rounds */
    bool meets_target, within_budget;
    double paper_rounds, paper_delay; /* what Theorem 2 asks for at this R, p and L */
    double paper_zeta;                /* what Theorem 1 gives, for clustering */
} dcs_option;

typedef struct {
    double p; /* the grid's p that was planned for: the least at or above the request */
    const char *criterion; /* NULL when planning on NMSE */
    bool simulated;        /* then an option must meet the target at the top of its 95% band */
    double target;
    size_t count;
    dcs_option *options; /* none is beaten on both cost and delay; the cheapest first */
    size_t nearest_count;
    dcs_option nearest[2]; /* without options: the best in budget, and the closest on target */
} dcs_plan;

/* Refuses what the result cannot answer without extrapolating. */
dcs_code dcs_plan_make(dcs_pool *pool, const dcs_result *result, dcs_request request,
                       dcs_plan *plan, dcs_error *error);

#endif
