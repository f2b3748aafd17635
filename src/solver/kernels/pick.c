#include <stdlib.h>
#include <string.h>

#include "solver/kernels/kernel.h"

/* NULL if this CPU cannot run it. */
static const dcs_kernel *runnable(const char *name)
{
#ifdef DCS_X86_KERNELS
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (strcmp(name, "avx512") == 0 && avx2 && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512dq")) {
        return &dcs_kernel_avx512;
    }
    if (strcmp(name, "avx2") == 0 && avx2) {
        return &dcs_kernel_avx2;
    }
#endif
    return strcmp(name, "portable") == 0 ? &dcs_kernel_portable : NULL;
}

dcs_code dcs_kernel_pick(const dcs_kernel **kernel, dcs_error *error)
{
    static const char *const widest_first[] = {"avx512", "avx2", "portable"};
    const char *wanted = getenv("DCSMC_KERNEL");
    const bool any = !wanted || !*wanted;
    for (size_t i = 0; i < sizeof widest_first / sizeof *widest_first; i++) {
        if (any || strcmp(wanted, widest_first[i]) == 0) {
            *kernel = runnable(widest_first[i]);
            if (*kernel) {
                return DCS_OK;
            }
            if (!any) {
                return DCS_REFUSE(error, "DCSMC_KERNEL: this CPU cannot run %s", wanted);
            }
        }
    }
    return DCS_REFUSE(error, "DCSMC_KERNEL: '%.40s' is not avx512, avx2 or portable", wanted);
}
