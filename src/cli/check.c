/* The output is itself an experiment file: the figures follow the keys as comments. */
#include "cli/commands.h"
#include "engine/clock.h"
#include "engine/memory.h"
#include "engine/timing.h"
#include "result/reasons.h"

dcs_code dcs_command_check(dcs_call *call, dcs_error *error)
{
    DCS_TRY(
        dcs_setup_open(&call->setup, &call->team, dcs_recipe_of(&call->arguments), true, error));
    dcs_timing timing;
    DCS_TRY(dcs_time_experiment(&call->setup, &timing, error));
    const dcs_model *model = &call->setup.model;
    const dcs_grid *grid = &model->grid;
    const dcs_budget *budget = &call->setup.budget;
    const double each = budget->model_bytes + budget->trial_bytes;
    const double seconds = timing.setup + timing.pilot + timing.trials;
    printf("%s\n", call->setup.experiment.text);
    if (model->site.positions_layout) {
        printf("# nodes:   %s\n", model->site.positions_layout);
    }
    if (model->site.field_layout) {
        printf("# field:   %s\n", model->site.field_layout);
    }
    printf("# cells:   %zu (%zu R × %zu p × %zu L × %zu I), and %zu for clustering\n",
           grid->size[DCS_CONSENSUS], grid->R.count, grid->p.count, grid->L.count, grid->I.count,
           grid->size[DCS_CLUSTERING]);
    printf("# solves:  up to %zu a trial\n", grid->cells * grid->decoder_count);
    printf("# signal:  SNR %.4g, epsilon_ref %.6g\n", model->snr, model->reference);
    printf("# memory:  %s a rank and %s on rank 0, beside the libraries\n",
           dcs_describe_bytes(each).text, dcs_describe_bytes(each + budget->report_bytes).text);
    printf("# time:    roughly %.2g core-hours (%s), from %s\n", seconds / 3600,
           dcs_describe_duration(seconds).text,
           timing.measured ? "trials on this core" : "operation counts");
    if (timing.pilot > 0) {
        printf("# pilot:   %s of that, which each shard repeats\n",
               dcs_describe_duration(timing.pilot).text);
    }
    const dcs_reasons reasons = dcs_explain_nans(&model->system, grid);
    if (*reasons.text) {
        printf("# theory:  %s\n", reasons.text);
    }
    return DCS_OK;
}
