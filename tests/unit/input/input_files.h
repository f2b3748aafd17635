/* Loading experiments from files in a temporary folder, which is the working directory. */
#ifndef DCS_TESTS_INPUT_FILES_H
#define DCS_TESTS_INPUT_FILES_H

#include <ftw.h>
#include <stdlib.h>
#include <unistd.h>

#include "input/experiment.h"
#include "refusal.h"

static char folder[] = "/tmp/dcsmc-input-XXXXXX";
static dcs_pool pool;

/* The outcome of the last load. */
static dcs_error error;
static dcs_parameters loaded;
static dcs_site site;
static const char *note;

static inline int enter_folder(void **state __attribute__((unused)))
{
    return mkdtemp(folder) ? chdir(folder) : -1;
}

static inline int remove_entry(const char *path, const struct stat *status, int type,
                               struct FTW *place)
{
    (void)status, (void)type, (void)place;
    return remove(path);
}

static inline int remove_folder(void **state __attribute__((unused)))
{
    dcs_pool_release(&pool);
    return nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

static inline void write_bytes(const char *path, const char *bytes, size_t size)
{
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
}

static inline void write_text(const char *path, const char *text)
{
    write_bytes(path, text, strlen(text));
}

/* `overrides` ends with NULL. */
static inline dcs_code load_path(const char *path, const char *const *overrides)
{
    size_t count = 0;
    while (overrides[count]) {
        count++;
    }
    const dcs_experiment_source source = {path, NULL, overrides, count};
    dcs_experiment experiment;
    DCS_TRY(dcs_experiment_load(&pool, source, &experiment, &site, &note, &error));
    loaded = experiment.points[0];
    return dcs_refuse_sweep(&experiment, &error);
}

#define LOAD_PATH(path, ...) load_path(path, (const char *const[]){__VA_ARGS__, NULL})

/* Loads an experiment of this text, with overrides. */
#define LOAD_WITH(text, ...) (write_text("e.ini", text), LOAD_PATH("e.ini", __VA_ARGS__))
#define LOAD(text) LOAD_WITH(text, NULL)

/* `positions` and `setting` may be NULL. */
static inline dcs_code load_field(const char *positions, const char *text, const char *setting)
{
    write_text("f.csv", text);
    write_text("p.csv", positions ? positions : "");
    return LOAD_PATH(NULL, "field=f.csv", positions ? "positions=p.csv" : "topology=ring", setting);
}

/* Compares the field with the values, snapshot after snapshot. */
#define ASSERT_VALUES(...)                                                                         \
    do {                                                                                           \
        const double expected[] = {__VA_ARGS__};                                                   \
        assert_int_equal(site.snapshots *loaded.nodes, COUNT(expected));                           \
        assert_memory_equal(site.field, expected, sizeof expected);                                \
    } while (0)

static inline const char *printed(const dcs_parameters *parameters)
{
    const char *text = NULL;
    assert_ok(dcs_parameters_print(&pool, parameters, &text, &error));
    return text;
}

/* Compares the ids with a list such as "a|b|", or NULL for none. */
static inline void assert_ids(const char *expected)
{
    char ids[256] = "";
    for (size_t k = 0; site.ids && k < loaded.nodes; k++) {
        APPEND(ids, "%s|", site.ids[k]);
    }
    assert_string_equal(site.ids ? ids : "none", expected ? expected : "none");
}

#endif
