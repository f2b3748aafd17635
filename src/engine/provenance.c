#include "engine/provenance.h"

#include <gsl/gsl_version.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "base/blas.h"
#include "engine/blas_threads.h"
#include "engine/progress.h"
#include "engine/team.h"
#include "solver/internal.h"
#include "store/files.h"

static void stamp_libraries(dcs_dataset *data)
{
    char mpi[64], hdf5[32], blas[32] = "", text[256];
    dcs_team_version(mpi, sizeof mpi);
    dcs_store_version(hdf5, sizeof hdf5);
    if (sscanf(openblas_get_config(), "OpenBLAS %31s", blas) != 1) {
        blas[0] = '\0';
    }
    snprintf(text, sizeof text, "%s, OpenBLAS %s, GSL %s, HDF5 %s", mpi, blas, gsl_version, hdf5);
    dcs_set_text(data, "libraries", text);
    dcs_set_text(data, "blas_kernel", openblas_get_corename());
    dcs_set_integer(data, "blas_threads", dcs_blas_threads());
}

void dcs_stamp_time(dcs_dataset *data)
{
    const time_t now = time(NULL);
    struct tm parts;
    char text[32];
    if (!gmtime_r(&now, &parts) || strftime(text, sizeof text, "%Y-%m-%dT%H:%M:%SZ", &parts) == 0) {
        text[0] = '\0';
    }
    dcs_set_text(data, "updated", text);
    if (dcs_get_text(data, "created")[0] == '\0') {
        dcs_set_text(data, "created", text);
    }
}

dcs_code dcs_stamp(dcs_dataset *data, dcs_error *error)
{
    const char *kernel, *job = getenv("SLURM_JOB_ID");
    DCS_TRY(dcs_bpdn_pick_kernel(&kernel, error));
    dcs_set_text(data, "version", DCS_VERSION);
    dcs_set_text(data, "commit", DCS_COMMIT);
    dcs_set_text(data, "simd_kernel", kernel);
    dcs_set_text(data, "slurm_job", job ? job : "");
    stamp_libraries(data);
    dcs_stamp_time(data);
    return dcs_pool_check(&data->pool, error);
}

static bool warn_if_different(const char *path, const char *name, const char *theirs,
                              const char *ours)
{
    const bool different = strcmp(theirs, ours) != 0;
    if (different) {
        dcs_say("%s was made with %s %s, not %s; the result may match an undisturbed run to "
                "the solver's tolerance only, not bit for bit",
                path, name, theirs, ours);
    }
    return different;
}

bool dcs_warn_of_other_build(const dcs_dataset *there, const dcs_dataset *here, const char *path)
{
    static const char *const names[] = {"version", "commit", "simd_kernel", "blas_kernel"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (warn_if_different(path, names[i], dcs_get_text(there, names[i]),
                              dcs_get_text(here, names[i]))) {
            return true;
        }
    }
    /* Files of format 1 do not have the count. */
    const double counts[] = {dcs_get_number(there, "blas_threads"),
                             dcs_get_number(here, "blas_threads")};
    char theirs[32], ours[32];
    snprintf(theirs, sizeof theirs, "%g", counts[0]);
    snprintf(ours, sizeof ours, "%g", counts[1]);
    return counts[0] > 0 && counts[1] > 0 && warn_if_different(path, "blas_threads", theirs, ours);
}
