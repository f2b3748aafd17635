#include "store/h5.h"

#include <stdio.h>
#include <string.h>

hid_t dcs_h5_keep(dcs_scope *scope, hid_t handle)
{
    if (handle < 0 || scope->count == sizeof scope->handles / sizeof *scope->handles) {
        scope->failed = true;
    } else {
        scope->handles[scope->count++] = handle;
    }
    return handle;
}

void dcs_h5_check(dcs_scope *scope, herr_t status)
{
    scope->failed |= status < 0;
}

bool dcs_h5_close(dcs_scope *scope)
{
    while (scope->count > 0) {
        dcs_h5_check(scope, H5Idec_ref(scope->handles[--scope->count]));
    }
    return !scope->failed;
}

dcs_code dcs_h5_finish(dcs_scope *scope, const char *path, dcs_code code, dcs_error *error)
{
    dcs_h5_close(scope);
    if (code != DCS_OK) {
        dcs_error_prefix(error, "%s", path);
    }
    return code;
}

hid_t dcs_h5_text_type(dcs_scope *scope)
{
    const hid_t type = dcs_h5_keep(scope, H5Tcopy(H5T_C_S1));
    dcs_h5_check(scope, H5Tset_size(type, H5T_VARIABLE));
    dcs_h5_check(scope, H5Tset_cset(type, H5T_CSET_UTF8));
    return type;
}

dcs_shape dcs_shape_of(const dcs_dataset *data, const dcs_variable *variable)
{
    dcs_shape shape = {.rank = variable->rank};
    for (size_t d = 0; d < shape.rank; d++) {
        shape.lengths[d] = data->variables[variable->axes[d]].count;
    }
    return shape;
}

bool dcs_same_shape(dcs_shape a, dcs_shape b)
{
    return a.rank == b.rank && memcmp(a.lengths, b.lengths, a.rank * sizeof *a.lengths) == 0;
}

dcs_shape_text dcs_describe_shape(dcs_shape shape)
{
    dcs_shape_text out = {"("};
    size_t used = 1;
    for (size_t d = 0; d < shape.rank; d++) {
        used += (size_t)snprintf(out.text + used, sizeof out.text - used, "%s%llu", d ? ", " : "",
                                 (unsigned long long)shape.lengths[d]);
    }
    snprintf(out.text + used, sizeof out.text - used, ")");
    return out;
}
