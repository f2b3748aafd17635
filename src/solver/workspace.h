/* What a dcs_bpdn holds. All of its memory is taken when it is created. */
#ifndef DCS_SOLVER_WORKSPACE_H
#define DCS_SOLVER_WORKSPACE_H

#include "solver/admm.h"
#include "solver/interior.h"
#include "solver/internal.h"
#include "solver/kernels/kernel.h"

struct dcs_bpdn {
    dcs_pool pool;
    const dcs_kernel *kernel;
    double tolerance;
    int max_iterations;
    dcs_bpdn_method method;
    bool warm_start; /* the support outlives a call and a matrix */
    dcs_solve_counts counts;

    dcs_dictionary dictionary;
    dcs_svd svd;
    bool loaded;     /* the dictionary holds a matrix */
    bool decomposed; /* the SVD is that matrix's; it is computed when it is first needed */

    dcs_problem problem; /* the one in hand */
    dcs_ball ball;
    dcs_answer answer;
    dcs_admm admm;
    dcs_interior interior;
    dcs_support support;
    double *true_signal, *truth; /* what distances are measured from, and its coefficients */
    double truth_energy;
};

/* dcs_bpdn_create, on a given kernel. */
dcs_code dcs_bpdn_create_on(const dcs_kernel *kernel, dcs_bpdn **solver, size_t m, size_t n,
                            dcs_basis basis, const double *matrix, dcs_error *error);

#endif
