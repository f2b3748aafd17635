/* What a result of format 1 lacks, and can be worked out from what it holds. */
#include "result/result.h"

void dcs_result_upgrade(dcs_result *result)
{
    if (result->done.count > 0) {
        const double solves = dcs_get_number(&result->data, "solves");
        dcs_sum_add(&result->tally.solves[DCS_SOLVES_UNRECORDED], solves > 0 ? solves : 0);
    }
    dcs_result_summarise(result);
}
