#include "store/formats.h"

#include <string.h>

#include "text/scan.h"

#define STATISTICS_1(scheme)                                                                       \
    scheme "_nmse " scheme "_nmse_stderr " scheme "_epsilon " scheme "_coverage " scheme           \
           "_outage " scheme "_zero_fraction " scheme "_unconverged "

/* Each name has a space after it. */
static const char *const FORMAT_1[] = {
    [DCS_STORED_VARIABLE] =
        "criterion decoder R p L I node node_id node_x node_y consensus_zeta consensus_zeta_stderr "
        "clustering_zeta clustering_zeta_stderr consensus_diverged consensus_cost consensus_delay "
        "consensus_delay_scheduled clustering_cost clustering_delay clustering_delay_scheduled "
        "round_delay round_delay_scheduled clusters cluster_head mu2 step boundary_iterations "
        "boundary_iterations_low boundary_iterations_high boundary_delay "
        "crossover_p " STATISTICS_1("ideal") STATISTICS_1("clustering") STATISTICS_1("consensus"),
    [DCS_STORED_ATTRIBUTE] =
        "experiment topology note positions_hash field_hash shard version commit libraries "
        "simd_kernel blas_kernel slurm_job created updated trials trials_done complete solves N M "
        "ranks nu confidence target_nmse energy noise_variance snr epsilon_ref precision_reached "
        "wall_seconds core_seconds ",
    [DCS_STORED_STATE] = "disturbance diverged decoding_sums decoding_counts ",
};

bool dcs_format_has(int version, dcs_stored kind, const char *name)
{
    return version > 1 || dcs_has_item(FORMAT_1[kind], ' ', name, strlen(name));
}
