#include "engine/memory.h"

#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

/* Infinite for text such as "max", and for 0, which SLURM uses for no limit. */
static double limit_in(const char *text)
{
    const double value = text ? strtod(text, NULL) : 0;
    return value > 0 ? value : INFINITY;
}

static double limit_in_file(const char *path)
{
    char line[64];
    FILE *file = fopen(path, "r");
    const bool read = file && fgets(line, sizeof line, file);
    if (file) {
        fclose(file);
    }
    return limit_in(read ? line : NULL);
}

/* The least limit of a group and of those above it. Cuts `group` down as it goes. */
static double limit_of_group(const char *root, char *group, const char *name)
{
    double least = INFINITY;
    for (char *end = group + strlen(group); end; end = strrchr(group, '/')) {
        char path[2 * PATH_MAX];
        *end = '\0';
        snprintf(path, sizeof path, "%s%s/%s", root, group, name);
        least = fmin(least, limit_in_file(path));
    }
    return least;
}

static double control_group_limit(void)
{
    double least = INFINITY;
    FILE *groups = fopen("/proc/self/cgroup", "r");
    for (char line[PATH_MAX]; groups && fgets(line, sizeof line, groups);) {
        line[strcspn(line, "\n")] = '\0';
        char *version_1 = strstr(line, ":memory:");
        if (strncmp(line, "0::", 3) == 0) {
            least = fmin(least, limit_of_group("/sys/fs/cgroup", line + 3, "memory.max"));
        } else if (version_1) {
            least = fmin(least, limit_of_group("/sys/fs/cgroup/memory", version_1 + 8,
                                               "memory.limit_in_bytes"));
        }
    }
    if (groups) {
        fclose(groups);
    }
    return least;
}

static double slurm_limit(void)
{
    const double by_cpu =
        limit_in(getenv("SLURM_MEM_PER_CPU")) * limit_in(getenv("SLURM_CPUS_ON_NODE"));
    return 0x1p20 * fmin(limit_in(getenv("SLURM_MEM_PER_NODE")), by_cpu);
}

static double process_limit(int resource)
{
    struct rlimit limit;
    const bool set = getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return set ? (double)limit.rlim_cur : INFINITY;
}

/* What this process has now, in bytes; zero where the system does not say. */
typedef struct {
    double mapped, resident, data;
} usage;

static usage current_usage(double page)
{
    usage pages = {0};
    FILE *file = fopen("/proc/self/statm", "r");
    if (file) {
        (void)!fscanf(file, "%lf %lf %*f %*f %*f %lf", &pages.mapped, &pages.resident, &pages.data);
        fclose(file);
    }
    return (usage){page * pages.mapped, page * pages.resident, page * pages.data};
}

dcs_code dcs_memory_check(double process, double node, dcs_error *error)
{
    const double page = (double)sysconf(_SC_PAGESIZE), pages = (double)sysconf(_SC_PHYS_PAGES);
    const usage now = current_usage(page);
    node += now.resident;
    const struct {
        double need, limit;
        const char *holder;
    } limits[] = {
        {node, pages > 0 ? pages * page : INFINITY, "this machine has"},
        {node, control_group_limit(), "the job's control group allows"},
        {node, slurm_limit(), "the SLURM job has, on this node,"},
        {process + now.mapped, process_limit(RLIMIT_AS), "ulimit -v allows a process"},
        {process + now.data, process_limit(RLIMIT_DATA), "ulimit -d allows a process"},
    };
    for (size_t i = 0; i < sizeof limits / sizeof *limits; i++) {
        if (limits[i].need > limits[i].limit) {
            return DCS_REFUSE(error, "this needs %s of memory, and %s %s",
                              dcs_describe_bytes(limits[i].need).text, limits[i].holder,
                              dcs_describe_bytes(limits[i].limit).text);
        }
    }
    return DCS_OK;
}

dcs_bytes_text dcs_describe_bytes(double bytes)
{
    static const char *const units[] = {"kB", "MB", "GB", "TB"};
    size_t unit = 0;
    for (bytes /= 1000; bytes >= 999.5 && unit < 3; unit++) {
        bytes /= 1000;
    }
    dcs_bytes_text out;
    snprintf(out.text, sizeof out.text, "%.3g %s", bytes, units[unit]);
    return out;
}
