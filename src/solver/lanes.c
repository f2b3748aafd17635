#include "solver/lanes.h"

#include <string.h>

dcs_code dcs_lanes_create(dcs_lanes *lanes, const dcs_dictionary *dictionary, size_t count,
                          dcs_pool *pool, dcs_error *error)
{
    const dcs_dictionary *d = dictionary;
    double **by_row[] = {&lanes->y,      &lanes->outside, &lanes->centre,  &lanes->dual,
                         &lanes->lambda, &lanes->misfit,  &lanes->damping, &lanes->fit};
    double **by_column[] = {&lanes->primal, &lanes->working, &lanes->sparse, &lanes->correlations,
                            &lanes->reflected};
    for (size_t i = 0; i < sizeof by_row / sizeof *by_row; i++) {
        *by_row[i] = DCS_TAKE(pool, double, count * d->rows);
    }
    for (size_t i = 0; i < sizeof by_column / sizeof *by_column; i++) {
        *by_column[i] = DCS_TAKE(pool, double, count * d->columns);
    }
    lanes->listed = DCS_TAKE(pool, size_t, d->columns + 2);
    lanes->count = count;
    return dcs_pool_check(pool, error);
}

static void fill(const dcs_lanes *lanes, size_t lane, double *array, size_t length, double value)
{
    for (size_t i = 0, count = lanes->count; i < length; i++) {
        array[i * count + lane] = value;
    }
}

static void write(const dcs_lanes *lanes, size_t lane, double *array, size_t length,
                  const double *from)
{
    for (size_t i = 0, count = lanes->count; i < length; i++) {
        array[i * count + lane] = from[i];
    }
}

void dcs_lane_clear(dcs_lanes *lanes, size_t lane, const dcs_ball *ball)
{
    const dcs_dictionary *d = ball->dictionary;
    fill(lanes, lane, lanes->primal, d->columns, 0);
    fill(lanes, lane, lanes->working, d->groups, 0);
    fill(lanes, lane, lanes->dual, ball->svd->rows, 0);
    fill(lanes, lane, lanes->centre, ball->svd->rows, 0);
    lanes->radius[lane] = 1;
    lanes->threshold[lane] = lanes->multiplier[lane] = 0;
}

void dcs_lane_load(dcs_lanes *lanes, size_t lane, const dcs_ball *ball, const dcs_problem *problem)
{
    const dcs_dictionary *d = ball->dictionary;
    write(lanes, lane, lanes->y, d->m, problem->y);
    write(lanes, lane, lanes->centre, ball->svd->rank, ball->centre);
    if (ball->svd->rank < d->m) {
        write(lanes, lane, lanes->outside, d->m, ball->outside);
    }
    if (lanes->threshold[lane] == 0) {
        fill(lanes, lane, lanes->working, d->groups, 1);
    }
    lanes->epsilon[lane] = problem->epsilon;
    lanes->norm[lane] = problem->norm;
    lanes->radius[lane] = ball->radius;
    lanes->adapting[lane] = 1;
}

void dcs_lane_theta(const dcs_lanes *lanes, size_t lane, const dcs_dictionary *dictionary,
                    double factor, double *theta)
{
    memset(theta, 0, dictionary->columns * sizeof *theta);
    for (size_t k = 0; k < lanes->listed_count; k++) { /* adding 0 turns −0 into 0 */
        theta[lanes->listed[k]] = factor * lanes->sparse[k * lanes->count + lane] + 0;
    }
}

void dcs_lane_read(const dcs_lanes *lanes, size_t lane, const double *array, size_t length,
                   double factor, double *to)
{
    for (size_t i = 0, count = lanes->count; i < length; i++) {
        to[i] = factor * array[i * count + lane];
    }
}
