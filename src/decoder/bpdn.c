/* The decoders that solve BPDN. They differ in what they observe, and in how they pick ε. */
#include "decoder/decoder.h"

/* Measured on an AVX2 core, for each entry of the matrix: a solve that starts from its neighbour's
 * answer, and a new matrix, whose SVD also takes time for each of its rows. */
static const struct {
    double solve, load, load_per_row;
} SECONDS[] = {[DCS_BPDN_AUTO] = {3e-10, 6e-9, 0}, [DCS_BPDN_ADMM] = {1.2e-9, 2e-8, 3e-10}};

typedef struct {
    dcs_bpdn *solver;
    uint64_t loaded; /* the serial of the solver's matrix */
} bpdn;

static double by_the_theorems(const dcs_evidence *evidence)
{
    return evidence->reference * evidence->paper;
}

static double by_the_mean_disturbance(const dcs_evidence *evidence)
{
    return evidence->reference * evidence->calibrated;
}

static double by_the_apparent_noise(const dcs_evidence *evidence)
{
    return evidence->apparent;
}

static double by_the_true_disturbance(const dcs_evidence *evidence)
{
    return evidence->misfit;
}

static dcs_decoder_needs needs_with_one_matrix(const dcs_decoder_setup *setup)
{
    const double m = (double)setup->most_rows, n = (double)setup->source->n;
    return (dcs_decoder_needs){
        .bytes = dcs_bpdn_bytes(setup->most_rows, setup->source->n, setup->basis),
        .trial_seconds =
            m * n * (SECONDS[setup->method].load + m * SECONDS[setup->method].load_per_row),
        .cell_seconds = m * n * SECONDS[setup->method].solve};
}

static dcs_decoder_needs needs_with_own_matrices(const dcs_decoder_setup *setup)
{
    dcs_decoder_needs needs = needs_with_one_matrix(setup);
    needs.cell_seconds += needs.trial_seconds;
    return needs;
}

static dcs_code create(dcs_pool *pool, const dcs_decoder *decoder, const dcs_decoder_setup *setup,
                       void **state, dcs_error *error)
{
    (void)decoder;
    bpdn *self = *state = DCS_TAKE(pool, bpdn, 1);
    DCS_TRY(dcs_pool_check(pool, error));
    DCS_TRY(dcs_bpdn_create(&self->solver, setup->most_rows, setup->source->n, setup->basis,
                            setup->source->harmonics, error));
    DCS_TRY(dcs_bpdn_set_method(self->solver, setup->method, error));
    DCS_TRY(dcs_bpdn_set_tolerance(self->solver, setup->tolerance, error));
    return dcs_bpdn_set_max_iterations(self->solver, setup->max_iterations, error);
}

static void destroy(void *state)
{
    dcs_bpdn_destroy(((bpdn *)state)->solver);
}

static dcs_code load(bpdn *self, const dcs_observation *observation, dcs_error *error)
{
    if (self->loaded == observation->serial) {
        return DCS_OK;
    }
    self->loaded = observation->serial;
    return observation->dictionary
               ? dcs_bpdn_load_dictionary(self->solver, observation->rows, observation->dictionary,
                                          error)
               : dcs_bpdn_load(self->solver, observation->rows, observation->matrix, error);
}

static dcs_code decode(void *state, const dcs_task *task, double *estimate, dcs_bpdn_status *status,
                       dcs_error *error)
{
    bpdn *self = state;
    dcs_bpdn_info info;
    DCS_TRY(load(self, task->observation, error));
    DCS_TRY(dcs_bpdn_solve(self->solver, 1, task->observation->y, &task->epsilon, estimate, &info,
                           error));
    *status = info.status;
    return DCS_OK;
}

static dcs_code distances(void *state, const dcs_observation *observation, size_t count,
                          const double *epsilon, const double *x, double *distance,
                          dcs_bpdn_info *info, dcs_error *error)
{
    bpdn *self = state;
    if (!observation->follows) {
        dcs_bpdn_set_warm_start(self->solver, true); /* which forgets the last answer */
    }
    DCS_TRY(load(self, observation, error));
    return dcs_bpdn_distances(self->solver, count, observation->order, observation->y, epsilon, x,
                              distance, info, error);
}

static dcs_solve_counts take_counts(void *state)
{
    return dcs_bpdn_take_counts(((bpdn *)state)->solver);
}

#define BY_BPDN                                                                                    \
    .create = create, .destroy = destroy, .decode = decode, .distances = distances,                \
    .take_counts = take_counts

const dcs_decoder dcs_decoder_paper = {
    .name = "paper",
    .advice =
        "The paper's sink: BPDN on the sum of the packets, with the paper's bound as epsilon.",
    .must_know = "the noise level, the SNR and p",
    .view = DCS_VIEW_SUM,
    .epsilon = by_the_theorems,
    .needs = needs_with_one_matrix,
    BY_BPDN,
};

const dcs_decoder dcs_decoder_calibrated = {
    .name = "calibrated",
    .advice = "The same with the epsilon that is really needed; for a sink that can only add up.",
    .must_know = "the noise level, the SNR and p",
    .view = DCS_VIEW_SUM,
    .calibrates = true,
    .epsilon = by_the_mean_disturbance,
    .needs = needs_with_one_matrix,
    BY_BPDN,
};

const dcs_decoder dcs_decoder_oracle = {
    .name = "oracle",
    .advice = "The same with each trial's true disturbance as epsilon; a yardstick.",
    .must_know = "the true disturbance",
    .view = DCS_VIEW_SUM,
    .yardstick = true,
    .epsilon = by_the_true_disturbance,
    .needs = needs_with_one_matrix,
    BY_BPDN,
};

const dcs_decoder dcs_decoder_erasure_aware = {
    .name = "erasure_aware",
    .advice = "BPDN on the sum, for a sink that knows who it heard but has room for one packet.",
    .must_know = "the noise level, the network and who sent each packet",
    .view = DCS_VIEW_GAINED_SUM,
    .epsilon = dcs_known_epsilon,
    .needs = needs_with_own_matrices,
    BY_BPDN,
};

const dcs_decoder dcs_decoder_joint = {
    .name = "joint",
    .advice = "BPDN on all the packets, kept apart; the first choice if only sparsity is known.",
    .must_know = "the noise level, the network and who sent each packet",
    .view = DCS_VIEW_STACK,
    .epsilon = by_the_apparent_noise,
    .needs = needs_with_own_matrices,
    BY_BPDN,
};
