/* Compiled once for each instruction set, with DCS_KERNEL its name and DCS_VECTOR its width. */
#include "solver/kernels/kernel.h"

#include "solver/kernels/active_set.h"
#include "solver/kernels/admm.h"
#include "solver/kernels/admm_check.h"
#include "solver/kernels/dictionary.h"
#include "solver/kernels/run.h"

#define PASTE(a, b) a##b
#define TABLE(name) PASTE(dcs_kernel_, name)
#define QUOTE(name) #name
#define NAME(name) QUOTE(name)

static double distance(const dcs_dictionary *dictionary, const double *theta, double factor,
                       const double *coefficients)
{
    vector squares = splat(0);
    for (size_t j = 0; j < dictionary->columns; j += VECTOR) {
        const vector miss =
            factor * load(dictionary->unit + j) * load(theta + j) - load(coefficients + j);
        squares += miss * miss;
    }
    return total(squares);
}

const dcs_kernel TABLE(DCS_KERNEL) = {
    .name = NAME(DCS_KERNEL),
    .padding = DCS_VECTOR > DCS_TILE ? DCS_VECTOR : DCS_TILE,
    .lanes = LANES,
    .load = load_dictionary,
    .iterate = iterate,
    .check = check,
    .set_support = set_support,
    .carry_support = carry_support,
    .active_set = active_set,
    .solve_run = solve_run,
    .largest_magnitude = largest_magnitude,
    .copy_scaled = copy_scaled,
    .distance = distance,
};
