/* One deployment that a result has tried: what it takes, and how well it does. */
#ifndef DCS_RESULT_OPTION_H
#define DCS_RESULT_OPTION_H

#include "result/cell.h"

/* NaN stands for what does not apply, or is not known. */
typedef struct {
    const dcs_result *result; /* in a sweep, that of its point */
    dcs_scheme scheme;
    double radius, packets, rounds;
    double cost, delay, delay_scheduled, transmissions;
    double all_lost; /* the chance that no packet arrives */
    dcs_finding zeta;

    const dcs_decoder *decoder; /* NULL if the NMSE is not known */
    dcs_finding nmse;           /* overall */
    double nmse_rounds;         /* the grid's I that it is from, if `rounds` is not on the grid */
    double ideal_nmse;          /* with the same decoder */

    double paper_rounds, paper_delay; /* what Theorem 2 asks for at this R, p and L */
    double paper_zeta;                /* what Theorem 1 gives, for a scheme with no rounds */

    /* A planner's verdict. */
    dcs_estimate judged;  /* ζ or the NMSE, whichever has a target */
    double trials_needed; /* before `judged` can be believed to meet it; 0 if there are enough */
    bool meets_target, within_budget;
} dcs_option;

/* The variables of one scheme in a result, with ζ by one criterion. It points into the result. */
typedef struct {
    dcs_cells cells;
    size_t criterion;
    const double *zeta, *zeta_errors, *zeta_marks, *paper_zeta;
    const double *costs, *delays, *schedules;
    const double *ideal_nmse;
    /* NULL for a scheme with no rounds. The first two are for the criterion. */
    const double *boundary, *boundary_zeta, *paper_boundary, *paper_delay;
} dcs_catalogue;

dcs_catalogue dcs_catalogue_of(const dcs_result *result, dcs_scheme scheme, size_t criterion);

/* The scheme's cell at a place, with no decoder and no verdict. */
dcs_option dcs_option_at(const dcs_catalogue *catalogue, dcs_place place);

/* The same at the boundary of a closed form, whose I may lie anywhere. Its ζ is NaN if a result of
 * format 1 does not have it. */
dcs_option dcs_option_on_boundary(const dcs_catalogue *catalogue, dcs_place place);

/* Gives an option decoder d, and the NMSE of that at `place`; unless the result has no trials. */
void dcs_option_decode(dcs_option *option, const dcs_catalogue *catalogue, dcs_place place,
                       size_t d);

/* Whether an option's result has the trials that one of its findings needs. */
bool dcs_is_reliable(const dcs_option *option, dcs_finding finding);

#endif
