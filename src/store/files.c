#include "store/files.h"

#include <stdio.h>
#include <sys/stat.h>

#include "result/assemble.h"
#include "store/state.h"

typedef struct {
    const char *content;
    const dcs_dataset *data;
    const dcs_sweep *sweep; /* NULL for a file with no state */
} contents;

static bool fill(hid_t file, const void *context)
{
    const contents *c = context;
    const dcs_attribute version = {"format_version", DCS_INTEGER, DCS_FORMAT_VERSION, NULL};
    const dcs_attribute content = {"content", DCS_TEXT, 0, (char *)c->content};
    return dcs_h5_write_attribute(file, version) && dcs_h5_write_attribute(file, content) &&
           dcs_h5_write_dataset(file, c->data) && (!c->sweep || dcs_state_write(file, c->sweep));
}

dcs_code dcs_sweep_save(const dcs_output *output, dcs_sweep *sweep, dcs_error *error)
{
    dcs_assemble(sweep);
    return dcs_h5_save(output, fill, &(contents){"result", sweep->data, sweep}, error);
}

dcs_code dcs_dataset_save(const dcs_output *output, const char *content, const dcs_dataset *data,
                          dcs_error *error)
{
    return dcs_h5_save(output, fill, &(contents){content, data, NULL}, error);
}

static dcs_code open_ours(dcs_scope *scope, dcs_pool *pool, const char *path, const char *content,
                          hid_t *file, int *format, dcs_error *error)
{
    DCS_TRY(dcs_h5_open(scope, path, file, error));
    if (H5Aexists(*file, "format_version") == 0) {
        return DCS_REFUSE(error, "not a dcsmc %s: it has no format_version", content);
    }
    double version;
    DCS_TRY(dcs_h5_read_number(*file, "format_version", &version, error));
    if (!(version >= 1 && version <= DCS_FORMAT_VERSION) || version != (int)version) {
        return DCS_REFUSE(error, "its format_version is %g, and this dcsmc reads 1 to %d%s",
                          version, DCS_FORMAT_VERSION,
                          version > DCS_FORMAT_VERSION ? "; it needs a later dcsmc" : "");
    }
    *format = (int)version;
    char *found;
    DCS_TRY(dcs_h5_read_text(pool, *file, "content", &found, error));
    if (strcmp(found, content) != 0) {
        return DCS_REFUSE(error, "it holds a %.40s, not a %s", found, content);
    }
    return DCS_OK;
}

static dcs_code read_result(dcs_scope *scope, dcs_pool *pool, const char *path, dcs_sweep *sweep,
                            dcs_error *error)
{
    hid_t file;
    int version;
    char *experiment;
    DCS_TRY(open_ours(scope, pool, path, "result", &file, &version, error));
    DCS_TRY(dcs_h5_read_text(pool, file, "experiment", &experiment, error));
    const dcs_code code = dcs_sweep_create(sweep, experiment, error);
    if (code == DCS_BAD_INPUT) {
        dcs_error_prefix(error, "damaged: its experiment cannot be read");
    }
    DCS_TRY(code);
    DCS_TRY(dcs_h5_read_dataset(file, version, sweep->data, error));
    DCS_TRY(dcs_disassemble(sweep, error));
    DCS_TRY(dcs_state_read(file, version, sweep, error));
    if (version < DCS_FORMAT_VERSION) { /* which had no sweeps */
        dcs_result_upgrade(sweep->points);
    }
    return dcs_pool_check(&sweep->data->pool, error);
}

dcs_code dcs_sweep_load(const char *path, dcs_sweep *sweep, dcs_error *error)
{
    dcs_scope scope = {0};
    dcs_pool pool = {0};
    memset(sweep, 0, sizeof *sweep);
    const dcs_code code = read_result(&scope, &pool, path, sweep, error);
    dcs_pool_release(&pool);
    return dcs_h5_finish(&scope, path, code, error);
}

bool dcs_is_hdf5(const char *path)
{
    static const char signature[] = "\211HDF\r\n\032\n";
    struct stat status;
    char start[sizeof signature] = "";
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rb") : NULL;
    const bool read = file && fread(start, sizeof start - 1, 1, file) == 1;
    if (file) {
        fclose(file);
    }
    return read && strcmp(start, signature) == 0;
}

dcs_code dcs_output_check_replaceable(const dcs_output *output, const char *content,
                                      dcs_error *error)
{
    if (!output->exists) {
        return DCS_OK;
    }
    dcs_scope scope = {0};
    dcs_pool pool = {0};
    hid_t file;
    int version;
    double trials = 0;
    dcs_code code = open_ours(&scope, &pool, output->name, content, &file, &version, error);
    if (code == DCS_OK && strcmp(content, "result") == 0) {
        code = dcs_h5_read_number(file, "trials_done", &trials, error);
    }
    if (code == DCS_OK && trials != 0) {
        code = DCS_REFUSE(error, "it holds %.0f trials, which would be lost", trials);
    }
    dcs_pool_release(&pool);
    return dcs_h5_finish(&scope, output->name, code, error);
}

void dcs_store_version(char *text, size_t size)
{
    unsigned major = 0, minor = 0, release = 0;
    if (H5get_libversion(&major, &minor, &release) < 0) {
        major = minor = release = 0;
    }
    snprintf(text, size, "%u.%u.%u", major, minor, release);
}
